"""What one run in real arithmetic shows about a counterexample."""

from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.results import Counterexample
from choreproof.core.targets import Target
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import Attempt, as_fractions, attempt, scripted
from choreproof.smt.code.instrumentation.follower import follower_of
from choreproof.smt.code.values.kinds import COST, FLOAT
from choreproof.smt.code.values.paths import Note, Path
from choreproof.smt.code.walk.explore import Explorer

_MOST_ROUNDS = 20


def caused_by_rounding(target: Target, claim: Claim, example: Counterexample) -> bool:
    """True if the target, computing exactly on the same costs, does not fail. It runs the target, so use a worker."""
    if target.built_in or (example.witness.kind == "raised" and str(example.witness.detail).startswith("TypeError")):
        return False
    try:
        path, exact = exact_run(target, example)
    except Undecided:
        return False
    if not (example.floats or Note.FLOAT in path.notes) or Note.TYPED in path.notes or Note.SET_ORDER in path.notes:
        return False
    if example.floats and not path.obstacle and exact.outcome == example.witness:  # it minds the type, not the value
        return False
    if path.obstacle or exact.error:  # Fractions still keep a target exact that only divides
        exact = attempt(target, as_fractions(example.costs), scripted(example.choices))
    return exact.counterexample(claim, example.costs) is None


def exact_run(target: Target, example: Counterexample) -> tuple[Path, Attempt]:
    follower = follower_of(target.function)
    explorer = Explorer(follower, partial(attempt, target))
    for _ in range(_MOST_ROUNDS):
        version = follower.version
        for costs in (example.costs, as_fractions(example.costs)):
            follower.plain(partial(lambda numbers: attempt(target, numbers, scripted(example.choices)), costs))
        found = explorer.exactly(example.costs, example.choices, FLOAT if example.floats else COST)
        follower.learn_mode()
        if follower.version == version:
            return found
    raise Undecided("the target makes new code or new state with every call")
