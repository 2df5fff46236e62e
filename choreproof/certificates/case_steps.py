"""The steps that close one case. They start from the checker's own definitions, and must end by convincing it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, permutations, product
from operator import mul

from choreproof.certificates import checker
from choreproof.certificates.checker import Allocation, Case, Form, Pattern, Scope, Statement, Way
from choreproof.core.errors import Undecided
from choreproof.core.numbers import INF
from choreproof.smt.certifying.clause_store import line
from choreproof.smt.certifying.refutations import Refutation
from choreproof.smt.existence.conjunctions import Conjunction
from choreproof.smt.existence.one_instance.backtracking import Backtracking

_FEW_ALLOCATIONS = 3000  # so few that nothing is gained by trusting a lemma
_MOST_AT_ONCE = 300_000


def steps_for(statement: Statement, scope: Scope, wanted: Conjunction, may_trust: bool, pattern: Pattern) -> str:
    case = Case(statement, scope, pattern)
    count = checker.allocation_count(case.instance.costs)
    if may_trust and count > _FEW_ALLOCATIONS and _insertion_applies(case):
        return line("insertion")
    renamings = list(_symmetries(scope, pattern))
    for renaming in renamings:
        case.symmetry(*renaming)
    only_efx = scope.name == "additive" and wanted.kinds == {"efx"}
    at_once = only_efx and 2 < case.instance.n < case.instance.m == len(pattern.items) and count <= _MOST_AT_ONCE
    refutation = (_all_at_once(case) if at_once else None) or _as_needed(case, wanted)
    return "".join(chain((line("symmetry", *renaming) for renaming in renamings), refutation.proof()))


def owners_of(allocation: Allocation) -> list[int]:
    return [i for _, i in sorted((e, i) for i, bundle in enumerate(allocation) for e in bundle)]


def _insertion_applies(case: Case) -> bool:
    try:
        case.insertion()
    except checker.Invalid:
        return False
    return True


def _symmetries(scope: Scope, pattern: Pattern) -> Iterator[tuple[list[int], list[int]]]:
    """Those that compare two costs of one agent: swaps of like items, and of two others with their cheapest items."""
    agents, items = list(range(len(pattern.agents))), list(range(len(pattern.items)))
    if scope.name == "ordered":
        return
    for g, h in combinations(items, 2):
        if pattern.items[g] == pattern.items[h]:
            yield agents, _swapped(items, g, h)
    for j, k in combinations(agents[1:] if scope.name == "additive" else (), 2):
        own = [g for g, (mask, _) in enumerate(pattern.items) if mask in (1 << j, 1 << k)]
        if len(own) == 2 and pattern.agents[j] == pattern.agents[k] and len({pattern.items[g][1] for g in own}) == 1:
            yield _swapped(agents, j, k), _swapped(items, *own)


def _swapped(order: list[int], a: int, b: int) -> list[int]:
    return [{a: b, b: a}.get(k, k) for k in order]


def _covering(refutation: Refutation, ways: Iterable[Way]) -> list[int]:
    return list({refutation.all_of(way): None for way in ways if not any(map(checker.is_impossible, way))})


def _unfair(case: Case, refutation: Refutation, allocation: Allocation) -> int:
    return refutation.add(
        "unfair", _covering(refutation, case.instance.ways_to_fail(allocation)), owners_of(allocation)
    )


def _state_shares(case: Case, refutation: Refutation) -> None:
    """What holds of every partition is a clause of its own, and often the only one that is needed."""
    for row in case.instance.shares:
        agent = [case.instance.costs.index(list(row))]
        ways = list(case.ways_to_share(*agent))
        for part in sorted(set(ways[0]).intersection(*ways)):
            refutation.use(refutation.add("share", [refutation.literal(part)], agent))
        refutation.use(refutation.add("share", _covering(refutation, ways), agent))


def _as_needed(case: Case, wanted: Conjunction) -> Refutation:
    """z3 proposes costs on which the allocations so far all fail, and one that is fair there joins them."""
    refutation = Refutation(len(case.zero))
    for inequality in case.known:
        refutation.use(refutation.add("given", [refutation.literal(inequality)]))
    _state_shares(case, refutation)
    used: set[Allocation] = set()
    point: Sequence[int] | None = [1] * len(case.zero)
    while point is not None:
        costs = [[INF if form is None else sum(map(mul, form, point)) for form in row] for row in case.instance.costs]
        fair = Backtracking(wanted, costs, widest=True).run()
        if fair is None or fair in used:
            raise Undecided(f"an error in choreproof: the search and the certificate disagree about the costs {costs}")
        used.add(fair)
        refutation.use(_unfair(case, refutation, fair))
        point = refutation.solve()
    return refutation


def _all_at_once(case: Case) -> Refutation | None:
    """For additive EFX, whose proof needs most allocations. Their clauses are first weakened, which z3 likes better.

    Each weakening is a lemma that the checker checks, so none has to be trusted:
    an agent's cheapest item is counted as 0, an item is not removed where a cheaper one can be, and
    of f > 0 and −f > 0 one becomes weak, so that they are one atom and its negation.
    None says only that the weakened clauses can all hold.
    """
    refutation = Refutation(len(case.zero))
    masks = [mask for mask, _ in case.pattern.items]
    cheapest = {form.index(1) for k, row in enumerate(case.table) for form, mask in zip(row, masks) if mask >> k & 1}
    given = {
        form: refutation.add("given", [refutation.literal((form, False))]) for form, strict in case.known if not strict
    }
    for form, step in given.items():
        if not any(form[k] for k in cheapest):
            refutation.use(step)
    # A form's value at a point so uneven that the value tells the form.
    weights = [2 ** (32 * k) for k in range(len(case.zero))]
    scales = {k for _, factor in case.instance.claims for k in factor.as_integer_ratio()}
    by_value = {k * sum(map(mul, form, weights)): step for form, step in given.items() for k in scales}

    in_use: dict[int, int] = {}  # literals, by the value of their forms
    for allocation in checker.allocations(case.instance.costs, True):
        step = _unfair(case, refutation, allocation)
        values = {k: sum(map(mul, refutation.atoms[k], weights)) for k in refutation.steps[step].clause}
        implied: list[tuple[int, int, Sequence[int]]] = []
        for old, new in permutations(list(values), 2):
            if old in values and new in values and (premise := by_value.get(values[new] - values[old])) is not None:
                implied.append((old, new, [premise]))
                del values[old]
        for old in values:
            form = Form([max(a, 0) if k in cheapest else a for k, a in enumerate(refutation.atoms[old])])
            if min(form) >= 0:
                break  # nearly all costs make it fail
            if (new := refutation.literal((form, next(filter(None, form)) < 0))) != old:
                implied.append((old, new, []))
        else:
            refutation.use(step := refutation.weakened(step, implied))
            for k in map(abs, refutation.steps[step].clause):
                value = sum(map(mul, refutation.atoms[k], weights))
                in_use[value], in_use[-value] = k, -k
    # z3 is slow to see that an inequality survives adding a cost. From f to g is the same step as from −g to −f.
    for shift, (value, k) in product(weights, in_use.items()):
        if value + shift in in_use and 2 * value + shift > 0:
            refutation.use(refutation.add("farkas", [-k, in_use[value + shift]]))
    return refutation if refutation.solve() is None else None
