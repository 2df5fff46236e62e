"""Options and output that the commands share."""

import contextlib
import functools
import json
import os
import shutil
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TextIO

import click

from choreproof.core.errors import InputError
from choreproof.properties.claims import MEANINGS, TAKE_WEIGHTS

if TYPE_CHECKING:
    from choreproof.reports.report import Report

Command = Callable[..., Any]


def options(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator, listed in this order."""
    return lambda command: functools.reduce(lambda done, decorate: decorate(done), reversed(decorators), command)


_CLAIMS = "\n".join(f"{spelling:16}{meaning}" for spelling, meaning in MEANINGS.items())
claim_option = click.option(
    "--claim",
    "claims",
    multiple=True,
    metavar="C",
    help=f"What must hold; repeatable.\n\n\b\n{_CLAIMS}\n{'FILE.py:NAME':16}your own NAME(costs, allocation)",
)
goods_option = click.option("--goods", is_flag=True, help="The numbers are values of goods, and more is better.")
weights_option = click.option(
    "--weights",
    metavar="W1,W2,…",
    help=f"The agents' positive weights, for {', '.join(TAKE_WEIGHTS)}. n agents use the first n. "
    "A target with a parameter named weights is given them.",
)
partial_option = click.option("--partial", is_flag=True, help="Items may stay unallocated.")
epsilon_option = click.option("--epsilon", metavar="ε", help="The accuracy of ef1-ptas.  [default: 1/10]")


def timeout_option(default: int) -> Callable[[Command], Command]:
    text = f"Time for the whole command, after which the verdict is unknown; inf for none.  [default: {default}]"
    return click.option("--timeout", type=float, metavar="SECONDS", help=text)


def reporting(command: Callable[..., "Report"]) -> Command:
    """Turn a function that returns a report into one that shows it and returns its exit status. Put it innermost."""

    @options(
        click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
        click.option("--latex", is_flag=True, help="Print the instance or counterexample as a booktabs table."),
        click.option("--report", "page", metavar="FILE.html", help="Also write a self-contained web page."),
    )
    @functools.wraps(command)
    def reported(as_json: bool, latex: bool, page: str | None, **arguments: Any) -> int:
        from choreproof.cli.progress import watching

        if as_json and latex:
            raise InputError("--json and --latex both write to standard output: choose one")
        if page is not None:
            from choreproof.files.output import check_writable

            if not page.lower().endswith((".html", ".htm")):  # which also keeps it off the inputs
                raise InputError(f"the report is a web page, so end its name in .html: {page}")
            check_writable(page)
        with watching():
            report = command(**arguments)
        print_output(_formatted(report, as_json, latex))
        if page is not None:
            from choreproof.files.output import write_whole
            from choreproof.reports.html.results_page import as_page

            write_whole(page, as_page(report))
        return report.exit_status

    return reported


def _formatted(report: "Report", as_json: bool, latex: bool) -> str:
    if as_json:
        return json.dumps(report.to_json())
    if latex:
        from choreproof.reports.latex import as_latex

        return as_latex(report)
    from choreproof.reports.text.results_text import as_text

    return as_text(report, shutil.get_terminal_size((100, 24)).columns)


def print_output(text: str) -> None:
    """A reader that leaves early, such as `head`, must not turn the exit status into 1."""
    try:
        print(text.rstrip("\n"), flush=True)
    except OSError as error:
        discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write standard output: {error.strerror or error}") from None


def discard(stream: TextIO) -> None:
    """Python would try a failed write again as it exits, and then change the exit status."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
