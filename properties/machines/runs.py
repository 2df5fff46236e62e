"""Running a state machine outside a test suite, as evidence for the paper's lemmas. Call these in a worker."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import Exact, written
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.core.scheduler.sweep import Size
from choreproof.core.user_code import one_line
from choreproof.properties.concrete.cpu_limit import cpu_limit
from choreproof.properties.machines.base import BrokenInvariant, StepMachine, wrong
from choreproof.properties.machines.phase1 import Ef1LoopMachine, LptMachine, Phase1Machine
from choreproof.properties.machines.phase2 import Phase2Machine
from choreproof.properties.machines.small_first import run_small_first

ENGINE = "machine"

_PLAIN_LOOPS_FOR_EACH_EXAMPLE = 15

Machine = type[StepMachine[Any]]

# For each machine: the lemmas that it tests, and the invariants that state each one.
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


class Effort(NamedTuple):
    loops: int  # about; Hypothesis draws one in sixteen, which takes half of the time
    size: Size  # the most agents and items
    seed: int = 0
    cpu_seconds: float | None = None  # for one step


class Failure(NamedTuple):
    step: str  # the name of the step function
    invariant: str
    lemma: str | None  # the one that the invariant states, or else the machine's first, which rests on it
    instance: Instance
    witness: Witness
    program: str  # Python that fails in the same way

    @property
    def sentence(self) -> str:
        return self.witness.sentence(self.instance)


class Outcome(NamedTuple):
    loops: int  # that ran to their end
    failure: Failure | None = None
    error: str | None = None  # a step raised, or did not end


class _GivenUp(BaseException):
    """Passes through Hypothesis, which would otherwise wait for a step that never ends at each attempt to shrink."""


def search(machine: Machine, effort: Effort) -> Outcome:
    """Run the machine as its `TestCase` does, but so that the outcome depends on the arguments alone."""
    loops = 0
    latest: list[list[Exact]] = []  # the costs of the current loop

    class Counted(machine):  # type: ignore[valid-type,misc]
        max_agents, max_items = effort.size

        def begin(self, costs: list[list[Exact]]) -> None:
            latest[:] = costs
            in_time(lambda: machine.begin(self, costs))

        def take_step(self) -> None:
            nonlocal loops
            in_time(lambda: machine.take_step(self))
            loops += self.finished

    def in_time(action: Callable[[], None]) -> None:
        try:
            limit.call(action, latest)
        except Undecided as doubt:
            raise _GivenUp(str(doubt)) from None

    Counted.__name__ = machine.__name__  # Hypothesis prints it
    with cpu_limit(effort.cpu_seconds) as limit, _no_storage():
        try:
            examples = -(-effort.loops // (1 + _PLAIN_LOOPS_FOR_EACH_EXAMPLE))
            options = _settings(examples, 1 + Counted.most_steps())
            run_small_first(hypothesis.seed(effort.seed)(Counted), options, effort.loops - examples, effort.seed)
        except BrokenInvariant as broken:
            return Outcome(loops, _failure(machine, broken))
        except _GivenUp as doubt:
            return Outcome(loops, error=str(doubt))
        except Exception as error:
            return Outcome(loops, error=_raised(error, latest))
    return Outcome(loops)


def _settings(runs: int, steps: int) -> hypothesis.settings:
    """Every setting is given, so none comes from a profile."""
    return hypothesis.settings(
        max_examples=runs,
        stateful_step_count=steps,
        phases=[Phase.generate, Phase.shrink],
        backend="hypothesis",
        database=None,
        deadline=None,
        derandomize=False,
        observability=False,
        print_blob=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.normal,
    )


@contextmanager
def _no_storage() -> Iterator[None]:
    """Even with no database, Hypothesis would leave its caches in a folder `.hypothesis`."""
    with TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)


def run_on(machine: Machine, costs: list[list[Exact]], seed: int = 0, cpu_seconds: float | None = None) -> Outcome:
    """One loop on the given restricted costs, with random choices. No share is searched for, so they may be large."""
    running = machine()
    running.exact_shares = False
    with cpu_limit(cpu_seconds) as limit:
        try:
            limit.call(lambda: running.run_loop(costs, seed), costs)
        except BrokenInvariant as broken:
            return Outcome(0, _failure(machine, broken))
        except Undecided as doubt:
            return Outcome(0, error=str(doubt))
        except Exception as error:
            return Outcome(0, error=_raised(error, costs))
    return Outcome(running.loops)


def _raised(error: Exception, costs: list[list[Exact]]) -> str:
    return f"it raised {one_line(error)} on the costs {written(costs)}"


def _failure(machine: Machine, broken: BrokenInvariant) -> Failure:
    program = "\n".join(note for note in getattr(broken, "__notes__", ()) if note.startswith(("state", "from ")))
    lemmas = _lemmas(machine)
    lemma = next((lemma for lemma in lemmas if broken.invariant in lemmas[lemma]), next(iter(lemmas), None))
    step = getattr(machine.step, "__name__", "step")
    return Failure(step, broken.invariant, lemma, broken.instance, wrong(broken.detail, broken.agent), program)


def _lemmas(machine: Machine) -> dict[str, tuple[str, ...]]:
    return next((lemmas for base, lemmas in INVARIANTS.items() if issubclass(machine, base)), {})


def lemma_results(machine: Machine, outcome: Outcome, effort: Effort) -> list[Result]:
    """A result for each of the machine's lemmas, or for the one that failed."""
    if (failure := outcome.failure) and failure.lemma:
        scope = Scope(machine.cost_class, failure.instance.n, failure.instance.m, seed=effort.seed)
        example = Counterexample(failure.instance, None, failure.witness)
        return [Result(failure.lemma, Verdict.REFUTED, ENGINE, scope, example)]
    scope = Scope(machine.cost_class, *effort.size, edge_sizes=True, examples=outcome.loops, seed=effort.seed)
    verdict = Verdict.UNKNOWN if outcome.error else Verdict.TESTED
    return [Result(lemma, verdict, ENGINE, scope, reason=outcome.error) for lemma in _lemmas(machine)]
