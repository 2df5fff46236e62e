"""The command that asks whether a fair allocation exists."""

from typing import TYPE_CHECKING, Any

import click

from choreproof.cli.instance_commands import FILE_HELP, file_options
from choreproof.cli.options import claim_option, options, reporting
from choreproof.cli.search_options import (
    given,
    long_run_options,
    run_options,
    size_options,
    solver_options,
)
from choreproof.default_limits import PROOF_SIZE
from choreproof.properties.claims import RATIOS

if TYPE_CHECKING:
    from choreproof.reports.report import Report

type_options = options(
    click.option("--agent-types", type=int, metavar="K", help="Only instances with at most K different rows."),
    click.option("--item-types", type=int, metavar="K", help="Only instances with at most K different columns."),
)


@click.command(epilog=FILE_HELP)
@click.argument("instance", metavar="[FILE]", required=False)
@claim_option
@click.option(
    "--best",
    metavar="NAME",
    help=f"Find the best factor of one of {', '.join(RATIOS)}, among the allocations that meet the claims, if any are "
    "given. For a class, it is that of the worst instance.",
)
@options(size_options(*PROOF_SIZE), type_options)
@click.option(
    "--no-reductions",
    "reductions",
    flag_value=False,
    default=True,
    help="Search without the lemmas that shorten it. A certificate then takes nothing on trust.",
)
@click.option(
    "--certificate", metavar="FILE", help="Also write evidence that `choreproof verify FILE` checks with no solver."
)
@options(file_options, run_options, long_run_options, solver_options)
@reporting
def exists(**arguments: Any) -> "Report":
    """Ask whether one allocation can meet all the claims at once.

    The question is about the instance in FILE or, without one, about every instance of the class up to N × M.
    """
    from choreproof.searches.exists import exists

    return exists(**given(arguments))
