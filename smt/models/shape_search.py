"""The model engine: a few small queries for each shape and claim."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import Allocation, Matrix, simplest
from choreproof.core.results import Counterexample, Result
from choreproof.core.scheduler.run import Run
from choreproof.core.scheduler.sweep import Size, settle
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES, CostClass
from choreproof.properties.concrete.replay import every_attempt
from choreproof.properties.domain import Domain
from choreproof.smt.models.formulas import ALGORITHMS, ZERO, Runs
from choreproof.smt.models.shapes import Shape, bundle_shapes, shapes
from choreproof.smt.smtlib import Query, any_way
from choreproof.smt.solver import Model, Solver, find_model, small_model
from choreproof.smt.violations import violations

ENGINE = "model"

_MATCHES = "the formula matches the code, as the tests check"
_LOOP = "Phase 1's loop ends, and keeps the partition optimal (Lemma 3.3, Lemma B.3)"


def has_model(target: Target, costs: CostClass, claims: Sequence[Claim] = ()) -> bool:
    """Whether the model engine serves this question."""
    if target.built_in not in ALGORITHMS or costs is not CLASSES["restricted"]:
        return False
    try:
        _check_claims(str(target.built_in), claims)
    except InputError:
        return False
    return True


def _check_claims(algorithm: str, claims: Sequence[Claim]) -> None:
    """State each claim for one small shape, so that most refusals come before the search."""
    runs = Runs(ALGORITHMS[algorithm], Shape((2, 1), (1, 0)))
    for claim in claims:
        any_way(violations(claim, runs.table(claim)))


def prove_model(target: Target, claims: Sequence[Claim], domain: Domain, run: Run) -> list[Result]:
    if not has_model(target, domain.costs):
        raise InputError(
            f"the model engine serves {', '.join(ALGORITHMS)} on restricted costs with zeros: use the code engine"
        )
    if domain.assume:
        raise InputError("the model engine cannot follow a precondition of your own: use the code engine")
    name = str(target.built_in)
    _check_claims(name, claims)
    assumptions = (_MATCHES, _LOOP) if ALGORITHMS[name].optimal else (_MATCHES,)
    scope = domain.scope(ties="every tie-break and order of agents", assumptions=assumptions)
    return settle(ModelSearch(name, Solver.of(run)), claims, domain, run, ENGINE, scope)


@dataclass(frozen=True)
class ModelSearch:
    algorithm: str
    solver: Solver

    @property
    def identity(self) -> str:
        return repr(self)

    def cases(self, size: Size) -> Iterator[tuple[int, ...] | None]:
        """The sizes of the Phase 1 bundles, and then None for the control."""
        yield from bundle_shapes(*size)
        yield None

    def count(self, size: Size) -> int:
        return sum(1 for _ in self.cases(size))

    def decide(
        self, size: Size, case: tuple[int, ...] | None, goal: tuple[Claim, ...]
    ) -> dict[Claim, Counterexample] | None:
        if case is None:
            self._control(size)
            return None
        for claim in goal:
            if example := self._refute(shapes(case, size[1]), claim):
                return {claim: example}
        return None

    def _control(self, size: Size) -> None:
        """The premises can be met: a claim that is too strong is refuted, by a run that the real code repeats."""
        n, m = size
        too_strong = Claim("ef") if n > 1 else Claim("cost", 0)
        one_costly_item = Shape((1, *[0] * (n - 1)), (*[0] * (n - 1), m - 1))
        if m and not self._refute([one_costly_item], too_strong, control=True):
            raise Undecided(f"an error in choreproof: the model's control was not refuted at {n} × {m}")

    def _refute(self, candidates: Iterable[Shape], claim: Claim, *, control: bool = False) -> Counterexample | None:
        """The candidates have the same bundle sizes."""
        for shape in candidates:
            runs = Runs(ALGORITHMS[self.algorithm], shape)
            bundles, batches = ("_".join(map(str, sizes)) for sizes in shape)
            name = f"{'control-' * control}{self.algorithm}-{claim.kind}-{claim.factor}-{bundles}".replace("/", "_")
            question = any_way(violations(claim, runs.table(claim)), relaxed=True)
            if runs.concerns_batch_items(question):
                possible = self.solver.is_satisfiable(runs.relaxed_query(f"{name}-{batches}-relaxed", question))
            else:
                possible = _outline_is_possible(self, shape.bundle_sizes, name, question)
            if possible:
                query = runs.query(f"{name}-{batches}", any_way(violations(claim, runs.table(claim))))
                if self.solver.is_satisfiable(query):
                    return self._replay(runs, query, claim, control)
        return None

    def _replay(self, runs: Runs, query: Query, claim: Claim, control: bool) -> Counterexample:
        open_costs = [cost for row in runs.costs for cost in row if cost.startswith("c")]
        items, others = [f"x_{e}" for e in range(runs.m)], [*open_costs, *runs.switches]
        model = find_model(query, [*items, *others]) if control else small_model(query, items, others)
        if model is not None:
            costs, allocation = read_run(runs, model)
            for done in every_attempt(Target(self.algorithm), costs):
                if done.outcome == allocation and (example := done.counterexample(claim, costs)):
                    return example
        raise Undecided(f"an error in choreproof: the model's counterexample to {claim} did not replay in the code")


@lru_cache(4096)
def _outline_is_possible(search: ModelSearch, bundle_sizes: tuple[int, ...], name: str, question: str) -> bool:
    """The relaxed query is the same for all sizes of batch, so it is built as if they were empty."""
    runs = Runs(ALGORITHMS[search.algorithm], Shape(bundle_sizes, (0,) * len(bundle_sizes)))
    return search.solver.is_satisfiable(runs.relaxed_query(f"{name}-outline", question))


def read_run(runs: Runs, model: Model) -> tuple[Matrix, Allocation]:
    costs = [[0 if cost == ZERO else simplest(Fraction(model[cost])) for cost in row] for row in runs.costs]
    bundles = [
        (*bundle, *(e for i, batch in enumerate(runs.batches) if model[f"pick_{i}_{j}"] for e in batch))
        for j, bundle in enumerate(runs.bundles)
    ]
    return costs, tuple(bundles[j] for i in runs.agents for j in runs.agents if model[f"gets_{i}_{j}"])
