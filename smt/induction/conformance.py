"""State machines that test whether the real code takes the steps that the proofs for all sizes assume."""

from collections.abc import Sequence
from itertools import pairwise
from random import Random
from typing import Any, ClassVar

from hypothesis.stateful import initialize, invariant, rule

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, written
from choreproof.core.results import Result, Scope, Verdict
from choreproof.properties.machines.base import (
    TIE_BREAKS,
    BrokenInvariant,
    StepMachine,
    after_a_step,
    always,
    drawn_costs,
)
from choreproof.properties.machines.phase1 import Ef1LoopMachine, LptMachine, Phase1Machine
from choreproof.properties.machines.phase2 import Phase2Machine
from choreproof.properties.machines.runs import Effort, Machine, Outcome
from choreproof.reference import Phase2State, ef1_mms_po, ef1_ptas, efx_lpt, efx_mms
from choreproof.reference.bundles import add
from choreproof.reference.steps import Give, Modify, Move, Place
from choreproof.smt.induction import evaluation
from choreproof.smt.induction.evaluation import Symbols, World
from choreproof.smt.induction.logic import SCHEME, Fact
from choreproof.smt.induction.systems import STATED
from choreproof.smt.induction.vocabulary import PHASE_1, PHASE_2

CLAIM, ENGINE = "induction-conformance", "conformance"

_OTHER_STEPS = "its steps are not those of the proof for all sizes, in which"
SILENT = "it does not offer all of its steps to `choose`, so they cannot be compared with the proof for all sizes"


class _Conforming(StepMachine[Any]):
    algorithm: ClassVar[int]
    facts: ClassVar[Sequence[Fact]] = STATED

    def abstract_system_allows_it(self) -> None:
        raise NotImplementedError

    @invariant()
    def check_lemmas(self) -> None:
        """The paper's lemmas are left to the machines that these extend."""
        self.abstract_system_allows_it()

    def require_facts(self, world: World, loop: str | None = None, moments: Sequence[Symbols] = ()) -> None:
        rounds = [world.at(now=now, next=after, any=now) for now, after in pairwise(moments)]
        always = [*rounds, world.at(any=moments[-1])] if loop else [world]
        for fact in self.facts:
            if fact.loop == loop and self.algorithm in fact.algorithms:
                holds = all(each.holds(fact.formula) for each in (rounds if fact.is_of_a_round else always))
                self.require_that(holds, f"{_OTHER_STEPS} {fact.meaning or fact.assumption or fact.formula}")

    def require_that(self, holds: bool, otherwise: str) -> None:
        if not holds:
            raise BrokenInvariant("abstract_system_allows_it", Instance.of(self.costs), otherwise)


class _ConformingPhase1(_Conforming):
    @after_a_step
    def abstract_system_allows_it(self) -> None:
        assert self.before is not None
        moments = evaluation.phase1_moments(self.costs, [self.before, self.state])
        self.require_facts(evaluation.instance_symbols(self.costs), PHASE_1, moments)


class EfxMoves(_ConformingPhase1, Phase1Machine):
    algorithm = 1


class Placements(_ConformingPhase1, LptMachine):
    algorithm = 2


class Ef1Moves(_ConformingPhase1, Ef1LoopMachine):
    algorithm = 3


class Turns(_Conforming, Phase2Machine):
    algorithm, after = 1, (1,)

    def first_state(self) -> Phase2State:
        self.history = [Phase2Machine.first_state(self)]
        return self.history[0]

    @after_a_step
    def abstract_system_allows_it(self) -> None:
        self.history.append(self.state)
        moments = evaluation.phase2_moments(self.history, self.turns)
        self.require_facts(evaluation.instance_symbols(self.costs), PHASE_2, moments[-2:])


class TurnsOfAlgorithm2(Turns):
    algorithm, after = 2, (2,)


class _WholeRuns(_Conforming):
    """One step is a whole algorithm. The steps that it offered to `choose` must conform, and must give its output."""

    cost_class = "restricted"

    @classmethod
    def most_steps(cls) -> int:
        return 1

    @initialize(costs=drawn_costs(), tie_break=TIE_BREAKS)
    def start(self, costs: list[list[Exact]], tie_break: int) -> None:
        self.rivals = Random(tie_break)
        self.break_ties(tie_break)
        self.begin(costs)

    def start_at_random(self, costs: list[list[Exact]], random: Random) -> None:
        self.start(costs, random.getrandbits(32))

    @rule()
    def end(self) -> None:
        self.advance()

    def first_state(self) -> Any:
        return type(self).step([list(row) for row in self.costs], choose=self.choose)

    def next_state(self) -> None:
        return None

    @always
    def abstract_system_allows_it(self) -> None:
        if self.finished:
            return
        partitions = self._partitions()
        states, agents = self._turns(partitions[-1])
        gets = {agent: j for j, agent in enumerate(states[-1].last) if agent is not None}
        gets |= {step.agent: step.bundle for step in self.chosen if isinstance(step, Give)}
        self.require_that(sorted(gets) == sorted(gets.values()) == list(range(self.n)), SILENT)
        replayed = [sorted(states[-1].bundles[gets[i]]) for i in range(self.n)]
        self.require_that(replayed == [sorted(bundle) for bundle in self.state], SILENT)
        is_once = sum(map(len, replayed)) == len(set().union(*replayed))
        self.require_that(is_once, f"{_OTHER_STEPS} no item is given twice")

        first, second = evaluation.phase1_moments(self.costs, partitions), evaluation.phase2_moments(states, agents)
        world = evaluation.instance_symbols(self.costs).at(start=first[0] | second[0], end=first[-1] | second[-1])
        rival = [self.rivals.randrange(self.n) for _ in range(self.m)]
        world |= {"rival": rival.__getitem__}
        world |= evaluation.phase3_symbols(world, [gets[i] for i in range(self.n)])
        self.require_facts(world, PHASE_1, first)
        self.require_facts(world, PHASE_2, second)
        self.require_facts(world)

    def _partitions(self) -> list[Allocation]:
        history = self._placements()
        if self.algorithm != 2:  # they only build the partition at which the loop starts
            del history[:-1]
        for step in self.chosen:
            if isinstance(step, Move):
                history.append(_moved(history[-1], step.item, step.least))
        return history

    def _placements(self) -> list[Allocation]:
        history: list[Allocation] = [((),) * self.n]
        for step in self.chosen:
            if isinstance(step, Place):
                history.append(add(history[-1], step.bundle, (step.item,)))
        return history

    def _turns(self, start: Allocation) -> tuple[list[Phase2State], list[int]]:
        steps = [step for step in self.chosen if isinstance(step, Modify)]
        history = [Phase2State(start, (None,) * self.n, ())]
        for agent, j, items in steps:
            bundles, last, _ = history[-1]
            history.append(Phase2State(add(bundles, j, items), (*last[:j], agent, *last[j + 1 :]), ()))
        return history, [step.agent for step in steps]


class Algorithm1(_WholeRuns):
    algorithm, step = 1, efx_mms


class Algorithm2(_WholeRuns):
    algorithm, step = 2, efx_lpt


class Algorithm3(_WholeRuns):
    algorithm, step = 3, ef1_mms_po


class Scheme(_WholeRuns):
    algorithm, step = SCHEME, ef1_ptas

    def _placements(self) -> list[Allocation]:
        """The scheme tries several partitions, so the one that it kept is read off the output, with moves undone."""
        bundles: Allocation = ((),) * self.n
        for step in reversed(self.chosen):
            if isinstance(step, Modify):
                bundles = add(bundles, step.bundle, tuple(set(self.state[step.agent]) - set(step.items)))
            elif isinstance(step, Move):
                bundles = _moved(bundles, step.item, step.big)
        return [bundles]


def _moved(bundles: Allocation, item: int, j: int) -> Allocation:
    return add(tuple(tuple(e for e in bundle if e != item) for bundle in bundles), j, (item,))


def conformance_result(machine: Machine, outcome: Outcome, effort: Effort) -> Result:
    """A breach refutes no claim, but the proofs then miss the code."""
    reason = outcome.error
    if failure := outcome.failure:
        said = failure.sentence.removesuffix(".")
        reason = f"{said[0].lower()}{said[1:]} (seen on the costs {written(failure.instance.costs)})"
    scope = Scope("restricted", *effort.size, edge_sizes=True, examples=outcome.loops, seed=effort.seed)
    return Result(CLAIM, Verdict.UNKNOWN if reason else Verdict.TESTED, ENGINE, scope, reason=reason)
