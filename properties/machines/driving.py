"""Running a state machine from a seed alone, as evidence for the paper's lemmas."""

import inspect
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Exact
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.core.scheduler.sweep import Size
from choreproof.core.user_code import one_line
from choreproof.properties.concrete.cpu_limit import patience, written
from choreproof.properties.fuzzing.generators import seeded
from choreproof.properties.machines.base import BrokenInvariant, StepMachine
from choreproof.properties.machines.phase1 import Ef1LoopMachine, LptMachine, Phase1Machine
from choreproof.properties.machines.phase2 import Phase2Machine

ENGINE = "machine"

Machine = type[StepMachine[Any]]

# For each machine: the lemmas that it samples, and the invariants that state each one.
INVARIANTS: dict[Machine, dict[str, tuple[str, ...]]] = {
    Phase1Machine: {
        "lemma-3.3": ("largest_load_never_rises", "squared_loads_fall", "ends_efx", "ends_within_the_share"),
    },
    LptMachine: {"lemma-3.6": ("stays_efx", "ends_near_the_share")},
    Phase2Machine: {
        "lemma-3.4": ("last_modifier_holds_her_favourite", "last_modifier_is_within_the_share"),
        "lemma-3.5": ("unmodified_bundles_stay_feasible",),
        "lemma-4.2": ("n0_is_as_large_as_n2",),
        "lemma-4.3": ("n0_and_n1_pay_at_most_the_optimum", "n2_pays_at_most_the_optimum"),
        "lemma-4.7": ("n2_pays_at_most_half_a_total",),
    },
    Ef1LoopMachine: {
        "obs-b.1": ("reduced_cost_never_rises", "least_load_never_falls"),
        "obs-b.2": ("big_is_never_least",),
        "lemma-b.3": ("rounds_are_bounded",),
    },
}

_SMALL_SIZES = ((2, 3), (3, 5), (4, 8))  # each gets a tenth of the loops, so that a failure is small where it can be


class Effort(NamedTuple):
    loops: int
    size: Size
    seed: int = 0
    patience: float | None = None  # CPU seconds for one loop


class Drive(NamedTuple):
    loops: int  # that ran to their end
    broken: BrokenInvariant | None = None
    error: str | None = None


def drive(machine: Machine, effort: Effort) -> Drive:
    """It checks the invariants that `always`, `after_a_step` and `at_the_end` made. Use it in a worker."""
    running = machine()
    running.pick = seeded(effort.seed)
    checks = [check for _, check in inspect.getmembers(machine) if hasattr(check, "failure")]
    with patience(effort.patience) as limit:
        for running.max_agents, running.max_items in _sizes(effort):
            costs = running.draw_costs()
            try:
                limit.call(partial(_run_loop, running, costs, checks), costs)
            except BrokenInvariant as broken:
                return Drive(running.loops, broken)
            except Undecided as doubt:
                return Drive(running.loops, error=str(doubt))
            except Exception as error:
                return Drive(running.loops, error=f"it raised {one_line(error)} on the costs {written(costs)}")
    return Drive(running.loops)


def _sizes(effort: Effort) -> Iterator[Size]:
    for loop in range(effort.loops):
        n, m = (*_SMALL_SIZES, *[effort.size] * 7)[10 * loop // effort.loops]
        yield min(n, effort.size[0]), min(m, effort.size[1])


def _run_loop(running: StepMachine[Any], costs: list[list[Exact]], checks: list[Callable[[Any], None]]) -> None:
    running.begin(costs)
    while True:
        for check in checks:
            check(running)
        if running.finished:
            return
        running.take_step()


def lemma_results(machine: Machine, outcome: Drive, effort: Effort) -> list[Result]:
    """A result for each lemma. A broken invariant refutes the lemma that it states, or else the machine's first."""
    lemmas = next(lemmas for base, lemmas in INVARIANTS.items() if issubclass(machine, base))
    if broken := outcome.broken:
        lemma = next((lemma for lemma, names in lemmas.items() if broken.invariant in names), next(iter(lemmas)))
        witness = Witness("invariant", "{detail}.", detail=getattr(machine, broken.invariant).failure)
        scope = Scope(machine.cost_class, broken.instance.n, broken.instance.m, seed=effort.seed)
        return [Result(lemma, Verdict.REFUTED, ENGINE, scope, Counterexample(broken.instance, None, witness))]
    scope = Scope(machine.cost_class, *effort.size, edge_sizes=True, examples=outcome.loops, seed=effort.seed)
    verdict = Verdict.UNKNOWN if outcome.error else Verdict.TESTED
    return [Result(lemma, verdict, ENGINE, scope, reason=outcome.error) for lemma in lemmas]
