"""The checks that the audit's rows draw on. Each runs when it is first asked for, and once."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar, cast

from choreproof.auditing.algorithms import SCHEME, Algorithm
from choreproof.auditing.code_checks import RESTRICTED, CodeChecks
from choreproof.auditing.depths import Depth
from choreproof.auditing.watchdog import impatient
from choreproof.core.errors import Undecided
from choreproof.core.results import Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.classes import CLASSES
from choreproof.properties.domain import Domain
from choreproof.smt.code.prove import prove_code
from choreproof.smt.existence.whole_class.class_search import exists_for_class
from choreproof.smt.facts.remarks import remarks
from choreproof.smt.facts.tables import TABLES
from choreproof.smt.facts.verdicts import prove_fact
from choreproof.smt.induction.goals import prove_for_all_sizes

Found = TypeVar("Found")

_ITEMS_IN_EXAMPLE_A2 = 10
_NO_GRAPH = "no graph failed, or there is no smaller one"


class Evidence:
    def __init__(self, depth: Depth, run: Run) -> None:
        self.depth, self.run = depth, run
        self._done: dict[object, Any] = {}
        self._contracts: dict[str, Result] = {}

    def induction(self, key: str) -> Result:
        return self._once("induction", lambda: prove_for_all_sizes(self.run))[key]

    def fact(self, name: str) -> Result:
        return prove_fact(name, (TABLES | remarks(*self.depth.remarks))[name], self.run)

    def code(self, algorithm: Algorithm) -> CodeChecks:
        return self._once(algorithm, lambda: CodeChecks(algorithm, self.depth, self.run, self._contracts))

    def scheme_as_printed(self) -> Result:
        """Code that is wrong anyway would refute the claim for the wrong reason."""
        target, claim, domain = Target(SCHEME.name), Claim("mms", Fraction(9, 10)), Domain(RESTRICTED, 2, 2)
        if self.code(SCHEME).fault:
            return Result(str(claim), Verdict.UNKNOWN, "code", domain.scope())
        return prove_code(target, [claim], domain, impatient(self.run, self.depth.silence), symmetric=False)[0]

    def efx_on_graphs(self) -> Result:
        return self._once("graphs", self._graphs_by_items)[-1]

    def efx_on_smaller_graphs(self) -> Result:
        *smaller, smallest = self._once("graphs", self._graphs_by_items)
        if smallest.counterexample is None or not smaller:
            return replace(smallest, verdict=Verdict.UNKNOWN, counterexample=None, reason=smallest.reason or _NO_GRAPH)
        return replace(smaller[-1], scope=replace(smaller[-1].scope, min_m=None))

    def _graphs_by_items(self) -> list[Result]:
        """A result for each number of items from 1, up to the first that is not proved."""
        results: list[Result] = []
        for m in range(1, _ITEMS_IN_EXAMPLE_A2 + 1):
            # A connected graph has at most one agent more than it has items.
            results.append(exists_for_class([Claim("efx")], Domain(CLASSES["graph"], m + 1, m, min_m=m), self.run))
            if results[-1].verdict != Verdict.PROVED:
                break
        return results

    def plain(self, check: Callable[[], Result]) -> Result:
        """Under the time limit, like everything else."""
        try:
            return run_alone(check, self.run)
        except Undecided as doubt:
            return Result("", Verdict.UNKNOWN, "enumeration", Scope("restricted"), reason=str(doubt))

    def _once(self, key: object, compute: Callable[[], Found]) -> Found:
        if key not in self._done:
            self._done[key] = compute()
        return cast(Found, self._done[key])
