"""Calls to z3, with their limits and the export of queries. Use it in a worker, which the time limit can kill."""

import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from choreproof.core.errors import Undecided
from choreproof.core.scheduler.run import Run
from choreproof.smt import second_opinion
from choreproof.smt.smtlib import Query

Model = dict[str, Fraction | bool]

_POLL_SECONDS = 0.05


class Limit(NamedTuple):
    """Steps are counted, so they end a call alike on every machine. Seconds of CPU end one whose steps grow slow."""

    steps: int
    seconds: float


PATH_LIMIT = Limit(50_000_000, 20)  # for one question about one path
_SMALL_MODEL_LIMIT = Limit(5_000_000, 10)


@dataclass(frozen=True)
class Solver:
    export: Path | None = None
    cross_check: bool = False

    @classmethod
    def of(cls, run: Run) -> "Solver":
        return cls(run.export, run.cross_check)

    def is_satisfiable(self, query: Query, *, limited: bool = False) -> bool:
        """Decide a query that a verdict rests on. With `limited`, raise `Undecided` at `PATH_LIMIT`."""
        answer = check_within(PATH_LIMIT, _loaded(query, shared_context())) if limited else _decide(_loaded(query))
        if answer is None:
            raise Undecided("z3 reached its limit for one question about a path")
        self.record(query, answer)
        return answer

    def record(self, query: Query, satisfiable: bool) -> None:
        """Export and cross-check a query that z3 has decided, here or incrementally elsewhere."""
        if self.export is not None:
            second_opinion.export(query, satisfiable, self.export)
        if self.cross_check:
            second_opinion.cross_check(query, satisfiable)


_contexts: list[Any] = []
_abandoned: list[object] = []  # the callers' terms, since freeing one while z3 works in its context is not safe


def shared_context() -> Any:
    """For `check_within`, which may have to abandon a context. Making one for each call would be slow."""
    import z3

    if not _contexts:
        _contexts.append(z3.Context())
    return _contexts[0]


def check_within(limit: Limit, solver: Any, *assumptions: Any) -> bool | None:
    """Whether it is satisfiable. After None, use neither the solver nor its context again.

    z3 does not always heed a limit, so it runs in a thread that can be left behind until the worker ends.
    """
    answers: list[str] = []
    solver.set("rlimit", max(1, limit.steps))
    solver.set("ctrl_c", False)
    thread = threading.Thread(target=lambda: answers.append(str(solver.check(*assumptions))), daemon=True)
    deadline = time.process_time() + limit.seconds
    thread.start()
    while thread.is_alive() and time.process_time() < deadline:
        thread.join(_POLL_SECONDS)
    if not thread.is_alive():
        return {"sat": True, "unsat": False}.get("".join(answers))
    solver.interrupt()
    _contexts.clear()
    _abandoned.append(sys._getframe(1).f_locals.copy())
    thread.join(_POLL_SECONDS)
    return None


def find_model(query: Query, names: Sequence[str]) -> Model | None:
    """Values for the named constants. A fresh context makes them the same whatever the process solved before."""
    import z3

    solver = _loaded(query, z3.Context())
    return _model(solver, names) if _decide(solver) else None


def small_model(
    query: Query, variables: Sequence[str], others: Sequence[str] = (), deadline: float | None = None
) -> Model | None:
    """A model in which the non-negative `variables` are small integers if they can be, else any model.

    It leaves most of the time before the `deadline` to the caller, who must still confirm and report the model.
    """
    anything = find_model(query, [*variables, *others])
    if anything is None or not variables:
        return anything
    steps, seconds = _SMALL_MODEL_LIMIT
    seconds = seconds if deadline is None else min(seconds, (deadline - time.monotonic()) / 4)
    return (whole_model(query, variables, others, Limit(steps, seconds)) if seconds > 0 else None) or anything


def whole_model(
    query: Query, variables: Sequence[str], others: Sequence[str] = (), limit: Limit = _SMALL_MODEL_LIMIT
) -> Model | None:
    """The one with the least sum of integers that z3 finds. The limit is for the whole search."""
    import z3

    solver = _loaded(Query(query.name, query.body, "ALL"), z3.Context())
    reals = [z3.Real(name, solver.ctx) for name in variables]
    solver.add([real == z3.ToReal(z3.Int(f"whole!{real}", solver.ctx)) for real in reals])
    best, low, high = None, -1, None
    left, deadline = limit.steps, time.process_time() + limit.seconds
    # Double the bound on their sum until it is met, then halve the gap. Past the first few, ask for any integers.
    while high is None or high - low > 1:
        bound = (low + high) // 2 if high is not None else 2 * low + 6 if low < 1000 else None
        bounded = [] if bound is None else [z3.Sum(reals) <= bound]
        answer = check_within(Limit(left, deadline - time.process_time()), solver, *bounded)
        if answer:
            best = _model(solver, [*variables, *others])
            high = int(sum(best[name] for name in variables))
        elif answer is None or bound is None:
            break
        else:
            low = bound
        left = limit.steps - solver.statistics().get_key_value("rlimit count")
    return best


def _model(solver: Any, names: Sequence[str]) -> Model:
    model = solver.model()
    values = {declaration.name(): model[declaration] for declaration in model.decls()}
    return {name: _plain(values.get(name)) for name in names}


def _loaded(query: Query, context: Any = None) -> Any:
    import z3

    solver = z3.SimpleSolver(ctx=context) if query.logic == "QF_LRA" else z3.Solver(ctx=context)
    solver.from_string(query.body)
    return solver


def _decide(solver: Any) -> bool:
    answer = str(solver.check())
    if answer not in ("sat", "unsat"):
        raise Undecided(f"z3 answered unknown: {solver.reason_unknown()}")
    return answer == "sat"


def _plain(value: Any) -> Fraction | bool:
    """A constant that the model leaves out may be anything, so 0 serves, and reads as false."""
    import z3

    if value is None:
        return Fraction(0)
    return bool(z3.is_true(value)) if z3.is_bool(value) else Fraction(value.as_string())
