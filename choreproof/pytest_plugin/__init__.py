"""The pytest plugin. Every pytest run loads this file, so it imports nothing else of choreproof."""

from __future__ import annotations

from pathlib import Path

TYPE_CHECKING = False
if TYPE_CHECKING:
    import pytest

_PROPERTY = "choreproof"

# While a test runs, the fields of a `Guard`.
running_test: tuple[Path, int, str, list[str], list[object]] | None = None


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("choreproof").addoption(
        "--choreproof-depth",
        type=int,
        choices=range(10),
        default=0,
        metavar="K",
        help="for nightly runs: prove with K more items, and fuzz with 10^K times the examples",
    )
    parser.addini("choreproof_folder", "where counterexamples are saved, from the root", default="counterexamples")


def pytest_runtest_setup(item: pytest.Item) -> None:
    global running_test
    config, name = item.config, item.nodeid.partition("::")[2] or item.name
    folder = config.rootpath / config.getini("choreproof_folder")
    running_test = (folder, config.getoption("choreproof_depth"), name, [], [])


def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[None]) -> None:
    """The lines travel in the test's last report, so they survive pytest-xdist."""
    global running_test
    if running_test and call.when == "teardown":
        item.user_properties.extend((_PROPERTY, line) for line in running_test[3])
        running_test = None


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    reports = (report for group in terminalreporter.stats.values() for report in group)
    last = (report for report in reports if getattr(report, "when", None) == "teardown")
    lines = [str(line) for report in last for name, line in report.user_properties if name == _PROPERTY]
    if lines:
        terminalreporter.section("choreproof")
        for line in dict.fromkeys(lines):
            terminalreporter.line(line)
