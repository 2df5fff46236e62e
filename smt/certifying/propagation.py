"""Unit propagation with two watched literals, which records the clauses that each derivation used."""

from collections.abc import Iterable, Sequence

from choreproof.smt.certifying.clause_store import Steps

_WatchLists = list[list[list[int]]]  # by literal

_TIME_IN_FRONT = 100  # derivations for which a clause may go unused before it moves to the back
_ASSUMED = -1  # in place of the step that made a literal true


class Propagation:
    """A clause is named by the number of its step. Literals that hold without assumptions are kept between calls.

    There are two sets of watch lists. Clauses that were recently added or used are in the front set. The back set is
    visited only when the front one propagates nothing more, which saves most of the work.
    """

    def __init__(self, steps: Steps) -> None:
        self.contradiction: int | None = None  # the step with the empty clause, once there is one
        self._steps = steps
        size = 2 * steps.proposition_count + 1  # so that a negative literal indexes from the end
        self._is_true = [False] * size
        self._reason = [_ASSUMED] * size
        # A watcher is a clause's literals, with the two that are watched first, and then its step.
        self._front: _WatchLists = [[] for _ in range(size)]
        self._back: _WatchLists = [[] for _ in range(size)]
        self._active: dict[int, list[int]] = {}
        self._derived = 0
        self._last_use: dict[int, int] = {}  # of the steps in front
        self._trail: list[int] = []
        self._settled = 0  # the length of the part of the trail that rests on no assumption

    def not_false(self, clause: Sequence[int]) -> list[int]:
        return [k for k in clause if not self._is_true[-k]]

    def add(self, step: int) -> None:
        clause, is_true = self._steps.steps[step].clause, self._is_true
        if self.contradiction is not None or any(is_true[k] for k in clause):
            return
        left = self.not_false(clause)
        if len(left) > 1:
            self._watch([*left, step], self._front)
            return
        if left:
            self._assign(left[0], step)
        conflict = self._propagate() if left else step
        for k in self._trail[self._settled :]:
            self._reason[k] = self._from_units(self._reason[k], [k])
        self._settled = len(self._trail)
        if conflict is not None:
            self.contradiction = self._from_units(conflict, [])

    def derive(self, clause: Sequence[int]) -> tuple[int | None, list[int]]:
        """Reverse unit propagation: a step for this clause or a part of it, if its negation leads to a conflict.

        Otherwise there is no step, and the list has the literals that became false.
        """
        if self.contradiction is not None:
            return self.contradiction, []
        if true := [k for k in clause if self._is_true[k]]:
            return self._reason[true[0]], []
        for k in self.not_false(clause):
            self._assign(-k, _ASSUMED)
        conflict = self._propagate()
        step = None if conflict is None else self._explain(conflict)
        false = [-k for k in self._trail] if step is None else []
        for k in self._trail[self._settled :]:
            self._is_true[k] = False
        del self._trail[self._settled :]
        if step is not None:
            self._rearrange(self._steps.steps[step].evidence or ())
        return step, false

    def _watch(self, watcher: list[int], watchers: _WatchLists) -> None:
        step = watcher[-1]
        self._active.get(step, []).clear()  # an empty watcher is dropped when its list is next visited
        self._active[step] = watcher
        watchers[watcher[0]].append(watcher)
        watchers[watcher[1]].append(watcher)
        if watchers is self._front:
            self._last_use[step] = self._derived
        else:
            del self._last_use[step]

    def _rearrange(self, used: Iterable[int]) -> None:
        self._derived += 1
        for step in used:
            if step in self._last_use:
                self._last_use[step] = self._derived
            elif step in self._active:
                self._watch(self._active[step][:], self._front)
        if self._derived % _TIME_IN_FRONT == 0:
            for step in [step for step, use in self._last_use.items() if use < self._derived - _TIME_IN_FRONT]:
                self._watch(self._active[step][:], self._back)

    def _assign(self, literal: int, reason: int) -> None:
        self._is_true[literal], self._reason[literal] = True, reason
        self._trail.append(literal)

    def _from_units(self, step: int, clause: list[int]) -> int:
        units = [self._reason[-k] for k in self._steps.steps[step].clause if k not in clause]
        return self._steps.add("follows", clause, [*units, step]) if units else step

    def _propagate(self) -> int | None:
        """The step whose clause has become false, if any."""
        is_true, reason, trail = self._is_true, self._reason, self._trail
        front = back = self._settled
        while back < len(trail):
            if front < len(trail):
                false, watchers, front = -trail[front], self._front, front + 1
            else:
                false, watchers, back = -trail[back], self._back, back + 1
            visiting = iter(watchers[false])
            staying = watchers[false] = []
            for watcher in visiting:
                if not watcher:
                    continue
                if (other := watcher[0]) == false:
                    other = watcher[0] = watcher[1]
                    watcher[1] = false
                if is_true[other]:
                    staying.append(watcher)
                    continue
                for position in range(2, len(watcher) - 1):
                    if not is_true[-(k := watcher[position])]:
                        watcher[1], watcher[position] = k, false
                        watchers[k].append(watcher)
                        break
                else:
                    staying.append(watcher)
                    if is_true[-other]:
                        staying += visiting
                        return watcher[-1]
                    is_true[other], reason[other] = True, watcher[-1]
                    trail.append(other)
        return None

    def _explain(self, conflict: int) -> int:
        steps, clause, reasons = self._steps.steps, [], [conflict]
        involved = set(steps[conflict].clause)
        for k in reversed(self._trail[self._settled :]):
            if -k in involved:
                involved.remove(-k)
                if (reason := self._reason[k]) == _ASSUMED:
                    clause.append(-k)
                else:
                    reasons.append(reason)
                    involved.update(steps[reason].clause)
                    involved.remove(k)
        return self._steps.add("follows", clause, [*(self._reason[-k] for k in involved), *reversed(reasons)])
