"""What `prove` and `fuzz` do besides searching when they run under pytest."""

import hashlib
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from choreproof import pytest_plugin
from choreproof.outcome import SCHEMA, Report
from choreproof.properties.claims import Claim
from choreproof.properties.errors import InputError
from choreproof.properties.instance import Instance
from choreproof.properties.results import Counterexample, Result
from choreproof.properties.targets import Target
from choreproof.smt import reruns
from choreproof.smt.scheduler.settings import Run
from choreproof.smt.scheduler.sweep import Sizes, refutation


@dataclass(frozen=True)
class Guard:
    """With its defaults, it changes nothing."""

    folder: Path | None = None  # of saved counterexamples
    depth: int = 0
    summary: list[str] = field(default_factory=list)

    def deepened(self, sizes: Sizes) -> Sizes:
        return replace(sizes, m=sizes.m + self.depth)

    def more_examples(self, examples: int) -> int:
        return int(examples * 10**self.depth) if self.depth else examples

    def report(
        self,
        target: Target,
        claims: Sequence[Claim],
        sizes: Sizes,
        run: Run,
        search: Callable[[Sequence[Claim]], list[Result]],
    ) -> Report:
        """Try the saved counterexamples, then search on the claims that survive them."""
        again = reruns.failures_among(target, claims, self._saved(target, sizes), run)
        results = {claim: refutation(str(claim), reruns.ENGINE, sizes.costs, found) for claim, found in again.items()}
        if rest := [claim for claim in claims if claim not in results]:
            results |= zip(rest, search(rest))
        report = Report(tuple(results[claim] for claim in claims), target=target)
        if self.folder is not None:
            from choreproof.reports.wording import result_scope

            self.summary.extend(f"{r.verdict:8}{target.name}  {r.claim}  ({result_scope(r)})" for r in report.results)
        return report

    def save(self, target: Target, example: Counterexample) -> str | None:
        """A line that says where it went. A folder that cannot be written must not hide the counterexample."""
        from choreproof.files.writing import write_whole

        if self.folder is None:
            return None
        costs = json.dumps(example.instance.to_json()["costs"])
        path = _folder_for(self.folder, target) / f"{hashlib.sha256(costs.encode()).hexdigest()[:12]}.json"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                write_whole(path, json.dumps({"schema": SCHEMA, **example.to_json()}) + "\n")
        except (OSError, InputError) as error:
            return f"Not saved: {error}"
        return f"Saved as {path}, which is tried first from now on."

    def _saved(self, target: Target, sizes: Sizes) -> list[Instance]:
        """Those within the scope that was asked about: any other would refute a claim that nobody made."""
        files = sorted(_folder_for(self.folder, target).glob("*.json")) if self.folder else []
        if not files:
            return []
        from choreproof.files import load_instance

        return [saved for saved in map(load_instance, files) if sizes.covers(saved)]


def current_guard() -> Guard:
    settings = pytest_plugin.running_test
    return Guard(*settings) if settings else Guard()


def _folder_for(folder: Path, target: Target) -> Path:
    return folder / (re.sub(r"[^\w-]+", "_", target.name.rpartition(":")[2]).strip("_") or "target")
