"""Making a failing trial small. The general shrinker would search for shares, which is hopeless at these sizes."""

from collections.abc import Callable, Collection, Iterator
from math import gcd, lcm

from choreproof.auditing.algorithms import SCHEME
from choreproof.auditing.large.plan import suits_the_scheme
from choreproof.auditing.large.planted import FEW_ITEMS, Item, Planted
from choreproof.auditing.large.trials import FIRST, LAST, Outcome, Trial, judge
from choreproof.core.numbers import Exact

_MOST_WORK = 4_000_000  # as `_work` counts it, which is a few seconds; a count, so that the result repeats
_SECONDS = 1  # of CPU for one candidate

Reduction = Callable[[Trial, range], Iterator[Trial]]  # smaller trials, made by changing these agents or items


def shrink(trial: Trial) -> Trial:
    """A trial that fails in the same way and is no larger. A mere departure gives way to any unfair result."""
    shrinking = _Shrinking(trial)
    while True:
        before = shrinking.best
        shrinking.take_first(_simpler_calls(shrinking.best))
        shrinking.sweep(_without_agents, lambda instance: instance.n)
        for reduction in (_without_items, _merged):
            shrinking.sweep(reduction, lambda instance: len(instance.items))
        shrinking.take_first(_rescaled(shrinking.best))
        shrinking.sweep(_with_plainer_items, lambda instance: len(instance.items))
        if shrinking.best is before:
            return before


class _Shrinking:
    def __init__(self, trial: Trial) -> None:
        self.best, self._outcome = trial, judge(trial)
        self._work_left = _MOST_WORK

    def sweep(self, reduction: Reduction, count: Callable[[Planted], int]) -> None:
        """Over halves, then quarters, and so on, from the end. It spends at most a third of the work left."""
        width, floor = count(self.best.instance), 2 * self._work_left // 3
        while width and self._work_left > floor:
            stop = count(self.best.instance)
            while stop > 0 and self._work_left > floor:
                self.take_first(reduction(self.best, range(max(0, stop - width), stop)))
                stop = min(stop - width, count(self.best.instance))
            width //= 2

    def take_first(self, candidates: Iterator[Trial]) -> None:
        for candidate in candidates:
            if self._work_left <= 0:
                return
            self._work_left -= 200 + 5 * len(candidate.instance.items)
            if candidate != self.best and (trial := _runnable(candidate)):
                outcome = judge(trial, _SECONDS)
                self._work_left -= _work(trial, outcome)
                if self._fails_alike(outcome):
                    self.best, self._outcome = trial, outcome
                    return

    def _fails_alike(self, new: Outcome) -> bool:
        old = self._outcome
        if old.failures:
            kinds = [example.witness.kind for example in new.failures.values()]
            return next(iter(old.failures.values())).witness.kind in kinds
        if new.failures or new.is_overdue:
            return not new.is_overdue
        return bool(old.departure and new.departure and new.departure.step == old.departure.step)


def _work(trial: Trial, outcome: Outcome) -> int:
    n, m = trial.instance.n, len(trial.instance.items)
    return _MOST_WORK // 3 if outcome.is_overdue else n * (n + m) + outcome.steps * (n + m) // 4


def _runnable(trial: Trial) -> Trial | None:
    """What is handed over as an MMS partition must be one, and no search may take long."""
    instance = trial.instance
    if len(instance.costly) <= FEW_ITEMS:
        return trial._replace(instance=instance.solved())
    if trial.algorithm == SCHEME:
        return trial if suits_the_scheme(instance, trial.factor) else None
    return trial if instance.is_optimal or not trial.is_handed else None


def _simpler_calls(trial: Trial) -> Iterator[Trial]:
    plainer = (None, FIRST, LAST)
    tie_breaks = plainer[: plainer.index(trial.ties)] if trial.ties in plainer else plainer
    if trial.is_handed and len(trial.instance.costly) <= 2 * FEW_ITEMS:
        yield from (trial._replace(ties=ties, is_handed=False) for ties in (*tie_breaks, trial.ties))
    yield from (trial._replace(ties=ties) for ties in tie_breaks)


def _with(trial: Trial, items: Collection[Item], n: int | None = None) -> Trial:
    return trial._replace(instance=Planted(n or trial.instance.n, tuple(items)))


def _without_agents(trial: Trial, gone: range) -> Iterator[Trial]:
    """As many planted bundles go too. Their items, and those free to these agents alone, leave or find a new place."""
    instance = trial.instance
    if not (n := instance.n - len(gone)):
        return

    def renumbered(index: int, dropped: Collection[int]) -> int:
        return index - sum(other < index for other in dropped)

    new_agent = {i: renumbered(i, gone) for i in range(instance.n) if i not in gone}
    loads = [sum(instance.items[e].cost for e in bundle) for bundle in instance.partition]
    lightest = set(sorted(range(instance.n), key=lambda j: (loads[j], len(instance.partition[j])))[: len(gone)])
    for bundles, keeps in ((lightest, False), (set(gone), False), (lightest, True)):
        new_bundle = {j: renumbered(j, bundles) for j in range(instance.n) if j not in bundles}
        items = []
        for cost, free_for, bundle in instance.items:
            still_free = frozenset(new_agent[i] for i in free_for if i in new_agent)
            if free_for and (still_free or keeps):
                items.append(Item(cost, still_free or frozenset({min(gone.start, n - 1)})))
            elif not free_for and (bundle in new_bundle or keeps):
                items.append(Item(cost, bundle=new_bundle.get(bundle, bundle % n)))
        yield _with(trial, items, n)


def _without_items(trial: Trial, gone: range) -> Iterator[Trial]:
    """All of them, or those of M⁰, or all but the dearest item, which often keeps the planted partition optimal."""
    items = trial.instance.items
    dearest = max(trial.instance.costly, key=lambda e: items[e].cost, default=None)
    choices = (set(gone), set(gone).difference(trial.instance.costly), set(gone) - {dearest})
    for dropped in dict.fromkeys(map(frozenset, choices)):
        if dropped:
            yield _with(trial, [item for e, item in enumerate(items) if e not in dropped])


def _merged(trial: Trial, among: range) -> Iterator[Trial]:
    """Items of one planted bundle become one, which keeps every load."""
    items = list(trial.instance.items)
    first_in: dict[int, int] = {}
    merged = set()
    for e in (e for e in among if not items[e].free_for):
        if (first := first_in.setdefault(items[e].bundle, e)) != e:
            items[first] = items[first]._replace(cost=items[first].cost + items[e].cost)
            merged.add(e)
    if merged:
        yield _with(trial, [item for e, item in enumerate(items) if e not in merged])


def _rescaled(trial: Trial) -> Iterator[Trial]:
    """Small whole numbers in the same order, or in about the same ratios."""
    items = trial.instance.items
    if not (values := sorted({item.cost for item in items})):
        return
    is_whole = all(isinstance(value, int) for value in values)
    unit = lcm(*(value.denominator for value in values))
    exact = [int(value * unit) for value in values]
    tops = (1, 2, 3, 5, 10, 30, 100, 10**3, 10**6, 10**10, 10**20)
    scalings = [[max(1, value * top // exact[-1]) for value in exact] for top in tops]
    for scaled in sorted([list(range(1, len(values) + 1)), *scalings, _in_lowest_terms(exact)], key=sum):
        if not is_whole or sum(scaled) < sum(values):
            new: dict[Exact, Exact] = dict(zip(values, scaled))
            yield from _replanted(trial, [item._replace(cost=new[item.cost]) for item in items])


def _in_lowest_terms(values: list[int]) -> list[int]:
    divisor = gcd(*values)
    return [value // divisor for value in values]


def _with_plainer_items(trial: Trial, among: range) -> Iterator[Trial]:
    """They take the least cost that occurs, or one agent alone has them free."""
    items = trial.instance.items
    least = min((item.cost for item in items), default=0)
    changes: list[Callable[[Item], Item]] = [
        lambda item: item._replace(cost=min(least, 1)),
        lambda item: item._replace(cost=least),
        lambda item: item._replace(free_for=frozenset(sorted(item.free_for)[-1:])),
    ]
    for change in changes:
        if (changed := tuple(change(item) if e in among else item for e, item in enumerate(items))) != items:
            yield _with(trial, changed)


def _replanted(trial: Trial, items: list[Item]) -> Iterator[Trial]:
    """As they are, or with the dearest item raised to the largest load, so that the partition is optimal again."""
    yield (changed := _with(trial, items))
    if trial.is_handed and (instance := changed.instance).costly and not instance.is_optimal:
        e = max(instance.costly, key=lambda e: trial.instance.items[e].cost)
        raised = [*items[:e], items[e]._replace(cost=instance.largest_load), *items[e + 1 :]]
        if sum(item.cost for item in raised) < sum(item.cost for item in trial.instance.items):
            yield _with(trial, raised)
