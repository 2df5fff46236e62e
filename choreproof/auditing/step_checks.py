"""Following a run step by step, to find where it first departs from the paper.

The rules are those that the proofs for all sizes assume, in `smt/induction/systems.py`. They are written out here
because evaluating those formulas is too slow for a large instance, and does not tell who did what.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from choreproof.auditing.algorithms import ALGORITHM_1, ALGORITHM_2, SCHEME, Algorithm
from choreproof.core.numbers import Exact
from choreproof.reference.steps import Modify, Move, Place

_MOST_NAMED = 8  # items of a bundle


class Departure(NamedTuple):
    step: str
    what: str

    def __str__(self) -> str:
        return f"{self.step}: {self.what}"


class _Departed(Exception):
    pass


def first_departure(
    algorithm: Algorithm,
    costs: Sequence[Sequence[Exact]],
    steps: Sequence[object],
    output: Sequence[Collection[int]],
    allowed_load: Exact,
) -> Departure | None:
    """`steps` are the answers of `choose`. No bundle may exceed `allowed_load` when the balancing loop starts."""
    run = _Run(algorithm, costs, steps, output)
    try:
        run.follow(allowed_load)
    except _Departed as departed:
        return Departure(run.step, str(departed))
    except (IndexError, TypeError):
        return Departure(run.step, "a step names an agent, an item or a bundle that does not exist")
    return None


class _Run:
    def __init__(
        self,
        algorithm: Algorithm,
        costs: Sequence[Sequence[Exact]],
        steps: Sequence[object],
        output: Sequence[Collection[int]],
    ) -> None:
        self.algorithm, self.costs, self.n = algorithm, costs, len(costs)
        self.output = list(map(set, output))
        self.places = [step for step in steps if isinstance(step, Place)]
        self.moves = [step for step in steps if isinstance(step, Move)]
        self.turns = [step for step in steps if isinstance(step, Modify)]
        self.c = [min(column) for column in zip(*costs)]  # c(e) on M⁺, and 0 on M⁰
        self.bundles: list[set[int]] = [set() for _ in costs]
        self.loads: list[Exact] = [0] * self.n
        self.step = ""  # the one being followed

    def follow(self, allowed_load: Exact) -> None:
        if self.algorithm == ALGORITHM_2:
            self._longest_first()
        else:
            self._start(allowed_load)
            self._balance()
        if self.algorithm in (ALGORITHM_1, ALGORITHM_2):
            self.step = "Phase 2, the agents' turns (`take_turn`)"
            last = self._take_turns(of_favourites=True)
            self.step = "Phase 3, handing out the bundles (`phase3`)"
        else:
            last = self._pick_bundles()
        self._hand_out(last)

    def _longest_first(self) -> None:
        self.step = "Phase 1, placing the items longest first (`lpt_partition`)"
        self._require_each_once(item for item, _ in self.places)
        for (item, j), dearest in zip(self.places, sorted(self.c, reverse=True)):
            if self.c[item] != dearest:
                raise _Departed(
                    f"e{item + 1}, which costs {self.c[item]}, is placed before an item that costs {dearest}"
                )
            self._put_in_least(item, j)

    def _start(self, allowed_load: Exact) -> None:
        if self.algorithm == SCHEME:
            places = self._kept_by_the_scheme()
            self.step = "Phase 1, the approximate partition (`ptas_partition`)"
        else:
            places = self.places
            self.step = "Phase 1, the MMS partition (`mms_partition`)"
        self._require_each_once(item for item, _ in places)
        for item, j in places:
            self.bundles[j].add(item)
            self.loads[j] += self.c[item]
        if max(self.loads) > allowed_load:
            raise _Departed(f"a bundle costs {max(self.loads)}, and the share allows at most {allowed_load}")

    def _kept_by_the_scheme(self) -> list[Place]:
        """It tries several partitions. The one that it kept is read off the output, with turns and moves undone."""
        self._pick_bundles()
        self.bundles = [set() for _ in self.costs]
        site = {e: j for agent, j, items in self.turns for e in self.output[agent].difference(items)}
        site |= {item: big for item, big, _ in reversed(self.moves)}
        return [Place(*each) for each in site.items()]

    def _require_each_once(self, items: Iterable[int]) -> None:
        waiting = {e for e, cost in enumerate(self.c) if cost}
        for e in items:
            if e not in waiting:
                raise _Departed(f"e{e + 1} is placed " + ("twice" if self.c[e] else "although some agent has it free"))
            waiting.remove(e)
        if waiting:
            raise _Departed(f"no step places e{min(waiting) + 1}, which costs every agent something")

    def _put_in_least(self, item: int, j: int) -> None:
        if self.loads[j] > min(self.loads):
            raise _Departed(f"e{item + 1} joins a bundle of load {self.loads[j]}, but the least is {min(self.loads)}")
        self.bundles[j].add(item)
        self.loads[j] += self.c[item]

    def _balance(self) -> None:
        is_efx = self.algorithm == ALGORITHM_1
        self.step = f"Phase 1, the balancing loop (`balance`, `{'efx_move' if is_efx else 'ef1_move'}`)"
        spare, word = (min, "cheapest") if is_efx else (max, "dearest")

        def reduced(j: int) -> Exact:
            return self.loads[j] - spare(map(self.c.__getitem__, self.bundles[j]), default=0)

        without = list(map(reduced, range(self.n)))
        for item, big, least in self.moves:
            if item not in self.bundles[big]:
                raise _Departed(f"e{item + 1} is moved from a bundle that does not hold it")
            rest = self.loads[big] - self.c[item]
            if rest <= min(self.loads):
                raise _Departed(f"e{item + 1} moves, although without it its bundle is no heavier than any other")
            if not is_efx and not rest == without[big] == max(without):
                raise _Departed(f"e{item + 1} moves, but is not the dearest item of a bundle whose c̄ is largest")
            self._put_in_least(item, least)
            self.bundles[big].remove(item)
            self.loads[big] = rest
            without[big], without[least] = reduced(big), reduced(least)
        if max(without) > min(self.loads):
            raise _Departed(
                f"it ends after {len(self.moves)} move{'s' * (len(self.moves) != 1)}, when a bundle still costs "
                f"{max(without)} without its {word} item, and another only {min(self.loads)}"
            )

    def _pick_bundles(self) -> dict[int, int]:
        self.step = "Phase 2, picking the bundles (`pick_bundles`)"
        return self._take_turns(of_favourites=False)

    def _take_turns(self, *, of_favourites: bool) -> dict[int, int]:
        """Gives each modified bundle's last modifier."""
        waiting, remaining = set(range(self.n)), {e for e, cost in enumerate(self.c) if not cost}
        last: dict[int, int] = {}
        for agent, j, items in self.turns:
            who, row = f"agent {agent + 1}", self.costs[agent]
            if agent not in waiting:
                raise _Departed(f"{who} has a second turn")
            free = {e for e in remaining if not row[e]}
            if set(items) != free:
                raise _Departed(f"{who} adds {_named(items)}, but what remains and is free to her is {_named(free)}")
            if of_favourites:
                pays = [sum(map(row.__getitem__, bundle)) if bundle else 0 for bundle in self.bundles]
                if pays[j] > min(pays):
                    raise _Departed(f"{who} picks a bundle that costs her {pays[j]}, but another costs her {min(pays)}")
            elif j in last:
                raise _Departed(f"{who} picks the bundle that agent {last[j] + 1} has taken")
            waiting.remove(agent)
            remaining -= free
            self.bundles[j] |= free
            last[j] = agent
        if waiting:
            raise _Departed(f"no step is the turn of agent {min(waiting) + 1}")
        return last

    def _hand_out(self, last: dict[int, int]) -> None:
        if len(self.output) != self.n:
            raise _Departed(f"{len(self.output)} bundles are handed out to {self.n} agents")
        for j, agent in sorted(last.items(), key=lambda pair: pair[1]):
            if self.output[agent] != self.bundles[j]:
                kept, given = _named(self.bundles[j]), _named(self.output[agent])
                raise _Departed(f"agent {agent + 1} was the last to modify {kept}, but receives {given}")
        unmodified = [bundle for j, bundle in enumerate(self.bundles) if j not in last]
        for agent in sorted(set(range(self.n)).difference(last.values())):
            if self.output[agent] not in unmodified:
                given = _named(self.output[agent])
                raise _Departed(f"agent {agent + 1} receives {given}, which is none of the unmodified bundles left")
            unmodified.remove(self.output[agent])


def _named(items: Collection[int]) -> str:
    names = [f"e{e + 1}" for e in sorted(items)]
    if len(names) > _MOST_NAMED:
        return f"{{{', '.join(names[:3])}, …, {names[-1]}}} ({len(names)} items)"
    return "{" + ", ".join(names) + "}"
