"""`ratio`."""

from typing import Unpack

from choreproof.core.errors import InputError
from choreproof.core.instance import Instance
from choreproof.core.numbers import Exact
from choreproof.core.results import Verdict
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
from choreproof.reports.report import RatioReport


@n_from_weights
def ratio(
    target: str | Allocator,
    of: str,
    *,
    n: int = PROOF_SIZE[0],
    m: int = PROOF_SIZE[1],
    costs: str = "restricted",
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
) -> RatioReport:
    """Find the exact worst case of an algorithm, over all costs of a class up to n × m.

    The ratio is the best α for which the claim `of:α` holds: the least for chores, and the greatest for goods.

    Args:
        target: A function from costs to an allocation, `"file.py:name"`, or the name of a built-in.
        of: `"mms"`, `"efx"`, `"efx-nonzero"`, or for chores `"cost"`.
        n: The most agents. By default 3, or as many as there are weights.
        m: The most items.
        costs: The class of costs, such as `"additive"`.
        edge_sizes: Include one agent and no items.
        min_n: The fewest agents.
        min_m: The fewest items.
        positive: Only instances in which no cost is 0.
        assume: A function of the costs, or `"file.py:name"`. Only instances on which it is true count.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n. A target with a
            parameter `weights` is given them.
        partial: Items may stay unallocated. Shares, totals and `po` still range over all items.
        max_cost: Only whole costs from 0 to this. The real code then runs on every instance, so any code will do.
        assume_symmetry: Assume that renaming agents or items changes nothing, which is quicker. By default only a
            built-in is taken to be symmetric.
        epsilon: The accuracy of `ef1-ptas`.
        timeout, jobs, resume, scheduler, export, cross_check: As the command-line options of the same names.

    Returns:
        A report with the `ratio`, whether it is `attained` or only approached, and an `instance` with its
        `allocation` that attains it or comes close. There is no instance where every factor holds. The search stops
        once no factor holds, so `attained` then speaks of that instance alone. Unless the verdict is `proved`,
        the ratio is only the worst that was seen. A target that crashes is `refuted`.

    Raises:
        InputError: An argument is wrong, or no instance meets the preconditions.

    Example:
        >>> report = ratio("efx-mms", "cost", n=2, m=2, jobs=1)
        >>> report.ratio, report.attained
        (2, True)
    """
    from choreproof.properties.hints import with_partial_hint
    from choreproof.smt.code.measures import MEASURES, as_factor
    from choreproof.smt.code.ratio import worst_ratio

    run, subject = start_run(**options), make_target(target, epsilon, weights, partial)
    if not isinstance(of, str) or of not in MEASURES:
        raise InputError(f"unknown ratio {of!r}: choose from {', '.join(MEASURES)}")
    domain = make_domain(costs, n, m, edge_sizes, min_n, min_m, positive, assume, goods, max_cost, subject)
    claims_for(subject, f"{of}:1", domain.goods)  # refuses what is for chores only, or takes no weights
    symmetric = is_symmetric(subject, assume_symmetry)
    with imported_once(domain.assume, subject):
        result, worst = worst_ratio(subject, of, domain, run, symmetric=symmetric)
    results = with_partial_hint([result])
    if worst is None:
        factor = as_factor(0, domain.goods) if result.verdict == Verdict.PROVED else None
        return RatioReport(results, factor, False, None, None, target=subject)
    factor, instance = as_factor(worst.bar.ratio, domain.goods), Instance.of(worst.costs)
    return RatioReport(results, factor, worst.bar.attained, instance, worst.allocation, target=subject)
