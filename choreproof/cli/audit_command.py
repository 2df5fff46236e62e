"""The command that checks the paper."""

from typing import TYPE_CHECKING, Any

import click

from choreproof.cli.options import options, reporting, timeout_option
from choreproof.cli.search_options import (
    given,
    jobs_option,
    long_run_options,
    solver_options,
)
from choreproof.default_limits import AUDIT_TIMEOUT

if TYPE_CHECKING:
    from choreproof.reports.report import Report


@click.command()
@click.option(
    "--depth",
    type=click.Choice(["quick", "full"]),
    default="quick",
    show_default=True,
    help="The sizes and the number of samples.",
)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="NAME",
    help="Only the rows about this built-in, and only its code; repeatable. "
    "One of efx-mms, efx-lpt, ef1-mms-po, ef1-ptas.",
)
@options(timeout_option(AUDIT_TIMEOUT), jobs_option, long_run_options, solver_options)
@reporting
def audit(**arguments: Any) -> "Report":
    """Check every claim of the paper, and the code of its algorithms.

    The paper is "Allocating Chores with Restricted Additive Costs", by Lin, Wu and Zhou. The exit status is 0 when
    every row ends as expected, 1 when the code is wrong or a row ends the other way, and 3 when something is left open.
    """
    from choreproof.auditing.runner import audit

    return audit(**given(arguments))
