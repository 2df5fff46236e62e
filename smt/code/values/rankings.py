"""A stable sort that is decided one place at a time, from either end, as its places are read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values.deferred import Deferred
from choreproof.smt.code.values.extremes import Contest, winner
from choreproof.smt.code.values.paths import current


class Ranking:
    __slots__ = ("_any_tie", "_forms", "_greatest", "first", "last", "places", "undecided", "values")

    def __init__(self, values: Sequence[Any], contest: Contest, *, greatest: bool, any_tie: bool = False) -> None:
        self.values = tuple(values)
        self.undecided = [values[k] for k in contest.positions]  # in the order that breaks ties
        self.first, self.last = 0, len(self.undecided)  # the places from `first` to just before `last` are open
        self.places = [None] * self.last + [values[k] for k in contest.hopeless]
        self._forms, self._greatest, self._any_tie = contest.forms, greatest, any_tie

    def at(self, place: int) -> Any:
        while self.first <= place < self.last:
            forms = self._forms
            if place - self.first <= self.last - 1 - place:
                k = winner((forms, self._greatest, self._any_tie)) if len(forms) > 1 else 0
                self.places[self.first] = self.undecided.pop(k)
                self.first += 1
            else:
                k = len(forms) - 1 - winner((forms[::-1], not self._greatest, self._any_tie))
                self.last -= 1
                self.places[self.last] = self.undecided.pop(k)
            self._forms = forms[:k] + forms[k + 1 :]
        return self.places[place]

    def among(self, kept: Sequence[int], values: Sequence[Any]) -> "Ranking":
        """The ranking of the undecided values at these positions. `values` has what to put in the place of each."""
        contest = Contest(range(len(kept)), tuple(self._forms[k] for k in kept))
        return Ranking(values, contest, greatest=self._greatest, any_tie=self._any_tie)

    def backwards(self) -> "Ranking":
        """The ranking of the undecided values, last first."""
        contest = Contest(range(len(self._forms)), self._forms[::-1])
        return Ranking(self.undecided[::-1], contest, greatest=not self._greatest, any_tie=self._any_tie)

    def entries(self) -> list[Any]:
        if not current.path.may_defer:
            return [*map(self.at, range(len(self.places)))]
        return [Pending(self, place) for place in range(len(self.places))]


class Pending(Deferred):
    """A place of a ranking."""

    __slots__ = ("_place", "_ranking")

    def __init__(self, ranking: Ranking, place: int) -> None:
        self._ranking, self._place = ranking, place

    def _candidates(self) -> tuple[Any, ...]:
        return (self._ranking.values,)


def can_leave_ties_open(contest: Contest) -> bool:
    """Whether to try equal keys in every order, which spares the forks on which of them are equal.

    That pays where ties are the exception: among distinct costs that leave most other costs free, and whose order the
    path has not mostly fixed already.
    """
    path, forms = current.path, contest.forms
    if not path.may_leave_ties_open or contest.hopeless or type(path.region) is PatternSet:
        return False
    used = {position for form in forms for position, _ in form.support}
    if len(set(forms)) < len(forms) or 2 * len(used) > len(forms[0].space.names):
        return False
    fixed = (path.region.side(a - b) is not None or path.region.side(b - a) is not None for a, b in pairwise(forms))
    if 2 * sum(fixed) >= len(forms):
        return False
    path.left_ties_open = True
    return True


def decided(entry: Any) -> Any:
    return entry._ranking.at(entry._place) if type(entry) is Pending else entry


def possible_values(entries: Iterable[Any]) -> Iterator[Any]:
    """All that the entries can turn out to be, with nothing decided."""
    open_rankings: dict[Ranking, None] = {}
    for entry in entries:
        if type(entry) is Pending and entry._ranking.first <= entry._place < entry._ranking.last:
            open_rankings[entry._ranking] = None
        else:
            yield decided(entry)
    for ranking in open_rankings:
        yield from ranking.undecided


def relabelled(entries: Sequence[Any], label: Callable[[Any], Any]) -> list[Any]:
    """The entries with a pure function applied to their values, and nothing more decided."""
    twins: dict[Ranking, Ranking] = {}
    result = []
    for entry in entries:
        if type(entry) is Pending and (ranking := entry._ranking).first <= entry._place < ranking.last:
            if ranking not in twins:
                twins[ranking] = ranking.among(range(len(ranking.undecided)), [*map(label, ranking.undecided)])
            result.append(Pending(twins[ranking], entry._place - ranking.first))
        else:
            result.append(label(decided(entry)))
    return result
