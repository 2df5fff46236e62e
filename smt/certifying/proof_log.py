"""Running z3 on clauses over linear inequalities, with a log of the clauses that it learns and deletes."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

from choreproof.core.errors import Undecided
from choreproof.core.numbers import simplest, whole_numbers
from choreproof.smt.certifying.clause_store import Steps

Entry = tuple[str, tuple[int, ...]]  # z3's word for the event, such as "rup", "smt" or "del", and the clause

# z3's older simplex solver is faster here. The other settings stop it from making up inequalities of its own.
_SETTINGS = {"arith.solver": 2, "relevancy": 0, "arith.propagate_eqs": False, "bound_simplifier": False}


class LoggedSolver:
    """It has a context of its own, so its log is the same whatever the process solved before."""

    def __init__(self, steps: Steps, variable_count: int) -> None:
        import z3

        self.log: list[Entry] = []
        self._steps, self._context = steps, z3.Context()
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set(**_SETTINGS)
        self._variables = [z3.Real(f"x{k}", self._context) for k in range(variable_count)]
        self._zero = z3.RealVal(0, self._context)
        self._terms: dict[int, Any] = {}  # by literal
        self._products: dict[tuple[int, int], Any] = {}
        self._seen: dict[int, tuple[Any, Any]] = {}  # by address; holding the term stops z3 from reusing the address
        self._failure: Exception | None = None
        _LISTENERS[id(self)] = self
        z3.Z3_solver_register_on_clause(self._context.ref(), self._solver.solver, id(self), _callback())

    def add(self, clause: Iterable[int]) -> None:
        import z3

        joined = self._joined(z3.Z3_mk_or, list(map(self._term, clause)))
        z3.Z3_solver_assert(self._context.ref(), self._solver.solver, joined.ast)

    def solve(self) -> list[int] | None:
        """Whole values of the variables under which the clauses hold, or None if there are none."""
        answer = str(self._solver.check())
        if self._failure:
            raise self._failure
        if answer == "unsat":
            return None
        if answer != "sat":
            raise Undecided(f"z3 answered unknown: {self._solver.reason_unknown()}")
        model = self._solver.model()
        return whole_numbers([Fraction(model.eval(x, model_completion=True).as_string()) for x in self._variables])

    def _term(self, literal: int) -> Any:
        import z3

        if literal not in self._terms:
            context = self._context
            if literal < 0:
                term = z3.ExprRef(z3.Z3_mk_not(context.ref(), self._term(-literal).ast), context)
            elif literal in self._steps.atoms:
                parts = [self._product(a, k) for k, a in enumerate(self._steps.atoms[literal]) if a]
                form = self._joined(z3.Z3_mk_add, [self._zero, *parts])
                term = z3.ExprRef(z3.Z3_mk_gt(context.ref(), form.ast, self._zero.ast), context)
            else:
                term = z3.Bool(f"p{literal}", context)
            self._terms[literal] = term
        return self._terms[literal]

    def _product(self, coefficient: int, k: int) -> Any:
        if (coefficient, k) not in self._products:
            self._products[coefficient, k] = coefficient * self._variables[k]
        return self._products[coefficient, k]

    def _joined(self, make: Any, terms: Sequence[Any]) -> Any:
        import z3

        array = (z3.Ast * len(terms))(*(term.ast for term in terms))
        return z3.ExprRef(make(self._context.ref(), len(terms), array), self._context)

    def record(self, hint: Any, clause: Any) -> None:
        import z3

        try:
            context, clause = self._context.ref(), z3.to_AstVectorObj(clause)
            event = self._read(z3.to_Ast(hint), lambda term: term.decl().name())
            if event != "assumption":
                terms = (
                    z3.Z3_ast_vector_get(context, clause, k) for k in range(z3.Z3_ast_vector_size(context, clause))
                )
                self.log.append((event, tuple({k: None for term in terms if (k := self._read(term, self._literal))})))
        except Exception as error:  # ctypes would print it and go on
            self._failure = self._failure or error

    def _read(self, term: Any, meaning: Callable[[Any], Any]) -> Any:
        if (known := self._seen.get(term.value)) is None:
            import z3

            kept = z3.ExprRef(term, self._context)
            known = self._seen[term.value] = (meaning(kept), kept)
        return known[0]

    def _literal(self, term: Any) -> int:
        """The number of the literal that a term stands for, or 0 for `false`."""
        name, sides = term.decl().name(), term.children()
        if name == "not":
            return -int(self._read(sides[0].ast, self._literal))
        if name in ("<=", ">=", "<", ">"):
            larger, smaller = map(self._form, sides if name[0] == ">" else reversed(sides))
            *form, constant = whole_numbers([a - b for a, b in zip(larger, smaller)])
            if not constant:
                return self._steps.literal((tuple(form), len(name) == 1))
        elif not sides:
            return 0 if name == "false" else int(name.removeprefix("p"))
        raise _unsupported(term)

    def _form(self, term: Any) -> list[Any]:
        """A linear term's coefficients, followed by its constant."""
        import z3

        name, parts = term.decl().name(), [self._read(part.ast, self._form) for part in term.children()]
        if name == "+":
            return list(map(sum, zip(*parts)))
        if name == "*" and len(parts) == 2 and not any(parts[0][:-1]):
            return [parts[0][-1] * a for a in parts[1]]
        form: list[Any] = [0] * (len(self._variables) + 1)
        if z3.Z3_is_numeral_ast(self._context.ref(), term.ast):
            form[-1] = simplest(Fraction(z3.Z3_get_numeral_string(self._context.ref(), term.ast)))
        elif not parts and name.startswith("x"):
            form[int(name[1:])] = 1
        else:
            raise _unsupported(term)
        return form


_LISTENERS: WeakValueDictionary[int, LoggedSolver] = WeakValueDictionary()


@cache
def _callback() -> Any:
    """One callback for all solvers, since one may call it while being freed.

    The wrapper `z3.OnClause` would take longer than the search itself.
    """
    import z3

    def tell(listener: int, hint: Any, count: int, dependencies: Any, clause: Any) -> None:
        if solver := _LISTENERS.get(listener):
            solver.record(hint, clause)

    return z3.Z3_on_clause_eh(tell)


def _unsupported(term: Any) -> Undecided:
    return Undecided(f"z3 used a term that a certificate cannot state: {term.sexpr()}")
