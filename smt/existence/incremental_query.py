"""Incremental solving: one z3 solver, which gets more assertions between its checks."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Exact, simplest
from choreproof.smt.smtlib import Query, assert_all
from choreproof.smt.solver import Solver


class IncrementalQuery:
    """It has a z3 context of its own, so its models are the same whatever the process solved before."""

    def __init__(self, declarations: str, logic: str, names: Sequence[str]) -> None:
        import z3

        self._parts, self._logic = [declarations], logic
        self._z3 = z3.SimpleSolver(ctx=z3.Context())
        if logic == "QF_LRA":
            # The older simplex, and no tracking of relevance: several times faster on many short clauses.
            self._z3.set("arith.solver", 2, "relevancy", 0)
        self._z3.from_string(declarations)
        constant = z3.Real if logic == "QF_LRA" else z3.Int
        self._constants = [constant(name, self._z3.ctx) for name in names]
        self._last_satisfied = 0
        self._answer = "unknown"

    def add(self, formulas: Iterable[str]) -> None:
        self._parts.append(assert_all(formulas))
        self._z3.from_string(self._parts[-1])
        self._answer = "unknown"

    def solve(self) -> list[Exact] | None:
        """Values for the names, or None if there are none."""
        answer = str(self._z3.check()) if self._answer == "unknown" else self._answer
        if answer == "unsat":
            return None
        if answer != "sat":
            raise Undecided(f"z3 answered unknown: {self._z3.reason_unknown()}")
        self._last_satisfied = len(self._parts)
        model = self._z3.model()
        return [simplest(Fraction(model.eval(c, model_completion=True).as_string())) for c in self._constants]

    def is_decided_within(self, steps: int) -> bool:
        """Work on it for so many of z3's steps, which do not depend on the machine. What z3 learns is kept."""
        self._z3.set("rlimit", steps)
        self._answer = str(self._z3.check())
        self._z3.set("rlimit", 0)
        return self._answer != "unknown"

    def query(self, name: str) -> Query:
        return Query(name, "\n".join(self._parts), self._logic)

    def record_unsatisfiable(self, name: str, solver: Solver) -> None:
        """Its control is the same query without what was added last, which must have had a model."""
        if not self._last_satisfied:
            raise Undecided(f"an error in choreproof: the premises of {name} cannot be met")
        if solver.export or solver.cross_check:
            solver.record(Query(f"control-{name}", "\n".join(self._parts[: self._last_satisfied]), self._logic), True)
            solver.record(self.query(name), False)
