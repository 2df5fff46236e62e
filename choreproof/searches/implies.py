"""`implies`."""

from typing import Unpack

from choreproof.core.errors import InputError
from choreproof.core.user_code import Function
from choreproof.core.weights import WeightsSource, parse_weights
from choreproof.default_limits import PROOF_SIZE
from choreproof.options import SearchOptions, make_domain, n_from_weights, start_run
from choreproof.properties.claims import Claims, parse_claims
from choreproof.reports.report import Report


@n_from_weights
def implies(
    given: Claims,
    claims: Claims,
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
    agent_types: int | None = None,
    item_types: int | None = None,
    **options: Unpack[SearchOptions],
) -> Report:
    """Does every allocation that meets the given claims also meet the others, on every instance up to n × m?

    Args:
        given: One claim or several, all of which the allocation meets. One of your own is a function of the costs and
            the allocation, or its `file.py:name`.
        claims: One claim or several, each of which should follow.
        n: The most agents. By default 3, or as many as there are weights.
        m: The most items.
        costs: The class of costs, such as `"additive"`.
        edge_sizes: Also cover one agent, and no items.
        min_n: The fewest agents.
        min_m: The fewest items.
        positive: Leave out instances in which some cost is 0.
        assume: A function of the costs, or its `file.py:name`. Only instances on which it is true are covered.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n.
        agent_types: Only instances with at most this many different rows.
        item_types: Only instances with at most this many different columns.
        timeout, jobs, resume, scheduler, export, cross_check: As the command-line options of the same names.

    Returns:
        A report with one result for each of `claims`. A counterexample has an allocation that meets the given claims
        and fails that one.

    Raises:
        InputError: An argument is wrong, or no allocation in the scope meets the given claims.

    Example:
        >>> report = implies("ef1", ["prop1", "efx"], costs="additive", n=2, m=3)
        >>> [f"{result.verdict}: {result.claim}" for result in report.results]
        ['proved: ef1 implies prop1', 'refuted: ef1 implies efx']
    """
    from choreproof.smt.existence.agent_and_item_types import Types
    from choreproof.smt.implications import implications

    run = start_run(**options)
    if not given:
        raise InputError("name at least one claim that is given, with --given")
    entitled = parse_weights(weights)
    premises, asked = parse_claims(given, goods, entitled), parse_claims(claims, goods, entitled)
    domain = make_domain(costs, n, m, edge_sizes, min_n, min_m, positive, assume, goods, weights=entitled)
    return Report(tuple(implications(premises, asked, domain, run, Types(agent_types, item_types))))
