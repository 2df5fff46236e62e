"""The model engine: one small query for each shape and claim."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from choreproof.properties.claims import Claim
from choreproof.properties.classes import CostClass
from choreproof.properties.errors import InputError, Undecided
from choreproof.properties.numbers import Allocation, Matrix, simplest
from choreproof.properties.replay import every_attempt
from choreproof.properties.results import Counterexample, Result
from choreproof.properties.targets import Target
from choreproof.smt.models.formulas import ALGORITHMS, ZERO, Runs
from choreproof.smt.models.shapes import Shape, shape_count, shapes
from choreproof.smt.scheduler.settings import Run
from choreproof.smt.scheduler.sweep import Size, Sizes, settle
from choreproof.smt.smtlib import Query, any_way
from choreproof.smt.solver import Model, Solver, small_model
from choreproof.smt.violations import violations

ENGINE = "model"

_MATCHES = "the formula matches the code, as the tests check"
_LOOP = "Phase 1's loop ends, and keeps the partition optimal (Lemma 3.3, Lemma B.3)"


def has_model(target: Target, costs: CostClass) -> bool:
    return target.built_in in ALGORITHMS and costs.name == "restricted"


def prove_model(target: Target, claims: Sequence[Claim], sizes: Sizes, run: Run) -> list[Result]:
    if not has_model(target, sizes.costs):
        raise InputError(f"the model engine serves {', '.join(ALGORITHMS)} on restricted costs: use the code engine")
    name = str(target.built_in)
    assumptions = (_MATCHES, _LOOP) if ALGORITHMS[name].optimal else (_MATCHES,)
    scope = sizes.scope(ties="every tie-break and order of agents", assumptions=assumptions)
    return settle(ModelSearch(name, run.solver), claims, sizes, run, ENGINE, scope)


@dataclass(frozen=True)
class ModelSearch:
    algorithm: str
    solver: Solver

    @property
    def identity(self) -> str:
        return repr(self)

    def cases(self, size: Size) -> Iterator[Shape | None]:
        """None is the size's control."""
        yield from shapes(*size)
        yield None

    def count(self, size: Size) -> int:
        return shape_count(*size) + 1

    def decide(self, size: Size, case: Shape | None, goal: tuple[Claim, ...]) -> dict[Claim, Counterexample] | None:
        if case is None:
            self._control(size)
            return None
        return {claim: example for claim in goal if (example := self._refute(case, claim))} or None

    def _control(self, size: Size) -> None:
        """The premises can be met: a claim that is too strong is refuted, by a run that the real code repeats."""
        n, m = size
        too_strong = Claim("ef") if n > 1 else Claim("cost", 0)
        one_costly_item = Shape((1, *[0] * (n - 1)), (*[0] * (n - 1), m - 1))
        if m and not self._refute(one_costly_item, too_strong, "control-"):
            raise Undecided(f"an error in choreproof: the model's control was not refuted at {n} × {m}")

    def _refute(self, shape: Shape, claim: Claim, prefix: str = "") -> Counterexample | None:
        runs = Runs(ALGORITHMS[self.algorithm], shape)
        sizes = "-".join("_".join(map(str, part)) for part in shape)
        name = f"{prefix}{self.algorithm}-{claim.kind}-{str(claim.factor).replace('/', '_')}-{sizes}"
        # Most shapes fall to the relaxed query, which leaves out everything that is exponentially long.
        for relaxed, suffix in ((True, "-relaxed"), (False, "")):
            question = any_way(violations(claim, runs.table()), relaxed=relaxed)
            query = runs.query(name + suffix, question, relaxed=relaxed)
            if not self.solver.is_satisfiable(query):
                return None
        return self._replay(runs, query, claim)

    def _replay(self, runs: Runs, query: Query, claim: Claim) -> Counterexample:
        open_costs = [cost for row in runs.costs for cost in row if cost.startswith("c")]
        model = small_model(query, [f"x_{e}" for e in range(runs.m)], [*open_costs, *runs.switches])
        if model is not None:
            costs, allocation = read_run(runs, model)
            for done in every_attempt(Target(self.algorithm), costs):
                if done.outcome == allocation and (example := done.counterexample(claim, costs)):
                    return example
        raise Undecided(f"an error in choreproof: the model's counterexample to {claim} did not replay in the code")


def read_run(runs: Runs, model: Model) -> tuple[Matrix, Allocation]:
    costs = [[0 if cost == ZERO else simplest(Fraction(model[cost])) for cost in row] for row in runs.costs]
    bundles = [
        (*bundle, *(e for i, batch in enumerate(runs.batches) if model[f"pick_{i}_{j}"] for e in batch))
        for j, bundle in enumerate(runs.bundles)
    ]
    return costs, tuple(bundles[j] for i in runs.agents for j in runs.agents if model[f"gets_{i}_{j}"])
