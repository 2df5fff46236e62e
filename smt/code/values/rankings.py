"""A stable sort that is decided one place at a time, from either end, as its places are read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from choreproof.smt.code.regions.zero_patterns import PatternSet
from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.extremes import Contest, winner
from choreproof.smt.code.values.opaque import Opaque
from choreproof.smt.code.values.paths import current, give_up


class Ranking:
    __slots__ = ("_any_tie", "_forms", "_greatest", "first", "last", "places", "undecided")

    def __init__(self, values: Sequence[Any], contest: Contest, *, greatest: bool, any_tie: bool = False) -> None:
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

    def entries(self) -> list[Any]:
        return [Pending(self, place) for place in range(len(self.places))]


class Pending(Opaque):
    """A place of a ranking. Only compiled code that reads a list's memory can get hold of one, and it is refused."""

    __slots__ = ("_place", "_ranking")
    _kind, _finite = None, False

    def __init__(self, ranking: Ranking, place: int) -> None:
        self._ranking, self._place = ranking, place

    def _refuse(self, *arguments: Any, **keywords: Any) -> Any:
        give_up(refusals.HALF_SORTED)

    _other = _calculate = __getattr__ = _refuse


def can_leave_ties_open(contest: Contest) -> bool:
    """Whether to try equal keys in every order, which spares the forks on which of them are equal.

    That pays where ties are the exception: among distinct costs that leave most other costs free.
    """
    path, forms = current.path, contest.forms
    if not path.may_leave_ties_open or contest.hopeless or type(path.region) is PatternSet:
        return False
    used = {position for form in forms for position, _ in form.support}
    if len(set(forms)) < len(forms) or 2 * len(used) > len(forms[0].space.names):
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
