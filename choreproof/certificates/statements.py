"""From a question to the statement of its certificate, and from a statement to the lines that open the file."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from choreproof.certificates import checker
from choreproof.certificates.checker import Costs, Scope, Statement
from choreproof.core.errors import InputError
from choreproof.core.numbers import INF, Matrix
from choreproof.properties.claims import Claim
from choreproof.properties.domain import Domain
from choreproof.smt.certifying.clause_store import line
from choreproof.smt.existence.agent_and_item_types import Types


def about_class(claims: Sequence[Claim], domain: Domain, types: Types) -> Statement:
    """Raises InputError if no certificate could state it."""
    if domain.assume:
        raise InputError("a certificate holds no code, so it cannot state a precondition of your own")
    if domain.costs.name not in checker.CLASSES:
        raise InputError(f"a certificate cannot state the class {domain.costs.name}")
    if domain.costs.name == "graph" and (types.agents or types.items):
        raise InputError("a certificate about graphs cannot limit the types of agents or items")
    _check_size(domain.n, domain.m)
    agents, items = range(domain.least_n, domain.n + 1), range(domain.least_m, domain.m + 1)
    scope = Scope(domain.costs.name, agents, items, domain.costs.no_zeros, types.agents, types.items)
    return Statement("every", domain.goods, _stated(claims), scope)


def about_instance(claims: Sequence[Claim], matrix: Matrix) -> Statement:
    """That it has no fair allocation. Raises InputError if the checker could not try them all."""
    stated, costs = _stated(claims), exact(matrix)
    _check_size(len(costs), len(costs[0]))
    names, count = {claim.name for claim in stated}, checker.allocation_count(costs)
    searches = [(count, checker.MOST_RIVALS if "po" in names else checker.MOST_ALLOCATIONS)]
    if "mms" in names:
        searches += [
            (checker.allocation_count([row] * len(costs)), checker.MOST_RIVALS) for row in costs if None not in row
        ]
    if "pmms" in names:
        finite = ([cost for cost in row if cost is not None] for row in costs)
        searches += [(checker.allocation_count([row] * 2), checker.MOST_RIVALS) for row in finite]
    for count, most in searches:
        if count > most:
            raise InputError(f"the instance is too large for a certificate: it needs over {most:,} allocations tried")
    return Statement("none", claims[0].goods, stated, None, costs)


def exact(matrix: Matrix) -> Costs:
    return [[None if cost == INF else Fraction(cost) for cost in row] for row in matrix]


def header(statement: Statement) -> Iterator[str]:
    claims = (f"{name}:{factor}" if checker.takes_a_factor(name) else name for name, factor in statement.claims)
    yield f"{checker.FIRST_LINE}\nstatement {statement.kind}\nof {'goods' if statement.goods else 'chores'}\n"
    yield f"claims {' '.join(claims)}\n"
    if scope := statement.scope:
        yield f"class {scope.name}\n"
        yield line("agents", [scope.agents[0], scope.agents[-1]]) + line("items", [scope.items[0], scope.items[-1]])
        yield f"zeros {'excluded' if scope.positive else 'allowed'}\n"
        yield f"agent-types {scope.agent_types or 'any'}\nitem-types {scope.item_types or 'any'}\n"
    for row in statement.costs:
        yield " ".join(["row", *("inf" if cost is None else str(cost) for cost in row)]) + "\n"
    if statement.kind == "fair":
        yield line("owners", statement.owners)


def _stated(claims: Sequence[Claim]) -> list[checker.Claim]:
    for claim in claims:
        if claim.weights:
            raise InputError(f"a certificate cannot state the claim {claim} with unequal weights")
        if claim.kind not in checker.CLAIMS:
            raise InputError(f"a certificate cannot state the claim {claim}: it knows {', '.join(checker.CLAIMS)}")
    if len(claims) > checker.MOST_CLAIMS:
        raise InputError(f"a certificate states at most {checker.MOST_CLAIMS} claims")
    return [checker.Claim(claim.kind, Fraction(claim.factor)) for claim in claims]


def _check_size(n: int, m: int) -> None:
    if n > checker.MOST_AGENTS or m > checker.MOST_ITEMS:
        raise InputError(f"a certificate is about at most {checker.MOST_AGENTS} agents and {checker.MOST_ITEMS} items")
