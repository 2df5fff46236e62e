"""`fuzz`."""

from collections.abc import Sequence

from choreproof.core.errors import InputError
from choreproof.core.numbers import Exact
from choreproof.core.results import Result
from choreproof.core.scheduler.preload import imported_once
from choreproof.core.targets import Allocator
from choreproof.core.user_code import Function
from choreproof.core.weights import WeightsSource
from choreproof.default_limits import FUZZ_EXAMPLES, FUZZ_SIZE
from choreproof.options import claims_for, make_domain, make_target, n_from_weights, start_run
from choreproof.properties.claims import Claim, Claims
from choreproof.pytest_plugin.guard import current_guard
from choreproof.reports.report import Report


@n_from_weights
def fuzz(
    target: str | Allocator,
    claims: Claims | None = None,
    *,
    n: int = FUZZ_SIZE[0],
    m: int = FUZZ_SIZE[1],
    costs: str = "restricted",
    examples: int = FUZZ_EXAMPLES,
    seed: int = 0,
    numbers: str = "exact",
    edge_sizes: bool = False,
    min_n: int | None = None,
    min_m: int | None = None,
    positive: bool = False,
    assume: str | Function | None = None,
    goods: bool = False,
    weights: WeightsSource | None = None,
    partial: bool = False,
    max_cost: int | None = None,
    epsilon: Exact | str | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
) -> Report:
    """Look for a counterexample to each claim among sampled instances. Finding none is no proof.

    Args:
        target: A function from `costs[agent][item]` to one bundle for each agent, its `file.py:name`, or the name of
            a built-in algorithm.
        claims: One claim or several, such as `"ef1"` or `["efx", "mms:4/3"]`. A built-in has claims of its own.
        n: The most agents. By default 4, or as many as there are weights.
        m: The most items.
        costs: The class of costs, such as `"restricted"`, `"identical"` or `"additive"`.
        examples: How many instances to try.
        seed: The same seed repeats the run.
        numbers: What the target is given: `"exact"` for `int`s and `Fraction`s, or `"float"` for everyday floats.
        edge_sizes: Also try one agent, and no items.
        min_n: The fewest agents.
        min_m: The fewest items.
        positive: Leave out instances in which some cost is 0.
        assume: A function of the costs, or its `file.py:name`. Only instances on which it is true are tried.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n. A target with a
            parameter `weights` is given them.
        partial: Items may stay unallocated. Shares, totals and `po` still range over all items.
        max_cost: Only whole costs from 0 to this.
        epsilon: The ε of `ef1-ptas`.
        timeout: A limit in seconds for the whole search.
        jobs: How many processes to use. The result does not depend on it.

    Returns:
        A report with one result for each claim: `refuted` with a small counterexample, `tested` or `unknown`.

    Example:
        >>> def deal(costs):
        ...     return [list(range(i, len(costs[0]), len(costs))) for i in range(len(costs))]
        >>> report = fuzz(deal, "ef1", costs="identical")
        >>> print(report.verdict, report.results[0].counterexample.costs)
        refuted ((1, 0, 1), (1, 0, 1))
    """
    from choreproof.properties.fuzzing.fuzzer import check_options, sample
    from choreproof.properties.hints import with_hints, with_partial_hint
    from choreproof.smt.code.lazy_diagnosis import LAZY_DIAGNOSIS

    check_options(examples, seed, numbers)
    run, guard = start_run(timeout=timeout, jobs=jobs), current_guard()
    subject = make_target(target, epsilon, weights, partial)
    if subject.built_in and numbers == "float":
        raise InputError(f"{subject.built_in} takes exact numbers only")
    asked = claims_for(subject, claims, goods)
    domain = make_domain(costs, n, m, edge_sizes, min_n, min_m, positive, assume, goods, max_cost, subject)
    count = guard.more_examples(examples)

    def search(rest: Sequence[Claim]) -> list[Result]:
        found = sample(subject, rest, domain, run, examples=count, seed=seed, numbers=numbers, diagnosis=LAZY_DIAGNOSIS)
        return with_hints(subject, rest, found, domain, run)

    with imported_once(domain.assume, *(claim.predicate for claim in asked), subject):
        results = guard.results(subject, asked, domain, run, search, numbers)
    return Report(with_partial_hint(results), target=subject, claims=asked)
