"""The options of the commands that search."""

from typing import Any

import click

from choreproof.cli.options import goods_option, options, timeout_option, weights_option
from choreproof.default_limits import SEARCH_TIMEOUT
from choreproof.properties.classes import CLASSES

_CLASSES = "\n".join(f"{name:12}{costs.meaning}" for name, costs in CLASSES.items())


def size_options(n: int, m: int) -> Any:
    return options(
        click.option("--costs", metavar="CLASS", help=f"The class of costs.  [default: restricted]\n\n\b\n{_CLASSES}"),
        click.option("-n", type=int, metavar="N", help=f"Up to this many agents.  [default: {n}, or one per weight]"),
        click.option("-m", type=int, metavar="M", help=f"Up to this many items.  [default: {m}]"),
        click.option("--edge-sizes", is_flag=True, help="Also cover one agent, and no items."),
        click.option("--min-n", type=int, metavar="N", help="From this many agents.  [default: 2]"),
        click.option("--min-m", type=int, metavar="M", help="From this many items.  [default: 1]"),
        click.option("--positive", is_flag=True, help="Only instances in which no cost is 0."),
        click.option("--assume", metavar="FILE.py:NAME", help="Only instances on which NAME(costs) is true."),
        goods_option,
        weights_option,
    )


jobs_option = click.option("--jobs", type=int, metavar="K", help="Worker processes.  [default: all cores]")
run_options = options(timeout_option(SEARCH_TIMEOUT), jobs_option)
long_run_options = options(
    click.option("--resume", metavar="FILE", help="Record finished cases here, and skip those already recorded."),
    click.option("--scheduler", metavar="ADDRESS", help="Send the cases to this Dask cluster."),
)
solver_options = options(
    click.option("--export", metavar="DIR", help="Write the solver's queries here as SMT-LIB files."),
    click.option("--cross-check", is_flag=True, help="Have cvc5 decide each query too."),
)


def given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Leave the defaults to the Python functions."""
    return {name: value for name, value in arguments.items() if value is not None and value != ()}
