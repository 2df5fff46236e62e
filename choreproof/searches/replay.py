"""`replay`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from choreproof.core.errors import InputError
from choreproof.core.numbers import Exact
from choreproof.core.results import joined
from choreproof.core.targets import Allocator
from choreproof.core.weights import WeightsSource
from choreproof.options import claims_for, make_target, start_run
from choreproof.properties.claims import Claims
from choreproof.reports.report import Report

if TYPE_CHECKING:
    from choreproof.files import InstanceSource


def replay(
    target: str | Allocator,
    claims: Claims,
    instance: "InstanceSource",
    *,
    choices: Sequence[int] = (),
    goods: bool = False,
    weights: WeightsSource | None = None,
    partial: bool = False,
    numbers: str = "exact",
    epsilon: Exact | str | None = None,
    timeout: float | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    agents: str | None = None,
    columns: str | Sequence[str | int] | None = None,
) -> Report:
    """Run the target on one instance, such as a counterexample, and check the claims on its answer.

    Args:
        target: The allocator: a function, `"path/file.py:name"`, `"package.module:name"` or a built-in's name.
        claims: One claim or several, such as `"efx"`, or a function of the costs and the allocation.
        instance: A matrix with one row for each agent, an `Instance`, or the path of a file.
        choices: The answers of `choose` that a counterexample recorded. Further choices take the first option.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n. A target with a
            parameter `weights` is given them.
        partial: Items may stay unallocated. Shares, totals and `po` still range over all items.
        numbers: `"exact"` gives the target `int`s and `Fraction`s, and `"float"` gives it floats.
        epsilon: The accuracy of `ef1-ptas`.
        timeout: Seconds until the verdict is `unknown`; 600 by default.
        header: Whether the first row of a table holds names, and not costs. By default it is guessed.
        row_names: Whether the first column holds names, and not costs. By default it is guessed.
        agents: `"rows"` or `"columns"`: the side of a matrix that the agents are on. By default it is guessed.
        columns: For a table with one row for each cost: the headings of the agent, the item and the cost.

    Returns:
        A `Report` with one result for each claim, about this instance alone.

    Example:
        >>> import choreproof
        >>> choreproof.replay(lambda costs: [[0, 1], []], "ef1", [[1, 1], [1, 1]]).counterexample.sentence
        "Agent 1 still pays 1 without e1, but would pay 0 for agent 2's bundle."
    """
    from choreproof.files import TableOptions, read_input
    from choreproof.properties.concrete.known_instances import rerun
    from choreproof.properties.hints import with_partial_hint
    from choreproof.smt.code.diagnosis import DIAGNOSIS

    run, subject = start_run(timeout=timeout), make_target(target, epsilon, weights, partial)
    if numbers not in ("exact", "float"):
        raise InputError(f"unknown numbers {numbers!r}: choose exact or float")
    notes: list[str] = []
    asked, table = claims_for(subject, claims, goods), TableOptions(header, row_names, agents, columns)
    loaded, _, summary = read_input(instance, table=table, goods=goods, notes=notes)
    results = rerun(subject, asked, loaded, choices, run, floats=numbers == "float", diagnosis=DIAGNOSIS)
    warned = tuple(replace(result, warning=joined(*notes)) for result in results)
    return Report(with_partial_hint(warned), target=subject, claims=asked, read=summary)
