"""Each kind of page, laid out by a real browser at a desktop's width and a phone's."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from choreproof.reports.html.results_page import as_fragment, as_page
from tests.choreproof import sample_reports as samples

pytestmark = pytest.mark.without("challenge", "new_process")

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --dump-dom"
)
MEASURE = """
function measure(frame) {
  const page = frame.contentDocument, root = page.documentElement;
  const all = selector => [...page.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const style = element => frame.contentWindow.getComputedStyle(element);
  const inside = (a, b) =>
    a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  const meet = (a, b) => a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
  const labels = all("svg text");
  const seen = {
    height: root.scrollHeight,
    labels: labels.length,
    clipped: labels.filter(a => !inside(box(a), box(a.ownerSVGElement))).map(a => a.textContent),
    colliding: labels.filter(a => labels.some(b => a != b && meet(box(a), box(b)))).map(a => a.textContent),
    agents: all(".costs tbody th").map(cell => cell.innerText),
    outlines: all(".held").map(cell => style(cell).outlineStyle),
    bars: all(".load").length,
    overflows: [root.scrollWidth > root.clientWidth],
  };
  frame.width = 380;
  seen.overflows.push(root.scrollWidth > root.clientWidth);
  return [frame.name, seen];
}
onload = () => document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
"""
KINDS = ("refutation", "awkward", "with_steps", "crowd", "graph", "worst_case", "audit")


def laid_out(pages, folder):
    frames = (f'<iframe name="{name}" width="1100" srcdoc="{html.escape(page)}"></iframe>' for name, page in pages)
    harness = folder / "pages.html"
    harness.write_text(f'<!DOCTYPE html><meta charset="utf-8"><script>{MEASURE}</script>{"".join(frames)}', "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}", harness.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    return dict(json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1])))


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome")
def test_pages_in_a_browser(tmp_path):
    pages = [(kind, as_page(getattr(samples, kind)())) for kind in KINDS]
    notebook = f'<!DOCTYPE html>{as_fragment(samples.refutation())}<p class="held">'
    too_wide = '<!DOCTYPE html><p style="width: 500px">a control'
    seen = laid_out([*pages, ("notebook", notebook), ("too wide", too_wide)], tmp_path)

    assert seen["too wide"]["overflows"] == [False, True]
    for kind in KINDS:
        page = seen[kind]
        assert page["overflows"] == [False, False], kind
        assert page["labels"] and page["clipped"] == page["colliding"] == [], kind
        assert set(page["outlines"]) == {"solid"}, kind
    assert seen["awkward"]["agents"] == list(samples.SHOWN_NAMES)
    assert seen["crowd"]["bars"] == 600 and seen["crowd"]["height"] < 2500
    assert seen["notebook"]["outlines"] == ["solid"] * 3 + ["none"]
