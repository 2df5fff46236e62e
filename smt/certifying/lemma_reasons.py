"""Proof reconstruction: each clause in z3's log is derived by unit propagation (RUP) or by Farkas multipliers.

The log is not trusted. An error here or in z3 can only give steps that the certificate checker rejects.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from choreproof.core.errors import Undecided
from choreproof.smt.certifying.clause_store import Steps
from choreproof.smt.certifying.farkas import multipliers
from choreproof.smt.certifying.proof_log import Entry
from choreproof.smt.certifying.propagation import Propagation


def contradiction(steps: Steps, inputs: Iterable[int], log: Sequence[Entry]) -> int:
    """Adds steps up to one with the empty clause, and returns that one."""
    propagation = Propagation(steps)
    for step in inputs:
        propagation.add(step)
    known: dict[frozenset[int], int] = {}
    for (event, clause), (following, later) in pairwise([*log, ("", ())]):
        if propagation.contradiction is not None:
            break
        # z3 shortens a clause by logging it without its false literals and deleting the original. We keep the original.
        key = frozenset(clause)
        if event == "del" or ((event, following) == ("rup", "del") and key == set(propagation.not_false(later))):
            continue
        if key not in known:
            if event == "rup":
                known[key] = _derived(steps, propagation, clause)
            # Most lemmas are never needed, so their multipliers are found later. But when z3 shortens a clause, it logs
            # the false literals and one other as if they were a lemma, so an entry of that shape is tested now.
            elif len(propagation.not_false(clause)) > 1 or _lemma_within(steps, clause) is not None:
                known[key] = steps.add("farkas", clause)
            else:
                continue
        propagation.add(known[key])
    return _derived(steps, propagation, [])


def _derived(steps: Steps, propagation: Propagation, clause: Sequence[int]) -> int:
    step, false = propagation.derive(clause)
    # z3 does not log an arithmetic lemma that causes a conflict at decision level 0.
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
