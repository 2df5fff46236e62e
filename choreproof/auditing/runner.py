"""Running the rows, and saying what came of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Unpack

from choreproof.auditing.algorithms import ALGORITHM_1, ALGORITHMS, Algorithm
from choreproof.auditing.depths import DEPTHS
from choreproof.auditing.evidence import Evidence
from choreproof.auditing.large.search import ENGINE as LARGE
from choreproof.auditing.rows import ROWS, PaperClaim, Parts
from choreproof.core.errors import InputError
from choreproof.core.results import Result, Verdict, overall
from choreproof.default_limits import AUDIT_TIMEOUT
from choreproof.options import SearchOptions, start_run
from choreproof.reports.contents.audit import AuditRow, Standing
from choreproof.reports.report import AuditReport


def audit(depth: str = "quick", algorithms: Sequence[str] = (), **options: Unpack[SearchOptions]) -> AuditReport:
    """With `algorithms`, only the rows about those built-ins, and only their code."""
    names = [algorithm.name for algorithm in ALGORITHMS]
    if unknown := [name for name in algorithms if name not in names]:
        raise InputError(f"unknown algorithm {unknown[0]!r}: choose from {', '.join(names)}")
    chosen = [algorithm for algorithm in ALGORITHMS if algorithm.name in (algorithms or names)]
    asked = [row for row in ROWS if not algorithms or any(algorithm in chosen for algorithm in row.algorithms)]
    run = start_run(AUDIT_TIMEOUT, **options)
    rows: list[AuditRow] = []

    def progress(label: str, done: int, total: int | None) -> None:
        run.watcher.progress(f"claim {len(rows) + 1} of {len(asked)}, {asked[len(rows)].id}: {label}", done, total)

    found = Evidence(DEPTHS[depth], replace(run, watcher=replace(run.watcher, progress=progress)))
    for row in asked:
        codes = [found.code(algorithm) for algorithm in row.algorithms if algorithm in chosen]
        side_checks = [result for code in codes for result in code.bearing_on([row.id, *row.claims])]
        faults = {code.algorithm.name: code.fault for code in codes if code.fault}
        rows.append(judge(row, row.parts(found), side_checks, faults))
    standings = {algorithm: _standing(algorithm, found) for algorithm in chosen}
    findings = tuple(_findings(rows, standings.get(ALGORITHM_1)))
    left_out = tuple(algorithm.name for algorithm in ALGORITHMS if algorithm not in chosen)
    return AuditReport(tuple(rows), findings, tuple(standings.values()), left_out)


def judge(row: PaperClaim, parts: Parts, side_checks: Sequence[Result], faults: Mapping[str, Result]) -> AuditRow:
    """A row reaches as far as its weakest part. Any check that fails or is left open speaks for the whole row.

    The proofs for all sizes assume that the code takes the paper's steps. A fault anywhere in an algorithm's code puts
    that in doubt, so it leaves open every row about that algorithm, and no other.
    """
    evidence = tuple(dict.fromkeys([*(result for part in parts for result in part), *side_checks]))
    worst = overall(result.verdict for result in evidence)
    if worst in (Verdict.REFUTED, Verdict.UNKNOWN):
        lead = next(result for result in (*side_checks, *evidence) if result.verdict == worst)
    else:
        strongest = [max(part, key=_reach) for part in parts]
        lead = min(strongest, key=_reach)
        assumptions = dict.fromkeys(text for result in strongest for text in result.scope.assumptions)
        lead = replace(lead, scope=replace(lead.scope, assumptions=tuple(assumptions)))
    if faults and lead.verdict != Verdict.REFUTED:
        causes = (
            f"the code of {name}, which {'is wrong' if fault.counterexample else 'is in doubt'}"
            for name, fault in faults.items()
        )
        lead = replace(lead, verdict=Verdict.UNKNOWN, reason=lead.reason or f"it rests on {' and on '.join(causes)}")
    scope = replace(lead.scope, all_sizes=lead.scope.all_sizes and lead.verdict == Verdict.PROVED)
    return AuditRow(
        row.id,
        lead.verdict,
        lead.engine,
        scope,
        lead.counterexample,
        lead.reason,
        statement=row.statement,
        expected=row.expected,
        evidence=evidence,
        gist=row.gist,
        blames=tuple(faults),
    )


def _reach(result: Result) -> tuple[bool, float, bool]:
    """A part about one instance has no larger size to reach."""
    scope = result.scope
    cells = inf if scope.one_instance else (scope.n or inf) * (scope.m or inf)
    return result.verdict == Verdict.PROVED, cells, scope.one_instance


def _standing(algorithm: Algorithm, found: Evidence) -> Standing:
    code = found.code(algorithm)
    all_sizes = all(found.induction(theorem).verdict == Verdict.PROVED for theorem in algorithm.theorems)
    standing = Standing(algorithm.name, algorithm.title, algorithm.claims, all_sizes)
    if code.fault:
        return replace(standing, fault=code.fault, diagnosis=code.diagnosis, is_unfinished=code.is_unfinished)
    # Each run of samples serves every claim, so one of them counts the instances.
    samples = [result.scope for result in code.by("fuzz") if result.claim == algorithm.claims[0]]
    sampled = replace(samples[-1], examples=sum(scope.examples or 0 for scope in samples))
    proved, large = (next((result.scope for result in code.by(engine)), None) for engine in ("code", LARGE))
    warning = next((result.warning for result in code.by(LARGE)), None)
    return replace(standing, code=proved, sampled=sampled, large=large, warning=warning)


def _findings(rows: Sequence[AuditRow], main: Standing | None) -> Iterator[str]:
    """Each sentence is said only if the rows behind it ended that way."""
    confirmed = {row.claim: row for row in rows if row.as_expected}
    if main and main.all_sizes and not main.fault:
        general = sum(row.scope.all_sizes for row in confirmed.values())
        yield (
            "The main result holds: Algorithm 1 is EFX, MMS and within twice the least social cost. "
            f"{general} claims are proved for every n and m, from the assumptions that each lists."
        )
    if "corollary-3.9-as-printed" in confirmed:
        repair = " Read as (1 + ε)-MMS, it holds." if "corollary-3.9" in confirmed else ""
        yield f"Corollary 3.9 has a misprint: (1 − ε)-MMS is false for chores, already with one item.{repair}"
    if {"remark-leximin", "remark-leximin-goods"} <= confirmed.keys():
        yield "The leximin remark needs the order for chores, least largest load first. The order for goods loses MMS."
    if {"table-2", "corollary-4.8"} <= confirmed.keys():
        yield "Table 2 needs 0 < ε < 1, which the paper does not say. Table 3's small ε may be any in 0 < ε < 1/2."
    if "example-a.2" in confirmed:
        yield "With infinite costs EFX can fail: Example A.2 has no EFX allocation for any heavy > light > 0."
    if "graph-fewer-items" in confirmed and (smallest := confirmed["graph-smallest"].counterexample):
        yield (
            f"A graph with {smallest.instance.n} agents and {smallest.instance.m} items already fails, "
            "and no connected simple graph with fewer items does."
        )
