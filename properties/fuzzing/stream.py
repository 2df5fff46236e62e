"""The instances of one batch: all different, all in the domain, and some near those that came closest to failing."""

from collections.abc import Hashable, Iterator
from itertools import chain, count

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, in_whole_numbers, largest_part
from choreproof.properties.concrete.replay import Pick
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.generators import Costs, Drawer, one_of, tidied
from choreproof.properties.fuzzing.mutations import varied

EVERYDAY = 10**4  # a number with a larger numerator or denominator is huge

_MAX_REPEATS = 300  # in a row; then a small class has run out
_MAX_REJECTIONS = 5000  # in a row, by the precondition
_UNSTEERED = 40  # the first so many are all drawn afresh
_LARGEST_DECIMAL = 1000
_LARGEST_EXACT = 10**19


class Stream:
    def __init__(
        self,
        domain: Domain,
        pick: Pick,
        *,
        decimals: bool = False,
        integers: bool = False,
        repeats: bool = False,
        opening: int = 0,
        everyday: int = 0,
        most_draws: int | None = None,
    ) -> None:
        """With `repeats`, as for a target that breaks ties through `choose`, an instance may come again.

        The first `opening` draws are those that find most faults soonest. The first `everyday` instances have no
        huge numbers.
        """
        self.integers = integers  # may be switched on at any time
        self._domain, self._pick, self._repeats = domain, pick, repeats
        self._drawer = Drawer(domain, decimals=decimals)
        self._largest = _LARGEST_DECIMAL if decimals else _LARGEST_EXACT
        self._everyday, self._most_draws = 0 if decimals else everyday, most_draws
        self._opening = self._drawer.opening(pick, opening) if opening else iter(())
        self._given: list[Costs] = []
        self._closest: dict[Hashable, tuple[float, Costs]] = {}

    def __iter__(self) -> Iterator[Costs]:
        seen: set[tuple[Instance, int]] = set()
        repeats = rejections = 0
        for _ in count() if self._most_draws is None else range(self._most_draws):
            costs = self._fitted(self._candidate(is_narrow=rejections > 2))
            if len(self._given) < self._everyday and _has_huge_numbers(costs):
                continue
            key = Instance.of(costs), self._pick(16) if self._repeats else 0
            if self._domain.assume and not self._domain.covers(key[0]):
                rejections += 1
            elif key in seen:
                repeats += 1
            else:
                repeats = rejections = 0
                seen.add(key)
                self._given.append(costs)
                yield costs
            if repeats == _MAX_REPEATS or rejections == _MAX_REJECTIONS:
                if len(self._given) >= self._everyday:
                    return
                repeats = rejections = self._everyday = 0  # a precondition may ask for huge numbers

    def _fitted(self, costs: Costs) -> Costs:
        """In whole numbers, if need be. Scaling down and rounding up keeps zeros, ties and order, and so the class."""
        most = self._domain.max_cost
        costs = in_whole_numbers(costs) if self.integers or most is not None else costs
        if most is None or (top := largest_part(costs)) <= most:
            return costs
        return [[cost if cost == INF else -(-cost * most // top) for cost in row] for row in costs]

    def steer(self, goal: Hashable, score: float) -> None:
        """Say how close the latest instance came. The newer of two equals is kept, so a plateau is crossed."""
        if goal not in self._closest or score >= self._closest[goal][0]:
            self._closest[goal] = score, self._given[-1]

    def _candidate(self, *, is_narrow: bool) -> Costs:
        """What is near an instance that meets a narrow precondition is far likelier to meet it than a new draw is."""
        pick, near = self._pick, None
        if self._closest and len(self._given) >= _UNSTEERED and pick(8):
            near = one_of(pick, list(self._closest.values()))[1]
        elif is_narrow and self._given and not pick(4):
            near = max((one_of(pick, self._given) for _ in range(2)), key=lambda costs: len(costs) * len(costs[0]))
        if near is not None:
            for _ in range(10):
                costs = tidied(self._domain.costs, varied(pick, near if pick(2) else varied(pick, near)))
                if costs != near and self._is_in_class(costs):
                    return costs
        return next(self._opening, None) or self._drawer.draw(pick)

    def _is_in_class(self, costs: Costs) -> bool:
        domain = self._domain
        in_range = domain.least_n <= len(costs) <= domain.n and domain.least_m <= len(costs[0]) <= domain.m
        is_modest = all(cost <= self._largest or cost == INF for row in costs for cost in row)
        return in_range and is_modest and domain.costs.contains(costs)


def _has_huge_numbers(costs: Costs) -> bool:
    return largest_part([list(set(chain(*costs)))]) > EVERYDAY  # most costs of a matrix come several times
