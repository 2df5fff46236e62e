"""Reports of each kind, with witnesses from the real checkers."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF
from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
from choreproof.properties.checkers import optimal_cost
from choreproof.properties.claims import parse_claim
from choreproof.reference.steps import Give, Modify
from choreproof.reports.contents.audit import AuditRow
from choreproof.reports.report import AllocationReport, AuditReport, RatioReport, Report

NAMES = ("<b>", "a_b & c", "[red]", "*star", "Zoë Łąka 李", "$x$ \\input{y}", "bell\a\x1b[2J\n")
SHOWN_NAMES = (*NAMES[:-1], r"bell\x07\x1b[2J\n")
SMALL = Instance.of([[2, 1, 0], [2, 0, 1]])
SMALL_ALLOCATION = ((0, 2), (1,))
TYPED = [[20] * 3 + [1] * 5 + [7] * 5] * 2 + [[20] * 3 + [7] * 5 + [1] * 5] * 2


def judged(instance, allocation, claim="efx", costs="restricted", goods=False):
    witness = parse_claim(claim, goods).violation(instance.costs, allocation)
    scope = Scope(costs, instance.n, instance.m, one_instance=True, goods=goods)
    if witness is None:
        return Result(claim, Verdict.PROVED, "check", scope)
    return Result(claim, Verdict.REFUTED, "check", scope, Counterexample(instance, allocation, witness, goods=goods))


def refutation(instance=SMALL, allocation=SMALL_ALLOCATION, claim="efx", costs="restricted", goods=False):
    return Report((judged(instance, allocation, claim, costs, goods),))


def without_allocation(costs, kind="exists"):
    example = Counterexample(Instance.of(costs), None, Witness(kind, "It fails."))
    return Report((Result("efx", Verdict.REFUTED, "exists", Scope("additive"), example),))


def allocated(instance, allocation, claim="efx", **details):
    results = (judged(instance, allocation, claim),)
    return AllocationReport(results, instance, allocation, optimal_cost(instance.costs), **details)


def awkward():
    n = len(NAMES)
    instance = Instance(((1,) * n,) * n, NAMES, NAMES)
    allocation = ((0, 1), *((e,) for e in range(2, n)), ())
    return allocated(instance, allocation, steps=(Modify(0, 0, (1,)),), notes=(NAMES[0],))


def with_steps():
    steps = (Modify(0, 1, (2,)), Modify(1, 1, (1,)), Give(0, 0))
    return allocated(SMALL, ((0,), (1, 2)), steps=steps)


def crowd(claim="efx", n=600):
    """Agent 501 holds e501 and e600, and agent 600 holds nothing."""
    costs = tuple(Random(0).choices(range(1, 4), k=n))
    bundles = [(e,) for e in range(n - 1)] + [()]
    bundles[500] = (500, n - 1)
    return allocated(Instance((costs,) * n), tuple(bundles), claim)


def graph(edges=((0, 1), (1, 2), (0, 2), (2, 3))):
    """Each edge goes to its first end."""
    agents = range(max(map(max, edges)) + 1)
    costs = [[e + 1 if i in edge else INF for e, edge in enumerate(edges)] for i in agents]
    allocation = tuple(tuple(e for e, edge in enumerate(edges) if edge[0] == i) for i in agents)
    return refutation(Instance.of(costs), allocation, "ef", "graph")


def worst_case(ratio=Fraction(3, 2), attained=True, verdict=Verdict.PROVED):
    result = Result("cost", verdict, "code", Scope("restricted", 2, 3))
    return RatioReport((result,), ratio, attained, SMALL, SMALL_ALLOCATION)


def audit():
    def row(claim, expected, *evidence):
        first = evidence[0]
        details = {"statement": f"What {claim} says.", "expected": Verdict(expected), "evidence": evidence}
        return AuditRow(claim, first.verdict, first.engine, first.scope, first.counterexample, first.reason, **details)

    def check(engine, n=None, m=None, verdict="proved", reason=None, **scope):
        return Result("efx", Verdict(verdict), engine, Scope("restricted", n, m, **scope), reason=reason)

    everywhere = check("induction", all_sizes=True, assumptions=("sums are monotone",))
    sampled = check("fuzz", 4, 5, "tested", examples=200, seed=7)
    model = check("model", 3, 6)
    failure = replace(judged(SMALL, SMALL_ALLOCATION), scope=Scope("restricted", 2, 3))
    rows = (
        row("everywhere", "proved", everywhere, model, check("code", 3, 4), replace(model, claim="mms"), sampled),
        row("sampled", "tested", sampled),
        row("large", "proved", check("exists", 9, 11)),
        row("bounded", "proved", check("code", 3, 2), check("z3", 6, 6), sampled),
        row("any-m", "proved", replace(check("z3"), scope=Scope("additive", 2))),
        row("one-table", "proved", check("z3", 2, 3, one_instance=True)),
        row("corollary-3.9-as-printed", "refuted", failure),
        row("stopped", "proved", check("model", 3, 6, "unknown", "out of time", finished=((2, 4),)), everywhere),
    )
    return AuditReport(rows, ("The first finding.", "A long finding. " * 12))
