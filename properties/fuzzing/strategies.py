"""The fuzzer's instances as a Hypothesis strategy."""

from collections.abc import Callable
from itertools import count

from hypothesis import reject
from hypothesis import strategies as st

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Number
from choreproof.core.user_code import Function, Predicate
from choreproof.properties.classes import cost_class
from choreproof.properties.concrete.replay import Pick
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.generators import Costs, Drawer, seeded
from choreproof.properties.fuzzing.stream import Stream

_MAX_DRAWS = 200  # Hypothesis discards an example that draws a few thousand times
_SEEDS = st.integers(0, 2**32)


def cost_matrices(
    costs: str = "restricted",
    *,
    min_agents: int = 1,
    max_agents: int = 4,
    min_items: int = 0,
    max_items: int = 8,
    positive: bool = False,
    assume: str | Function | None = None,
    goods: bool = False,
) -> st.SearchStrategy[list[list[Number]]]:
    """A Hypothesis strategy for the instances that `fuzz` draws, for use in your own property tests.

    Args:
        costs: The class of costs, such as `"restricted"`, `"additive"` or `"ordered"`.
        min_agents: The fewest agents.
        max_agents: The most agents.
        min_items: The fewest items.
        max_items: The most items.
        positive: Leave out instances in which some cost is 0.
        assume: A function of the costs, or its `file.py:name`. Only instances on which it is true are given.
        goods: The numbers are values. This only rules out the classes with infinite costs.

    Returns:
        A strategy for lists with one row for each agent. An entry is an `int`, a `Fraction` or `math.inf`.

    Example:
        >>> from hypothesis import given, settings
        >>> @settings(max_examples=10, database=None, deadline=None)
        ... @given(cost_matrices("ordered", min_items=2, positive=True))
        ... def test_rows_fall(costs):
        ...     assert all(row[0] >= row[-1] > 0 for row in costs)
        >>> test_rows_fall()
    """
    kind = cost_class(costs, bool(positive))
    for name, value, least in (
        ("min_agents", min_agents, 1),
        ("max_agents", max_agents, min_agents),
        ("min_items", min_items, 0),
        ("max_items", max_items, min_items),
    ):
        if type(value) is not int or value < least:
            raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    precondition = None if assume is None else Predicate(assume, "precondition")
    domain = Domain(kind, max_agents, max_items, min_n=min_agents, min_m=min_items, assume=precondition, goods=goods)
    return _matrices(domain, Drawer(domain))


@st.composite
def _matrices(draw: st.DrawFn, domain: Domain, drawer: Drawer) -> Costs:
    costs = drawer.draw(drawn(draw), "any")
    if domain.assume is None or domain.covers(Instance.of(costs)):
        return costs
    # Hypothesis gives up on a filter that fails often, and a seed can try thousands of times.
    return next(iter(Stream(domain, seeded(draw(_SEEDS)))), None) or reject()


def drawn(draw: Callable[[st.SearchStrategy[int]], int]) -> Pick:
    """Hypothesis answers, so that it can shrink. In a large instance a seed takes over."""
    asked = count()
    rest: list[Pick] = []

    def pick(options: int) -> int:
        if options == 1:
            return 0
        if next(asked) == _MAX_DRAWS:
            rest.append(seeded(draw(_SEEDS)))
        return rest[0](options) if rest else draw(st.integers(0, options - 1))

    return pick
