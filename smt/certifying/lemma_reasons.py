"""Going through z3's log, and finding reasons for each clause that it learned.

Nothing in the log is taken at its word. A fault here or in z3 gives steps that the checker rejects.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from choreproof.core.errors import Undecided
from choreproof.smt.certifying.farkas import multipliers
from choreproof.smt.certifying.proof_log import Entry
from choreproof.smt.certifying.propagation import Propagation
from choreproof.smt.certifying.steps import Steps


def contradiction(steps: Steps, inputs: Iterable[int], log: Sequence[Entry]) -> int:
    """Adds steps up to one with the empty clause, and returns that one."""
    propagation = Propagation(steps)
    for step in inputs:
        propagation.add(step)
    known: dict[frozenset[int], int] = {}
    for (event, clause), (following, later) in pairwise([*log, ("", ())]):
        if propagation.contradiction is not None:
            break
        # Nothing is deleted here, so there is no need to follow z3 when it swaps a clause for what is left of it.
        key = frozenset(clause)
        if event == "del" or ((event, following) == ("rup", "del") and key == set(propagation.not_false(later))):
            continue
        if key not in known:
            if event == "rup":
                known[key] = _derived(steps, propagation, clause)
            # Most lemmas are never needed, so their multipliers are sought last. But where z3 has dropped false
            # literals from a clause, it logs them with one other literal as if they were a lemma.
            elif len(propagation.not_false(clause)) > 1 or _lemma_within(steps, clause) is not None:
                known[key] = steps.add("farkas", clause)
            else:
                continue
        propagation.add(known[key])
    return _derived(steps, propagation, [])


def _derived(steps: Steps, propagation: Propagation, clause: Sequence[int]) -> int:
    step, false = propagation.derive(clause)
    # The log leaves out a lemma that meets a conflict before any guess is made.
    if step is None and (lemma := _lemma_within(steps, [k for k in false if abs(k) in steps.atoms])) is not None:
        propagation.add(steps.add("farkas", lemma))
        step, _ = propagation.derive(clause)
    if step is None:
        raise Undecided("z3's log has a gap that could not be filled")
    return step


def _lemma_within(steps: Steps, clause: Sequence[int]) -> list[int] | None:
    """Some of the literals, which arithmetic shows cannot all be false."""
    if not all(abs(k) in steps.atoms for k in clause):
        return None
    weights = multipliers([steps.inequality(-k) for k in clause])
    return None if weights is None else [k for k, weight in zip(clause, weights) if weight]
