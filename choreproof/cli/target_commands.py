"""The commands that search for a fault in a target."""

from typing import TYPE_CHECKING, Any

import click

from choreproof.cli.options import claim_option, epsilon_option, options, partial_option, reporting
from choreproof.cli.search_options import given, long_run_options, run_options, size_options, solver_options
from choreproof.core.targets import BUILT_INS
from choreproof.default_limits import FUZZ_EXAMPLES, FUZZ_SIZE, PROOF_SIZE
from choreproof.properties.claims import RATIOS

if TYPE_CHECKING:
    from choreproof.reports.report import Report

_TARGETS = (
    "TARGET is path/file.py:name, package.module:name, or a built-in, which has default claims: "
    f"{', '.join(BUILT_INS)}. It takes costs[agent][item] and returns one bundle of item indices for each agent."
)


_max_cost_option = click.option(
    "--max-cost",
    type=int,
    metavar="K",
    help="Only whole costs from 0 to K. A proof then runs the real code on every instance, so any code will do.",
)
_symmetry_option = click.option(
    "--assume-symmetry/--no-assume-symmetry",
    default=None,
    help="Assume that renaming agents or items changes nothing, which is much faster.  [default: for built-ins]",
)


@click.command(epilog=_TARGETS)
@click.argument("target")
@options(claim_option, size_options(*PROOF_SIZE), partial_option, _max_cost_option)
@click.option(
    "--engine",
    type=click.Choice(["code", "model"]),
    help="Follow the Python itself, or a formula of a built-in, which reaches further.  [default: code]",
)
@options(_symmetry_option, epsilon_option, run_options, long_run_options, solver_options)
@reporting
def prove(**arguments: Any) -> "Report":
    """Prove claims for all costs up to a size, or refute them."""
    from choreproof.searches.prove import prove

    return prove(**given(arguments))


@click.command(epilog=_TARGETS)
@click.argument("target")
@options(claim_option, size_options(*FUZZ_SIZE), partial_option, _max_cost_option)
@click.option("--examples", type=int, metavar="K", help=f"Instances to try.  [default: {FUZZ_EXAMPLES}]")
@click.option("--seed", type=int, metavar="S", help="The same seed repeats the run.  [default: 0]")
@click.option("--numbers", type=click.Choice(["exact", "float"]), help="What the target is given.  [default: exact]")
@options(epsilon_option, run_options)
@reporting
def fuzz(**arguments: Any) -> "Report":
    """Look for a counterexample by sampling. Never a proof."""
    from choreproof.searches.fuzz import fuzz

    return fuzz(**given(arguments))


@click.command(epilog=_TARGETS)
@click.argument("target")
@click.option(
    "--of",
    type=click.Choice(RATIOS),
    required=True,
    help="The claim whose best factor is sought.",
)
@options(size_options(*PROOF_SIZE), partial_option, _max_cost_option)
@options(_symmetry_option, epsilon_option, run_options, long_run_options, solver_options)
@reporting
def ratio(**arguments: Any) -> "Report":
    """Find the exact worst case of a target up to a size."""
    from choreproof.searches.ratio import ratio

    return ratio(**given(arguments))
