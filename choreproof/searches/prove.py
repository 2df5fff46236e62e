"""`prove`."""

from collections.abc import Sequence
from typing import Unpack

from choreproof.core.errors import InputError
from choreproof.core.numbers import Exact
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.preload import imported_once
from choreproof.core.targets import Allocator
from choreproof.core.user_code import Function
from choreproof.core.weights import WeightsSource
from choreproof.default_limits import PROOF_SIZE
from choreproof.options import (
    SearchOptions,
    claims_for,
    is_symmetric,
    make_domain,
    make_target,
    n_from_weights,
    start_run,
)
from choreproof.properties.claims import Claim, Claims
from choreproof.properties.concrete.trials import Trials
from choreproof.pytest_plugin.guard import current_guard
from choreproof.reports.report import Report


@n_from_weights
def prove(
    target: str | Allocator,
    claims: Claims | None = None,
    *,
    n: int = PROOF_SIZE[0],
    m: int = PROOF_SIZE[1],
    costs: str = "restricted",
    engine: str = "code",
    edge_sizes: bool = False,
    min_n: int | None = None,
    min_m: int | None = None,
    positive: bool = False,
    assume: str | Function | None = None,
    goods: bool = False,
    weights: WeightsSource | None = None,
    partial: bool = False,
    max_cost: int | None = None,
    assume_symmetry: bool | None = None,
    epsilon: Exact | str | None = None,
    **options: Unpack[SearchOptions],
) -> Report:
    """Prove each claim for all costs of a class up to n agents and m items, or refute it.

    Args:
        target: A function from `costs[agent][item]` to one bundle for each agent, its `file.py:name`, or the name of
            a built-in algorithm.
        claims: One claim or several, such as `"ef1"`, `["efx", "mms:4/3"]`, or a function of the costs and the
            allocation. A built-in has claims of its own.
        n: The most agents. By default 3, or as many as there are weights.
        m: The most items.
        costs: The class of costs, such as `"restricted"`, `"identical"`, `"additive"` or `"ordered"`.
        engine: `"code"` follows the Python itself. `"model"` uses a formula of a built-in, and reaches further.
        edge_sizes: Also cover one agent, and no items.
        min_n: The fewest agents.
        min_m: The fewest items.
        positive: Leave out instances in which some cost is 0.
        assume: A function of the costs, or its `file.py:name`. Only instances on which it is true are covered.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n. A target with a
            parameter `weights` is given them.
        partial: Items may stay unallocated. Shares, totals and `po` still range over all items.
        max_cost: Only whole costs from 0 to this. The real code then runs on every instance, so any code will do.
        assume_symmetry: Search only one of the instances that differ by renaming agents or items. The assumption is
            tested, and dropped if it fails. It is on for the built-ins alone by default.
        epsilon: The ε of `ef1-ptas`.
        timeout: A limit in seconds for the whole search; 600 by default.
        jobs: How many processes to use. The result does not depend on it.
        resume: A file in which finished cases are recorded, and from which they are skipped.
        scheduler: The address of a Dask cluster to send the cases to.
        export: For the model engine, a folder to write the solver's queries to.
        cross_check: For the model engine, have cvc5 decide each query too.

    Returns:
        A report with one result for each claim: `proved` with its scope, `refuted` with a small counterexample, or
        `unknown` with the reason.

    Example:
        >>> def cheapest(costs):
        ...     owners = [column.index(min(column)) for column in zip(*costs)]
        ...     return [[e for e, owner in enumerate(owners) if owner == i] for i in range(len(costs))]
        >>> [str(result.verdict) for result in prove(cheapest, ["po", "ef1"], n=2, m=3).results]
        ['proved', 'refuted']
    """
    from choreproof.properties.hints import with_hints, with_partial_hint

    run, guard = start_run(**options), current_guard()
    subject = make_target(target, epsilon, weights, partial)
    asked = claims_for(subject, claims, goods)
    domain = make_domain(costs, n, m, edge_sizes, min_n, min_m, positive, assume, goods, max_cost, subject)
    domain = guard.deepened(domain)
    if engine not in ("code", "model"):
        raise InputError(f"unknown engine {engine!r}: choose code or model")
    if engine == "model" and max_cost is not None:
        raise InputError("max_cost runs the real code, so it cannot be used with the model engine")
    if engine == "code" and (run.export or run.cross_check):
        raise InputError("the code engine has no queries to export or cross-check: use the model engine")

    def search(open_claims: Sequence[Claim]) -> list[Result]:
        from choreproof.smt.code.lazy_diagnosis import LAZY_DIAGNOSIS

        trials = Trials(subject, domain, diagnosis=LAZY_DIAGNOSIS)
        if engine == "model":
            from choreproof.properties.concrete.challenge import challenged
            from choreproof.smt.models.shape_search import prove_model

            results = dict(zip(open_claims, prove_model(subject, open_claims, domain, run)))
            proofs = {claim: result for claim, result in results.items() if result.verdict == Verdict.PROVED}
            return list((results | challenged(trials, proofs, run)).values())
        if max_cost is not None:
            from choreproof.properties.concrete.enumeration import prove_by_enumeration

            found = prove_by_enumeration(trials, open_claims, run)
        else:
            from choreproof.smt.code.prove import prove_and_challenge

            symmetric = is_symmetric(subject, assume_symmetry)
            found = prove_and_challenge(subject, open_claims, domain, run, symmetric=symmetric)
        return with_hints(subject, open_claims, found, domain, run)

    with imported_once(domain.assume, *(claim.predicate for claim in asked), subject):
        return Report(
            with_partial_hint(guard.results(subject, asked, domain, run, search)), target=subject, claims=asked
        )
