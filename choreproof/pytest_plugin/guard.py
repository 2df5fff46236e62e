"""What `prove` and `fuzz` do besides searching when they run under pytest."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from choreproof import pytest_plugin
from choreproof.core.errors import InputError
from choreproof.core.results import Counterexample, Result
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.core.user_code import name_of
from choreproof.properties.claims import Claim
from choreproof.properties.concrete import known_instances
from choreproof.properties.domain import Domain
from choreproof.reports.phrases import result_scope

_SHARED_FOLDER = "target"  # its instances are tried on every function that has no name
_LONGEST_FOLDER = 60


@dataclass(frozen=True)
class Guard:
    """With its defaults, it changes nothing."""

    folder: Path | None = None  # of saved counterexamples
    depth: int = 0
    test: str = ""
    summary: list[str] = field(default_factory=list)
    nameless: list[object] = field(default_factory=list)  # the test's lambdas and partials, in the order of their use

    def deepened(self, domain: Domain) -> Domain:
        return replace(domain, m=domain.m + self.depth)

    def more_examples(self, examples: int) -> int:
        return int(examples * 10**self.depth) if self.depth else examples

    def results(
        self,
        target: Target,
        claims: Sequence[Claim],
        domain: Domain,
        run: Run,
        search: Callable[[Sequence[Claim]], list[Result]],
        numbers: str | None = None,
    ) -> tuple[Result, ...]:
        """Try the saved counterexamples, then search on the claims that survive them. Only `fuzz` gives `numbers`."""
        target, results = self._named(target), {}
        if files := [file for folder in self._folders(target) for file in sorted(folder.glob("*.json"))]:
            from choreproof.pytest_plugin.saved_counterexamples import failures_among, load

            instances = list(load(files, goods=domain.goods, floats=numbers == "float"))
            for claim, example in failures_among(instances, target, claims, domain, run, numbers).items():
                results[claim] = domain.refutation(str(claim), known_instances.ENGINE, example)
        if rest := [claim for claim in claims if claim not in results]:
            results |= zip(rest, search(rest))
        ordered = tuple(results[claim] for claim in claims)
        if self.folder is not None:
            self.summary.extend(f"{r.verdict:8}{target.name}  {r.claim}  ({result_scope(r)})" for r in ordered)
        return ordered

    def save(self, target: Target, example: Counterexample) -> str | None:
        """A line that says where it went. A folder that cannot be written must not hide the counterexample."""
        if self.folder is None:
            return None
        from choreproof.pytest_plugin.saved_counterexamples import save

        try:
            path = save(self._folders(self._named(target))[0], example)
        except (OSError, InputError) as error:
            return f"Not saved: {error}"
        return f"Saved as {path}, which is tried first from now on."

    def _named(self, target: Target) -> Target:
        if not self.test or name_of(target.source, ""):
            return target
        if not any(known is target.source for known in self.nameless):
            self.nameless.append(target.source)
        number = next(k for k, known in enumerate(self.nameless, 1) if known is target.source)
        return replace(target, label=self.test if number == 1 else f"{self.test}#{number}")

    def _folders(self, target: Target) -> list[Path]:
        """Its own folder comes first."""
        if self.folder is None:
            return []
        if name := name_of(target.source, ""):
            return [self.folder / (_plain(name.rpartition(":")[2]) or _SHARED_FOLDER)]
        name = _plain(target.label)[:_LONGEST_FOLDER]
        if name != target.label:  # `test[1/2]` and `test[1.2]` must not meet
            name += "-" + hashlib.sha256(target.label.encode(errors="replace")).hexdigest()[:6]
        return [self.folder / name, self.folder / _SHARED_FOLDER]


def current_guard() -> Guard:
    settings = pytest_plugin.running_test
    return Guard(*settings) if settings else Guard()


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_")
