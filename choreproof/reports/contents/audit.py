"""What the audit's report says."""

from dataclasses import dataclass
from typing import Any

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Exact, to_json
from choreproof.core.results import Result, Scope, Verdict
from choreproof.reports.contents.results import Contents


@dataclass(frozen=True, kw_only=True)
class AuditRow(Result):
    """One claim of the paper. `claim` is its id, and `scope` is that of the strongest evidence."""

    statement: str
    expected: Verdict
    evidence: tuple[Result, ...]  # each check that was run for it, controls aside
    gist: str = ""  # the statement in a few words
    blames: tuple[str, ...] = ()  # the algorithms whose code spoils it

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected or (self.expected, self.verdict) == (Verdict.TESTED, Verdict.PROVED)

    def to_json(self) -> dict[str, Any]:
        evidence = [result.to_json() for result in self.evidence]
        data = super().to_json() | {"expected": str(self.expected), "statement": self.statement, "evidence": evidence}
        return data | {"gist": self.gist} | ({"blames": list(self.blames)} if self.blames else {})


@dataclass(frozen=True)
class Diagnosis:
    """Where a fault lies, and what it takes to see it again besides its counterexample."""

    step: str | None = None  # the first that is not the paper's, and what happens in it
    epsilon: Exact | None = None
    partition: Allocation | None = None  # what `partitioner` returned, if one was passed
    instance: Instance | None = None  # of a fault that has no counterexample
    choices: tuple[int, ...] = ()  # the same
    program: str | None = None  # Python that repeats the failure of a state machine

    def to_json(self) -> dict[str, Any]:
        data = {
            "step": self.step,
            "epsilon": self.epsilon and to_json(self.epsilon),
            "partition": self.partition and list(map(list, self.partition)),
            "costs": self.instance and self.instance.to_json()["costs"],
            "choices": list(self.choices),
            "program": self.program,
        }
        return {key: value for key, value in data.items() if value}


@dataclass(frozen=True)
class Standing:
    """How far one algorithm's claims are established."""

    name: str
    title: str
    claims: tuple[str, ...]
    all_sizes: bool  # they are proved of the algorithm as the paper describes it
    code: Scope | None = None  # they are proved of the Python
    sampled: Scope | None = None
    fault: Result | None = None  # the one check that best says what is wrong with the Python
    diagnosis: Diagnosis | None = None
    large: Scope | None = None  # sampled on large instances
    warning: str | None = None  # about those
    is_unfinished: bool = False  # the fault is only that the audit was stopped, or itself went wrong

    def to_json(self) -> dict[str, Any]:
        known: dict[str, Scope | Result | Diagnosis | None] = {
            "code": self.code,
            "sampled": self.sampled,
            "large": self.large,
            "fault": self.fault,
            "diagnosis": self.diagnosis,
        }
        data = {"name": self.name, "claims": list(self.claims), "all_sizes": self.all_sizes}
        data |= {"warning": self.warning} if self.warning else {}
        return data | {key: value.to_json() for key, value in known.items() if value}


@dataclass(frozen=True, repr=False)
class AuditContents(Contents):
    results: tuple[AuditRow, ...]
    findings: tuple[str, ...]  # what was found, in plain words
    algorithms: tuple[Standing, ...] = ()
    left_out: tuple[str, ...] = ()  # the built-ins whose code was not asked about

    @property
    def verdict(self) -> Verdict:
        """On the claim that every row ends as expected."""
        surprises = {row.verdict for row in self.results if not row.as_expected}
        surprises |= {standing.fault.verdict for standing in self.algorithms if standing.fault}
        if not surprises:
            return Verdict.TESTED if any(row.verdict == Verdict.TESTED for row in self.results) else Verdict.PROVED
        return Verdict.REFUTED if surprises & {Verdict.REFUTED, Verdict.PROVED} else Verdict.UNKNOWN

    def to_json(self) -> dict[str, Any]:
        algorithms = [standing.to_json() for standing in self.algorithms]
        data = super().to_json() | {"findings": list(self.findings), "algorithms": algorithms}
        return data | ({"left_out": list(self.left_out)} if self.left_out else {})
