"""Writing the certificate of what `exists` found."""

import gzip
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Self

from choreproof.certificates import checker
from choreproof.certificates.case_steps import owners_of, steps_for
from choreproof.certificates.checker import Pattern, Scope, Statement
from choreproof.certificates.pattern_orbits import cover
from choreproof.certificates.statements import about_class, about_instance, exact, header
from choreproof.core.errors import InputError, Undecided
from choreproof.core.file_paths import PathLike
from choreproof.core.instance import Instance
from choreproof.core.numbers import Allocation
from choreproof.core.results import Result, Verdict
from choreproof.core.scheduler.cases import run_alone, run_cases
from choreproof.core.scheduler.run import Run
from choreproof.files.output import check_writable, whole_file
from choreproof.properties.claims import Claim
from choreproof.properties.domain import Domain
from choreproof.smt.certifying.clause_store import line
from choreproof.smt.existence.agent_and_item_types import Types
from choreproof.smt.existence.conjunctions import Conjunction

_MOST_RENAMINGS_IN_A_ROW = 1000  # the time limit is looked at between them


@dataclass(frozen=True)
class Certifier:
    """It is made before the search, so that a question that can have no certificate is refused at once."""

    path: PathLike
    statement: Statement
    wanted: Conjunction
    may_trust: bool = False

    def __post_init__(self) -> None:
        check_writable(self.path)
        if os.path.exists(self.path) and os.path.getsize(self.path) and not _is_a_certificate(self.path):
            raise InputError(f"cannot write {self.path}: it exists and is no certificate")

    @classmethod
    def for_class(cls, path: PathLike, claims: Sequence[Claim], domain: Domain, types: Types, may_trust: bool) -> Self:
        return cls(path, about_class(claims, domain, types), Conjunction(tuple(claims)), may_trust)

    @classmethod
    def for_instance(cls, path: PathLike, claims: Sequence[Claim], instance: Instance) -> Self:
        return cls(path, about_instance(claims, instance.costs), Conjunction(tuple(claims)))

    def certified(self, result: Result, run: Run, allocation: Allocation | None = None) -> Result:
        """The same result once its certificate is written and checked. Otherwise one that says why there is none."""
        statement, steps = self.statement, iter(list[str]())
        if result.verdict == Verdict.UNKNOWN:
            return replace(result, reason=f"{result.reason}; no certificate was written")
        if result.counterexample:
            statement = statement._replace(kind="none", costs=exact(result.counterexample.costs))
        elif statement.scope:
            steps = self._cases(statement.scope, run)
        else:
            statement = statement._replace(kind="fair", owners=owners_of(allocation or ()))
        try:
            self._write(chain(header(statement), steps, ["end\n"]), run)
        except (Undecided, InputError) as doubt:
            # A counterexample may have taken hours to find, so it is kept unless the checker disputes it.
            if result.counterexample and not isinstance(doubt, _Rejected):
                warnings = [result.warning, f"no certificate was written: {doubt}"]
                return replace(result, warning="; ".join(filter(None, warnings)))
            reason = f"the search {result.verdict} it, but no certificate was written: {doubt}"
            return replace(result, verdict=Verdict.UNKNOWN, counterexample=None, reason=reason)
        return result

    def _cases(self, scope: Scope, run: Run) -> Iterator[str]:
        work = partial(_with_steps, self.statement, scope, self.wanted, self.may_trust)
        with closing(run_cases(work, _batches(scope), run)) as outcomes:
            for done, (_, text) in enumerate(outcomes, 1):
                run.watcher.progress("certificate", done, None)
                yield text

    def _write(self, texts: Iterable[str], run: Run) -> None:
        packed = os.fspath(self.path).lower().endswith(".gz")
        with whole_file(self.path) as file:
            with gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else nullcontext(file) as stream:
                for text in texts:
                    stream.write(text.encode("ascii"))
            file.flush()
            if objection := run_alone(partial(_objection, file.name), run):
                raise _Rejected(f"an error in choreproof: the checker rejects it, {objection}")


class _Rejected(Undecided):
    pass


def _batches(scope: Scope) -> Iterator[tuple[str, Pattern | None]]:
    """Lines that rename patterns, up to one whose proof must follow."""
    lines = []
    for order, pattern in cover(scope):
        lines.append(line("case", order))
        if pattern or len(lines) == _MOST_RENAMINGS_IN_A_ROW:
            yield "".join(lines), pattern
            lines = []
    yield "".join(lines), None


def _with_steps(
    statement: Statement, scope: Scope, wanted: Conjunction, may_trust: bool, batch: tuple[str, Pattern | None]
) -> str:
    lines, pattern = batch
    try:
        return lines + (steps_for(statement, scope, wanted, may_trust, pattern) if pattern else "")
    except checker.Unreadable as error:
        raise Undecided(str(error)) from None


def _objection(path: str) -> str | None:
    try:
        with open(path, "rb") as file:
            checker.check(file)
    except checker.Invalid as error:
        return str(error)
    except checker.Unreadable as error:
        raise Undecided(f"the checker would refuse it, {error}") from None
    return None


def _is_a_certificate(path: PathLike) -> bool:
    """Of any version. Anything else may be an input, which a slip of the hand must not destroy."""
    try:
        with open(path, "rb") as file:
            lines = checker.Lines(file)
    except (OSError, checker.Unreadable):
        return False
    return (lines.word + lines.rest).split()[:2] == checker.FIRST_LINE.split()[:2]
