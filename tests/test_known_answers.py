"""Runs the known answers in docs/existence.md, and holds each counterexample to the brute-force definitions."""

import json
import re
import shlex
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from choreproof.cli import main
from examples import own_claims
from tests import twins

ROOT = Path(__file__).parents[1]
SECTION = (ROOT / "docs" / "existence.md").read_text("utf-8").split("## Known answers")[1]
LINES = [line for line in SECTION.splitlines() if line.startswith("| ")]
SLOW = ("fairpyx", "top_trading", "efx-lpt", "--of mms", "envy_cycle", "propx --costs additive --positive")

share = cache(twins.share)


def known_answer(line):
    statement, _, command, verdict = line.strip("| ").split(" | ")
    marks = [pytest.mark.slow] if any(word in command for word in SLOW) else []
    if "fairpyx" in command:
        marks.append(pytest.mark.skipif(not find_spec("fairpyx"), reason="fairpyx is not installed"))
    return pytest.param(shlex.split(command.strip("`")), verdict, id=statement, marks=marks)


def meets(claim, costs, allocation, goods):
    if ".py:" in claim:
        return getattr(own_claims, claim.partition(":")[2])(costs, allocation)
    if claim == "mms" and goods:  # the twin would work out each share again for each allocation
        return all(twins.cost(row, own) >= share(tuple(row), len(costs), goods) for row, own in zip(costs, allocation))
    return twins.holds(claim, costs, allocation, goods)


@pytest.mark.parametrize(("arguments", "verdict"), list(map(known_answer, LINES[1:])))
def test_a_known_answer(arguments, verdict, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    with pytest.raises(SystemExit):
        main([*arguments, "--json", "--jobs", "1"])
    output, errors = capsys.readouterr()
    assert output, errors
    word, claim, n, m = re.fullmatch(r"(proved|refuted)(?: (mms:\S+)| at (\d) × (\d))?", verdict).groups()
    for result in json.loads(output)["results"]:
        assert (result["verdict"], result["claim"]) == (word, claim or result["claim"])
        assert result["scope"].get("goods", False) == (goods := "--goods" in arguments)
        if word == "refuted":
            costs, allocation = (result["counterexample"][key] for key in ("costs", "allocation"))
            assert n is None or (len(costs), len(costs[0])) == (int(n), int(m))
            for x in [allocation] if allocation else twins.allocations(costs):
                *given, failed = result["claim"].split(" implies ")
                assert all(meets(part, costs, x, goods) for part in given)
                assert not all(meets(part, costs, x, goods) for part in failed.split(" + "))
