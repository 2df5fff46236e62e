"""Clauses over the signs of linear forms, each of which lies in one row and is never 0.

Arithmetic makes z3 slow on thousands of forms, so it first sees each sign as a plain true or false. Where its answer
breaks a law of arithmetic, that law joins the clauses, and it answers again.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, permutations
from typing import Any

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Exact
from choreproof.properties.linear import Inequality, Linear, Space
from choreproof.smt.existence.whole_class.signs import Signs
from choreproof.smt.smtlib import Query, any_of, assert_all, declare

Clause = Sequence[int]  # k says that the k-th form is positive, and −k that it is negative

_SUMS_AT_ONCE = 750  # for one row
_CORES_AT_ONCE = 8
_TRUE = re.compile(r"sign(\d+) \(\) Bool\s+true")


class SignSearch:
    def __init__(self, space: Space, columns: int, forms: Iterable[Linear]) -> None:
        import z3

        self._space, self._columns = space, columns
        self.literals: dict[Linear, int] = {}
        self._forms: dict[int, Linear] = {}
        for form in forms:
            if form not in self.literals:
                k = len(self._forms) // 2 + 1
                self.literals[form], self.literals[-form] = k, -k
                self._forms[k], self._forms[-k] = form, -form
        self._atoms = range(1, len(self._forms) // 2 + 1)
        self._texts = {k: f"sign{k}" if k > 0 else f"(not sign{-k})" for k in self._forms}
        self._width = max(max(form.direction) for form in self.literals).bit_length() + 3
        self._codes = {k: self._code(form) for k, form in self._forms.items()}
        self._rows: dict[int, list[int]] = {}  # the atoms of each, shortest first
        for k in sorted(self._atoms, key=lambda k: sum(map(abs, self._forms[k].direction))):
            self._rows.setdefault((self._forms[k].support[0][0] - 1) // columns, []).append(k)
        self._parts = [declare((self._texts[k] for k in self._atoms), "Bool")]
        self._z3 = z3.SolverFor("QF_FD", ctx=z3.Context())
        self._z3.from_string(self._parts[0])
        self._row_solvers: dict[int, tuple[Any, dict[int, Any]]] = {}

    def add(self, clauses: Iterable[Clause]) -> None:
        self._parts.append(assert_all(any_of(map(self._texts.__getitem__, clause)) for clause in clauses))
        self._z3.from_string(self._parts[-1])

    def steps(self, signs: Signs) -> Iterator[Clause]:
        """A positive form stays so when a cost is added, or one gives way to a greater.

        The difference of any two costs in a row must be among the forms.
        """
        for row, atoms in self._rows.items():
            costs = self._space.variables[row * self._columns : (row + 1) * self._columns]
            literals = {self._codes[k * sign]: k * sign for k in atoms for sign in (1, -1)}
            for step in (*costs, *(more - less for more, less in permutations(costs, 2))):
                if not signs.never_positive(step):
                    shift, unless = self._code(step), [] if signs.never_negative(step) else [-self.literals[step]]
                    # From a to b is the same step as from −b to −a, so one of the two serves.
                    starts = (code for code in literals if code + shift in literals and 2 * code + shift > 0)
                    yield from ([-literals[code], literals[code + shift], *unless] for code in starts)

    def is_consistent(self) -> bool:
        """As plain truth values."""
        answer = str(self._z3.check())
        if answer == "unknown":
            raise Undecided(f"z3 answered unknown: {self._z3.reason_unknown()}")
        return answer == "sat"

    def solve(self) -> list[Exact] | None:
        """Values of the variables that meet the clauses, or None if there are none."""
        while self.is_consistent():
            true = set(map(int, _TRUE.findall(self._z3.model().sexpr())))
            chosen = {row: [k if k in true else -k for k in atoms] for row, atoms in self._rows.items()}
            laws = [law for row in chosen.values() for law in islice(self._broken_sums(row), _SUMS_AT_ONCE)]
            laws = laws or [law for entry in chosen.items() for law in islice(self._conflicts(*entry), _CORES_AT_ONCE)]
            if not laws:
                return [self._value(k) for k in range(len(self._space.names))]
            self.add(laws)
        return None

    def query(self, name: str, parts: int | None = None) -> Query:
        """The clauses, or those of the first few calls of `add`, with what each sign means."""
        clauses = self._parts[: None if parts is None else 1 + parts]
        return Query(name, "\n".join([declare(self._space.names), *clauses, self._meanings(self._atoms)]))

    def _code(self, form: Linear) -> int:
        """The form's direction within its row as one number, so that adding up to three is quick and exact."""
        return sum(term << self._width * ((k - 1) % self._columns) for k, term in form.support)

    def _broken_sums(self, chosen: list[int]) -> Iterator[Clause]:
        """Three positive forms cannot add up to 0."""
        codes = [self._codes[k] for k in chosen]
        places = {-code: place for place, code in enumerate(codes)}
        for last, code in enumerate(codes):
            for total in sorted(places.keys() & map(code.__add__, codes[:last])):
                if places[total] < (middle := places[code - total]):
                    yield -chosen[last], -chosen[middle], -chosen[places[total]]

    def _conflicts(self, row: int, chosen: list[int]) -> Iterator[Clause]:
        """Sets of signs that no costs have. If there are none, the row's solver is left with such costs."""
        import z3

        if row not in self._row_solvers:
            solver, atoms = z3.SimpleSolver(ctx=z3.Context()), self._rows[row]
            solver.set("arith.solver", 2, "relevancy", 0)
            signs = declare((self._texts[k] for k in atoms), "Bool")
            solver.from_string("\n".join([declare(self._space.names), signs, self._meanings(atoms)]))
            terms = {k: z3.Bool(self._texts[k], solver.ctx) for k in atoms}
            self._row_solvers[row] = solver, terms | {-k: z3.Not(term) for k, term in terms.items()}
        solver, terms = self._row_solvers[row]
        left = {terms[k].get_id(): k for k in chosen}
        while (answer := solver.check(*(terms[k] for k in left.values()))) == z3.unsat:
            core = [term.get_id() for term in solver.unsat_core()]
            yield [-left[key] for key in core]
            del left[max(core, key=list(left).index)]
        if answer != z3.sat:
            raise Undecided(f"z3 answered unknown: {solver.reason_unknown()}")

    def _meanings(self, atoms: Iterable[int]) -> str:
        sides = ((k, Inequality(self._forms[k]).text, Inequality(self._forms[-k]).text) for k in atoms)
        return assert_all(f"(ite {self._texts[k]} {above} {below})" for k, above, below in sides)

    def _value(self, variable: int) -> Exact:
        import z3

        solver, _ = self._row_solvers[variable // self._columns]
        return Fraction(solver.model().eval(z3.Real(self._space.names[variable], solver.ctx), True).as_string())
