"""The searches, as Python functions. The commands of the same names call these."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from choreproof.defaults import FUZZ_EXAMPLES, FUZZ_SIZE, PROOF_SIZE
from choreproof.guard import current_guard
from choreproof.outcome import InstanceReport, RatioReport, Report
from choreproof.properties.claims import Claim, parse_claims
from choreproof.properties.classes import cost_class
from choreproof.properties.errors import InputError
from choreproof.properties.instance import Instance
from choreproof.properties.numbers import Exact
from choreproof.properties.results import Result, Verdict
from choreproof.properties.targets import Allocator, Target
from choreproof.settings import PathLike, SearchOptions, make_target, start_run
from choreproof.smt.scheduler.settings import Run
from choreproof.smt.scheduler.sweep import Sizes

if TYPE_CHECKING:
    from choreproof.properties.numbers import Matrix

Claims = str | Iterable[str]


def prove(
    target: str | Allocator,
    claims: Claims | None = None,
    *,
    n: int = PROOF_SIZE[0],
    m: int = PROOF_SIZE[1],
    costs: str = "restricted",
    engine: str = "code",
    edge_sizes: bool = False,
    assume_symmetry: bool | None = None,
    epsilon: Exact | str | None = None,
    **options: Unpack[SearchOptions],
) -> Report:
    """Prove each claim for all costs of the class up to n × m, or refute it."""
    run, guard = start_run(**options), current_guard()
    subject = make_target(target, epsilon)
    asked = _claims(subject, claims)
    sizes = guard.deepened(Sizes(cost_class(costs), n, m, edge_sizes))
    if engine not in ("code", "model"):
        raise InputError(f"unknown engine {engine!r}: choose code or model")
    if engine == "code" and (run.solver.export or run.solver.cross_check):
        raise InputError("the code engine has no queries to export or cross-check: use the model engine")

    def search(open_claims: Sequence[Claim]) -> list[Result]:
        if engine == "model":
            from choreproof.smt.models.proofs import prove_model

            return prove_model(subject, open_claims, sizes, run)
        return _prove_or_sample(subject, open_claims, sizes, run, _is_symmetric(subject, assume_symmetry))

    return guard.report(subject, asked, sizes, run, search)


def fuzz(
    target: str | Allocator,
    claims: Claims | None = None,
    *,
    n: int = FUZZ_SIZE[0],
    m: int = FUZZ_SIZE[1],
    costs: str = "restricted",
    examples: int = FUZZ_EXAMPLES,
    seed: int = 0,
    edge_sizes: bool = False,
    epsilon: Exact | str | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
) -> Report:
    """Look for a counterexample to each claim among sampled instances up to n × m."""
    run, guard = start_run(timeout=timeout, jobs=jobs), current_guard()
    subject = make_target(target, epsilon)
    asked = _claims(subject, claims)
    sizes = Sizes(cost_class(costs), n, m, edge_sizes)
    count = guard.more_examples(examples)
    return guard.report(subject, asked, sizes, run, lambda rest: _sample(subject, rest, sizes, count, seed, run))


def replay(
    target: str | Allocator,
    claims: Claims,
    instance: "PathLike | Instance | Matrix",
    *,
    choices: Sequence[int] = (),
    epsilon: Exact | str | None = None,
    timeout: float | None = None,
) -> Report:
    """Run the target on one instance, with the answers of `choose` that a counterexample recorded."""
    from choreproof.files import load_instance
    from choreproof.smt.reruns import rerun

    run, subject = start_run(timeout=timeout), make_target(target, epsilon)
    results = rerun(subject, parse_claims(claims), load_instance(instance), choices, run)
    return Report(tuple(results), target=subject)


def exists(
    *question: Any,
    claims: Claims | None = None,
    instance: "PathLike | Instance | Matrix | None" = None,
    n: int | None = None,
    m: int | None = None,
    costs: str | None = None,
    edge_sizes: bool = False,
    free: Any = None,
    item_costs: PathLike | None = None,
    **options: Unpack[SearchOptions],
) -> Report:
    """Is there an allocation that meets all the claims at once?

    `exists(claims, costs=…, n=…, m=…)` asks about every instance of a class, and `exists(instance, claims)` about one.
    """
    run, given = start_run(**options), list(question)
    if claims is None and given:
        claims = given.pop()
    if instance is None and given:
        instance = given.pop()
    if given:
        raise TypeError("exists takes claims, or an instance and claims")
    asked = parse_claims(claims or ())
    if instance is None:
        from choreproof.smt.existence.classes import exists_for_class

        if free or item_costs:
            raise InputError("free bids and item costs apply to a file of bids, and none was given")
        bounds = (PROOF_SIZE[0] if n is None else n, PROOF_SIZE[1] if m is None else m)
        return Report((exists_for_class(asked, Sizes(cost_class(costs or "restricted"), *bounds, edge_sizes), run),))

    from choreproof.files import load_instance
    from choreproof.smt.existence.instances import exists_for_instance

    if edge_sizes or (n, m, costs, run.resume, run.cluster) != (None,) * 5:
        raise InputError("sizes, a class of costs, resuming and a cluster apply to a class, and not to one instance")
    notes: list[str] = []
    loaded = load_instance(instance, free=free, item_costs=item_costs, notes=notes)
    result, allocation = exists_for_instance(asked, loaded, run)
    return InstanceReport((replace(result, warning="; ".join(notes) or None),), loaded, allocation)


def ratio(
    target: str | Allocator,
    of: str,
    *,
    n: int = PROOF_SIZE[0],
    m: int = PROOF_SIZE[1],
    costs: str = "restricted",
    edge_sizes: bool = False,
    assume_symmetry: bool | None = None,
    epsilon: Exact | str | None = None,
    **options: Unpack[SearchOptions],
) -> RatioReport:
    """The exact worst case up to n × m: of social cost to the least (`"cost"`), or of a cost to the share (`"mms"`)."""
    from choreproof.smt.code.ratios import MEASURES, worst_ratio

    run, subject = start_run(**options), make_target(target, epsilon)
    if of not in MEASURES:
        raise InputError(f"unknown ratio {of!r}: choose {' or '.join(MEASURES)}")
    sizes = Sizes(cost_class(costs), n, m, edge_sizes)
    result, worst = worst_ratio(subject, of, sizes, run, symmetric=_is_symmetric(subject, assume_symmetry))
    if worst is None:
        return RatioReport((result,), None, False, None, None, target=subject)
    return RatioReport((result,), *worst.bar, Instance.of(worst.costs), worst.allocation, target=subject)


def _claims(target: Target, claims: Claims | None) -> tuple[Claim, ...]:
    return parse_claims(target.default_claims if claims is None else claims)


def _is_symmetric(target: Target, assumed: bool | None) -> bool:
    return target.built_in is not None if assumed is None else assumed


def _prove_or_sample(target: Target, claims: Sequence[Claim], sizes: Sizes, run: Run, symmetric: bool) -> list[Result]:
    """Where the code cannot be followed, sampling may still refute it."""
    from choreproof.smt.code.proofs import prove_code

    results = dict(zip(claims, prove_code(target, claims, sizes, run, symmetric=symmetric)))
    undecided = [claim for claim in claims if results[claim].verdict == Verdict.UNKNOWN]
    if undecided and not run.reason_to_stop():
        for claim, sampled in zip(undecided, _sample(target, undecided, sizes, FUZZ_EXAMPLES, 0, run)):
            if sampled.verdict == Verdict.REFUTED:
                results[claim] = sampled
            elif sampled.verdict == Verdict.TESTED:
                reason = f"{results[claim].reason}; {sampled.scope.examples} samples found no counterexample"
                results[claim] = replace(results[claim], reason=reason)
    return list(results.values())


def _sample(target: Target, claims: Sequence[Claim], sizes: Sizes, examples: int, seed: int, run: Run) -> list[Result]:
    from choreproof.smt.sampling import sample

    return sample(
        target, claims, sizes.costs, n=sizes.n, m=sizes.m, edge=sizes.edge, examples=examples, seed=seed, run=run
    )
