"""The command that asks whether some claims imply others."""

from typing import TYPE_CHECKING, Any

import click

from choreproof.cli import search_options
from choreproof.cli.exists_command import type_options
from choreproof.cli.options import claim_option, options, reporting
from choreproof.cli.search_options import long_run_options, run_options, size_options, solver_options
from choreproof.default_limits import PROOF_SIZE

if TYPE_CHECKING:
    from choreproof.reports.report import Report


@click.command()
@click.option("--given", multiple=True, metavar="C", help="A claim that the allocation meets; repeatable.")
@options(claim_option, size_options(*PROOF_SIZE), type_options, run_options, long_run_options, solver_options)
@reporting
def implies(given: tuple[str, ...], claims: tuple[str, ...], **arguments: Any) -> "Report":
    """Ask whether some claims imply others.

    Does every allocation that meets all the --given claims also meet each --claim, on every instance of the class up
    to N × M?
    """
    from choreproof.searches.implies import implies

    return implies(given, claims, **search_options.given(arguments))
