"""Telling the user which option would leave out an instance that her algorithm may never have been meant for."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from choreproof.core.allocations import LEFT_OUT
from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import INF, Matrix, in_whole_numbers
from choreproof.core.results import Counterexample, Result, joined
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import replay
from choreproof.properties.domain import Domain

_SCALE = 1000
_HUGE = 2**52  # beyond this, floats no longer tell neighbouring integers apart


def with_hints(
    target: Target, claims: Sequence[Claim], results: Sequence[Result], domain: Domain, run: Run
) -> list[Result]:
    refuted = [(claim, result.counterexample) for claim, result in zip(claims, results) if result.counterexample]
    hints: dict[Claim, list[str]] = {}
    if any(_is_special(example, domain) for _, example in refuted):
        with suppress(InputError, Undecided):  # the verdicts stand without them
            hints = run_alone(partial(_all_hints, target, refuted, domain), run)
    return [replace(r, warning=joined(r.warning, *hints.get(claim, ()))) for claim, r in zip(claims, results)]


def with_partial_hint(results: Iterable[Result]) -> tuple[Result, ...]:
    """Name the option wherever an unallocated item is all that is wrong."""
    hint = "if items may stay unallocated, say so with --partial"
    return tuple(
        replace(result, warning=joined(hint, result.warning))
        if result.counterexample and result.counterexample.witness.template == LEFT_OUT
        else result
        for result in results
    )


def _is_special(example: Counterexample, domain: Domain) -> bool:
    n, m = example.instance.n, example.instance.m
    has_odd_costs = _is_huge(example) or _is_fractional(example) or not all(map(all, example.costs))
    return has_odd_costs or m < n or (example.allocation is None and n < domain.n)


def _is_fractional(example: Counterexample) -> bool:
    return not example.witness.rounding and any(cost != INF and cost % 1 for row in example.costs for cost in row)


def _is_huge(example: Counterexample) -> bool:
    return not example.witness.rounding and any(_HUGE < cost < INF for row in example.costs for cost in row)


def _all_hints(target: Target, refuted: list[tuple[Claim, Counterexample]], domain: Domain) -> dict[Claim, list[str]]:
    return {claim: list(_hints(target, claim, example, domain)) for claim, example in refuted}


def _hints(target: Target, claim: Claim, example: Counterexample, domain: Domain) -> Iterator[str]:
    """Each is given only if the failure goes away on a like instance that the option allows."""
    costs, n, m = example.costs, example.instance.n, example.instance.m

    def mended_by(other: Matrix) -> bool:
        return domain.costs.contains(other) and not replay(target, claim, other, example.choices, floats=example.floats)

    if _is_huge(example) and not target.built_in:
        yield "these costs are too large for floats, so any compiled code that the target calls may have rounded them"
    if not all(map(all, costs)):
        tops = [max(column) or 1 for column in zip(*costs)]
        tiny = [[cost * _SCALE or 1 for cost in row] for row in costs]
        if mended_by(
            tiny if domain.costs.contains(tiny) else [[c or top for c, top in zip(row, tops)] for row in costs]
        ):
            yield f"this failure needs a {'value' if claim.goods else 'cost'} of 0, which --positive leaves out"
    if _is_fractional(example) and mended_by(in_whole_numbers(costs)):
        yield "this failure needs a number that is not whole, which --assume can leave out"
    padded = [[*row, *row[-1:] * (n - m)] for row in costs]
    if 0 < m < n and mended_by(padded):
        yield f"this failure needs fewer items than agents, which --min-m {max(n, min(domain.n, domain.m))} leaves out"
    if example.allocation is None and n < domain.n and m and mended_by([*padded, padded[-1]]):
        yield f"this failure needs {n} agent{'s' * (n != 1)}, which --min-n {n + 1} leaves out"
