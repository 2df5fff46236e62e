"""What a report says. The writers of text, pages and LaTeX read this, and `report` puts the two together."""

from dataclasses import dataclass, field
from typing import Any

from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation, Number, to_json
from choreproof.core.results import SCHEMA, Counterexample, Result, Verdict, overall
from choreproof.core.targets import Target
from choreproof.reports.contents.summary import InputSummary

_EXIT_STATUS = {Verdict.PROVED: 0, Verdict.TESTED: 0, Verdict.REFUTED: 1, Verdict.UNKNOWN: 3}


@dataclass(frozen=True, repr=False)
class Contents:
    """One result for each claim."""

    results: tuple[Result, ...]
    target: Target | None = field(default=None, kw_only=True, compare=False)
    read: InputSummary | None = field(default=None, kw_only=True, compare=False)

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
        data = {"schema": SCHEMA, "verdict": str(self.verdict), "results": [r.to_json() for r in self.results]}
        return data | {"read": self.read.to_json()} if self.read else data


@dataclass(frozen=True, repr=False)
class InstanceContents(Contents):
    """Claims about one instance, with the allocation that was checked or found."""

    instance: Instance
    allocation: Allocation | None

    def to_json(self) -> dict[str, Any]:
        data = super().to_json()
        if self.allocation is not None:
            data["allocation"] = [list(bundle) for bundle in self.allocation]
        return data


@dataclass(frozen=True, repr=False)
class RatioContents(Contents):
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
