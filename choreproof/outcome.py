"""What the Python functions return and the commands print."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from choreproof.properties.instance import Instance
from choreproof.properties.numbers import Allocation, Number, to_json
from choreproof.properties.results import Counterexample, Result, Verdict, overall
from choreproof.properties.targets import Target

SCHEMA = 1

_EXIT_STATUS = {Verdict.PROVED: 0, Verdict.TESTED: 0, Verdict.REFUTED: 1, Verdict.UNKNOWN: 3}


@dataclass(frozen=True, repr=False)
class Report:
    """One result for each claim."""

    results: tuple[Result, ...]
    target: Target | None = field(default=None, kw_only=True, compare=False)

    @property
    def verdict(self) -> Verdict:
        return overall(result.verdict for result in self.results)

    @property
    def exit_status(self) -> int:
        return _EXIT_STATUS[self.verdict]

    @property
    def counterexample(self) -> Counterexample | None:
        """That of the first refuted claim."""
        return next((result.counterexample for result in self.results if result.counterexample), None)

    def to_json(self) -> dict[str, Any]:
        return {"schema": SCHEMA, "verdict": str(self.verdict), "results": [r.to_json() for r in self.results]}

    def require(self) -> Self:
        """Raise `AssertionError` unless every claim is proved or tested."""
        __tracebackhide__ = True
        if not self:
            raise AssertionError("\n".join([repr(self), *self._ways_to_reproduce()]))
        return self

    def _ways_to_reproduce(self) -> Iterator[str]:
        from choreproof.guard import current_guard

        for result in self.results:
            if self.target and (example := result.counterexample):
                source = self.target.source
                arguments = [repr(source) if isinstance(source, str) else self.target.name, repr(result.claim)]
                arguments.append(repr(example.instance.to_json()["costs"]))
                arguments += [f"choices={example.choices}"] if example.choices else []
                arguments += [f"epsilon='{self.target.epsilon}'"] if self.target.epsilon else []
                yield f"\nTo reproduce:\n  import choreproof; choreproof.replay({', '.join(arguments)}).require()"
                if saved := current_guard().save(self.target, example):
                    yield saved

    def __bool__(self) -> bool:
        """So that `assert prove(...)` cannot pass on a refutation."""
        return self.verdict in (Verdict.PROVED, Verdict.TESTED)

    def __repr__(self) -> str:
        from choreproof.reports.text import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from choreproof.reports.html import as_fragment

        return as_fragment(self)


@dataclass(frozen=True, repr=False)
class InstanceReport(Report):
    """Claims about one instance, with the allocation that was checked or found."""

    instance: Instance
    allocation: Allocation | None

    def to_json(self) -> dict[str, Any]:
        data = super().to_json()
        if self.allocation is not None:
            data["allocation"] = [list(bundle) for bundle in self.allocation]
        return data


@dataclass(frozen=True, repr=False)
class RatioReport(Report):
    """The worst case. Unless the verdict is `proved`, `ratio` is only the worst that was seen."""

    ratio: Number | None  # infinite when unbounded
    attained: bool
    instance: Instance | None
    allocation: Allocation | None

    def to_json(self) -> dict[str, Any]:
        instance = self.instance and self.instance.to_json()
        if instance and self.allocation is not None:
            instance["allocation"] = [list(bundle) for bundle in self.allocation]
        ratio = None if self.ratio is None else to_json(self.ratio)
        return super().to_json() | {"ratio": ratio, "attained": self.attained, "instance": instance}


@dataclass(frozen=True, kw_only=True)
class AuditRow(Result):
    """One claim of the paper. `claim` is its id, and `scope` is that of the strongest evidence."""

    statement: str
    expected: Verdict
    evidence: tuple[Result, ...]  # each check that was run for it, controls aside

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected or (self.expected, self.verdict) == (Verdict.TESTED, Verdict.PROVED)

    def to_json(self) -> dict[str, Any]:
        evidence = [result.to_json() for result in self.evidence]
        return super().to_json() | {"expected": str(self.expected), "statement": self.statement, "evidence": evidence}


@dataclass(frozen=True, repr=False)
class AuditReport(Report):
    results: tuple[AuditRow, ...]
    findings: tuple[str, ...]  # what was found, in plain words

    @property
    def verdict(self) -> Verdict:
        """On the claim that every row ends as expected."""
        surprises = {row.verdict for row in self.results if not row.as_expected}
        if not surprises:
            return Verdict.TESTED if any(row.verdict == Verdict.TESTED for row in self.results) else Verdict.PROVED
        return Verdict.REFUTED if surprises & {Verdict.REFUTED, Verdict.PROVED} else Verdict.UNKNOWN

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"findings": list(self.findings)}
