"""The commands that search."""

from typing import TYPE_CHECKING, Any

import click

from choreproof.cli.instances import bid_options
from choreproof.cli.shared import claim_option, epsilon_option, options, reporting, timeout_option
from choreproof.defaults import AUDIT_TIMEOUT, FUZZ_EXAMPLES, FUZZ_SIZE, PROOF_SIZE, SEARCH_TIMEOUT
from choreproof.properties.classes import CLASSES
from choreproof.properties.targets import BUILT_INS

if TYPE_CHECKING:
    from choreproof.outcome import Report

_TARGETS = (
    "TARGET is path/file.py:name, package.module:name, or a built-in, which has default claims: "
    f"{', '.join(BUILT_INS)}. It takes costs[agent][item] and returns one bundle of item indices for each agent."
)


def _size_options(n: int, m: int) -> Any:
    return options(
        click.option("--costs", metavar="CLASS", help=f"One of {', '.join(CLASSES)}.  [default: restricted]"),
        click.option("-n", type=int, metavar="N", help=f"Up to this many agents.  [default: {n}]"),
        click.option("-m", type=int, metavar="M", help=f"Up to this many items.  [default: {m}]"),
        click.option("--edge-sizes", is_flag=True, help="Also cover one agent, and no items."),
    )


_jobs_option = click.option("--jobs", type=int, metavar="K", help="Worker processes.  [default: all cores]")
_run_options = options(timeout_option(SEARCH_TIMEOUT), _jobs_option)
_long_run_options = options(
    click.option("--resume", metavar="FILE", help="Record finished cases here, and skip those already recorded."),
    click.option("--scheduler", metavar="ADDRESS", help="Send the cases to this Dask cluster."),
)
_solver_options = options(
    click.option("--export", metavar="DIR", help="Write the solver's queries here as SMT-LIB files."),
    click.option("--cross-check", is_flag=True, help="Have cvc5 decide each query too."),
)
_symmetry_option = click.option(
    "--assume-symmetry/--no-assume-symmetry",
    default=None,
    help="Assume that renaming agents or items changes nothing, which is much faster.  [default: for built-ins]",
)


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Leave the defaults to the Python functions."""
    return {name: value for name, value in arguments.items() if value is not None and value != ()}


@click.command()
@click.option("--depth", type=click.Choice(["quick", "full"]), default="quick", show_default=True, help="How far.")
@options(timeout_option(AUDIT_TIMEOUT), _jobs_option, _long_run_options, _solver_options)
@reporting
def audit(**arguments: Any) -> "Report":
    """Check every claim of the paper.

    The paper is "Allocating Chores with Restricted Additive Costs", by Lin, Wu and Zhou. The exit status is 0 when
    every row ends as expected.
    """
    from choreproof.auditing.runner import audit

    return audit(**_given(arguments))


@click.command(epilog=_TARGETS)
@click.argument("target")
@options(claim_option, _size_options(*PROOF_SIZE))
@click.option(
    "--engine",
    type=click.Choice(["code", "model"]),
    help="Follow the Python itself, or a formula of a built-in, which reaches further.  [default: code]",
)
@options(_symmetry_option, epsilon_option, _run_options, _long_run_options, _solver_options)
@reporting
def prove(**arguments: Any) -> "Report":
    """Prove claims for all costs up to a size, or refute them."""
    from choreproof.api import prove

    return prove(**_given(arguments))


@click.command(epilog=_TARGETS)
@click.argument("target")
@options(claim_option, _size_options(*FUZZ_SIZE))
@click.option("--examples", type=int, metavar="K", help=f"Instances to try.  [default: {FUZZ_EXAMPLES}]")
@click.option("--seed", type=int, metavar="S", help="The same seed repeats the run.  [default: 0]")
@options(epsilon_option, _run_options)
@reporting
def fuzz(**arguments: Any) -> "Report":
    """Look for a counterexample by sampling. Never a proof."""
    from choreproof.api import fuzz

    return fuzz(**_given(arguments))


@click.command()
@click.argument("instance", metavar="[FILE]", required=False)
@options(claim_option, _size_options(*PROOF_SIZE), bid_options, _run_options, _long_run_options, _solver_options)
@reporting
def exists(**arguments: Any) -> "Report":
    """Ask whether one allocation can meet all the claims at once.

    The question is about the instance in FILE or, without one, about every instance of the class up to N × M.
    """
    from choreproof.api import exists

    return exists(**_given(arguments))


@click.command(epilog=_TARGETS)
@click.argument("target")
@click.option("--of", type=click.Choice(["cost", "mms"]), required=True, help="Social cost, or cost against the share.")
@options(_size_options(*PROOF_SIZE), _symmetry_option, epsilon_option, _run_options, _long_run_options, _solver_options)
@reporting
def ratio(**arguments: Any) -> "Report":
    """Find the exact worst case of a target up to a size."""
    from choreproof.api import ratio

    return ratio(**_given(arguments))
