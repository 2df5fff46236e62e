"""What a run in real arithmetic shows about a counterexample: whether rounding or the order of a set has a part."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, as_fractions, is_whole, largest_part
from choreproof.core.results import Counterexample, Witness
from choreproof.core.targets import Target
from choreproof.core.user_code import Function, Predicate, ask
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import Attempt, Pick, attempt, scripted
from choreproof.properties.concrete.trials import Diagnosis
from choreproof.smt.code.instrumentation.follower import follower_of
from choreproof.smt.code.instrumentation.import_effects import makes_sets_at_import
from choreproof.smt.code.values.kinds import COST, FLOAT
from choreproof.smt.code.values.paths import Note, Path
from choreproof.smt.code.walk.explore import Explorer

_MOST_ROUNDS = 20
_EXACT_IN_FLOATS = 2**43  # and so are their sums


def caused_by_rounding(target: Target, claim: Claim, example: Counterexample, assume: Predicate | None = None) -> bool:
    """True if in real arithmetic the target would not fail, or the precondition would not hold. Use a worker."""
    if assume and _admits_by_rounding(assume, example):
        return True
    if target.built_in or (example.witness.kind == "raised" and str(example.witness.detail).startswith("TypeError")):
        return False
    try:
        path, exact = _exact_run(target.function, partial(attempt, target), example)
    except Undecided:
        return False
    if not _can_round(path, example) or Note.TYPED in path.notes or Note.SET_ORDER in path.notes:
        return False
    if example.floats and not path.obstacle and exact.outcome == example.witness:  # it minds the type, not the value
        return False
    if path.obstacle or exact.error:  # Fractions still keep a target exact that only divides
        exact = attempt(target, as_fractions(example.costs), scripted(example.choices))
    return exact.counterexample(claim, example.costs) is None


def _can_round(path: Path, example: Counterexample) -> bool:
    """Floats add and subtract small whole numbers exactly."""
    is_small = is_whole(example.costs) and largest_part(example.costs) < _EXACT_IN_FLOATS
    only_adds = Note.ROUNDS not in path.notes and not path.obstacle
    return (example.floats or Note.FLOAT in path.notes) and not (is_small and only_adds)


def _admits_by_rounding(assume: Predicate, example: Counterexample) -> bool:
    def asked(costs: Matrix, pick: Pick) -> Attempt:
        try:
            return Attempt(() if ask(assume.function, costs, None) is None else Witness("false", ""), (), ())
        except BaseException as error:
            return Attempt(Witness("raised", ""), (), (), error)

    try:
        path, exact = _exact_run(assume.function, asked, example)
    except Undecided:
        return False
    return Note.FLOAT in path.notes and not path.obstacle and not exact.error and exact.outcome != ()


def _place_of_a_set(target: Target, example: Counterexample) -> str | None:
    if target.built_in:
        return None
    with suppress(Undecided):
        path, _ = _exact_run(target.function, partial(attempt, target), example)
        if Note.SET_ORDER in path.notes:
            return path.notes[Note.SET_ORDER].quoted
    try:
        return "the top of its file" if makes_sets_at_import(follower_of(target.function).memory.state) else None
    except Undecided:  # on this version of Python no code is followed, so any line may use a set
        return "some line"


def _exact_run(
    function: Function, call: Callable[[Matrix, Pick], Attempt], example: Counterexample
) -> tuple[Path, Attempt]:
    follower = follower_of(function)
    explorer = Explorer(follower, call)
    for _ in range(_MOST_ROUNDS):
        version = follower.version
        for costs in (example.costs, as_fractions(example.costs)):
            follower.plain(partial(call, costs, scripted(example.choices)))
        found = explorer.exactly(example.costs, example.choices, FLOAT if example.floats else COST)
        follower.learn_mode()
        if follower.version == version:
            return found
    raise Undecided("the target makes new code or new state with every call")


DIAGNOSIS = Diagnosis(caused_by_rounding, _place_of_a_set)
