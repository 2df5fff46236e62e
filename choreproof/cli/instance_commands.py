"""The commands about one instance."""

import json
import os
from typing import TYPE_CHECKING, Any

import click

from choreproof.cli.options import (
    claim_option,
    epsilon_option,
    goods_option,
    options,
    partial_option,
    reporting,
    timeout_option,
    weights_option,
)
from choreproof.core.errors import InputError
from choreproof.core.targets import BUILT_INS
from choreproof.default_limits import INSTANCE_TIMEOUT

if TYPE_CHECKING:
    from choreproof.reports.report import AllocationReport

FILE_HELP = (
    "FILE is a matrix of costs with agents down and items across (CSV, xlsx, JSON, LaTeX, Markdown, or as numpy and "
    "pandas print it), a PrefLib .cat file, or a table with one row for each bid, as HotCRP, EasyChair and OpenReview "
    "export. - reads standard input."
)

file_options = options(
    click.option("--header/--no-header", default=None, help="The first row holds names, or costs.  [default: guessed]"),
    click.option(
        "--row-names/--no-row-names", default=None, help="The first column holds names, or costs.  [default: guessed]"
    ),
    click.option(
        "--agents",
        type=click.Choice(["rows", "columns"], case_sensitive=False),
        help="Which side of a matrix the agents are on.  [default: rows, unless the names show otherwise]",
    ),
    click.option(
        "--columns",
        metavar="AGENT,ITEM,COST",
        help="The table has one row for each cost or bid, under these headings or in the columns with these numbers.",
    ),
    click.option(
        "--free",
        multiple=True,
        metavar="BIDS",
        help="The bids that make a paper free, such as yes,maybe or '>=5'.  [default: yes, or a positive preference]",
    ),
    click.option("--item-costs", metavar="FILE", help="A table of each paper's cost without a bid.  [default: 1 each]"),
)


@click.command(epilog=FILE_HELP)
@click.argument("instance", metavar="FILE")
@click.option(
    "--algorithm",
    default="efx-mms",
    show_default=True,
    metavar="TARGET",
    help=f"One of {', '.join(BUILT_INS)}, path/file.py:name or package.module:name.",
)
@options(claim_option, goods_option, weights_option, epsilon_option, file_options)
@click.option("--balance", is_flag=True, help="Even out the number of items each agent holds, keeping the claims.")
@click.option("--trace", is_flag=True, help="Show each phase's steps.")
@click.option("--output", metavar="FILE", help="Also write the allocation to a .json or .csv file.")
@click.option(
    "--output-format",
    type=click.Choice(["json", "csv", "hotcrp"], case_sensitive=False),
    help="What --output writes; hotcrp is the paper,action,email table that HotCRP takes.  [default: by its ending]",
)
@timeout_option(INSTANCE_TIMEOUT)
@reporting
def allocate(
    instance: str, claims: tuple[str, ...], output: str | None, output_format: str | None, **arguments: Any
) -> "AllocationReport":
    """Allocate the items in FILE, then check the result.

    Each item goes to one agent, who may get many unless you add --balance. Conflicts of interest are avoided where
    there is a choice, but cannot be ruled out: each one that remains gets a warning.
    """
    from choreproof.allocation.functions import allocate
    from choreproof.core.scheduler.run import WATCHER

    if output is not None:
        output_format = output_format or _format_of(output)
        _check_output(output, [instance, arguments["item_costs"]])
    elif output_format:
        raise InputError("--output-format needs --output FILE")
    report = allocate(instance, claims or None, **arguments)
    if (watcher := WATCHER.get()) and watcher.interrupted.is_set():
        if report:  # Ctrl-C came after the last check, and must still not end in exit status 0
            raise click.Abort
        if output is not None:
            click.echo("choreproof: interrupted, so --output wrote nothing", err=True)
    elif output is not None:
        _write(report, output, output_format)
    return report


@click.command(epilog=FILE_HELP)
@click.argument("instance", metavar="FILE")
@click.argument("allocation")
@options(claim_option, goods_option, weights_option, partial_option, file_options, timeout_option(INSTANCE_TIMEOUT))
@reporting
def check(**arguments: Any) -> "AllocationReport":
    """Check claims on an allocation made elsewhere.

    ALLOCATION is JSON (a list of bundles, or an object from agents to bundles), a table with the columns agent and
    item, an assignment from HotCRP, or what allocate wrote.
    """
    from choreproof.allocation.functions import check

    return check(**arguments)


def _format_of(output: str) -> str:
    if not output.lower().endswith((".json", ".csv")):
        raise InputError(f"cannot tell what to write to {output}: end its name in .json or .csv")
    return output.lower().rpartition(".")[2]


def _check_output(output: str, inputs: list[str | None]) -> None:
    from choreproof.files.output import check_writable

    check_writable(output)
    if os.path.exists(output) and any(p and os.path.exists(p) and os.path.samefile(p, output) for p in inputs):
        raise InputError(f"--output would overwrite the input {output}")


def _write(report: "AllocationReport", output: str, output_format: str | None) -> None:
    from choreproof.files.allocations.assignments import allocation_csv, hotcrp_csv
    from choreproof.files.output import write_whole

    if report.allocation is None:
        click.echo("choreproof: there is no allocation, so --output wrote nothing", err=True)
    elif output_format == "hotcrp":
        write_whole(output, hotcrp_csv(report.instance, report.allocation, report.contacts))
    elif output_format == "csv":
        write_whole(output, allocation_csv(report.instance, report.allocation, report.contacts, report.goods))
    else:
        write_whole(output, json.dumps(report.to_json()) + "\n")
