"""All that the proofs take as given, apart from `sums.at_most` and `sums.same`. Real runs are checked against it."""

from collections.abc import Iterable

from choreproof.smt.induction.logic import Fact, given

PHASE_1, PHASE_2 = "Phase 1", "Phase 2"

_CODE = "the code takes the steps of the abstract system (state machines test this; it is not proved)"
_REGROUP = "a finite sum is the same when its terms are grouped by bundle or by owner"


def _code(formula: str, algorithms: Iterable[int] = (1, 2, 3), loop: str | None = None) -> Fact:
    return given(formula, _CODE, algorithms, loop)


# Definitions

COST_NOT_NEGATIVE = given("(forall (e) (>= (c e) 0.0))", None)
RESTRICTED = given("(forall (i e) (or (= (pays i e) 0.0) (= (pays i e) (c e))))", None)
COSTLY = given("(forall (i e) (=> (costly e) (= (pays i e) (c e))))", None)
COSTLY_IS_POSITIVE = given("(forall (e) (=> (costly e) (> (c e) 0.0)))", None)
SPARED = given("(forall (e) (or (costly e) (exists (i) (= (pays i e) 0.0))))", None)
ONE_BUNDLE_EACH = given("(= agents bundles)", None)
SQUARE = given("(forall (j) (= (square@ j) (* (load@ j) (load@ j))))", None, loop=PHASE_1)
TOP_BOUNDS = given(
    """(and (forall (j) (>= (top@ j) 0.0))
            (forall (e) (=> (placed@ e) (<= (c e) (top@ (site@ e))))))""",
    None,
    loop=PHASE_1,
)
TOP_IS_MET = given(
    "(forall (j) (or (= (top@ j) 0.0) (exists (e) (and (placed@ e) (= (site@ e) j) (= (c e) (top@ j))))))",
    None,
    loop=PHASE_1,
)
SHARE_IS_MET = given("(forall (j) (<= (best-load j) common-share))", None)
LIMIT = given("(= (* 3.0 (* limit bundles)) (* common-share (- (* 4.0 bundles) 1.0)))", None)
HEAVIEST = given("(forall (i) (<= (whole i) (whole heaviest)))", None)
WORST = given(
    """(and (= worst (ite (>= (turns.end hardest) 2.0) (cost.end (owner hardest) hardest) 0.0))
            (forall (j) (=> (>= (turns.end j) 2.0) (<= (cost.end (owner j) j) worst))))""",
    None,
)

# Shares and sums

SHARE_GROWS = given(
    "(forall (i) (<= common-share (share i)))", "a share grows with the item set, so MMS(M⁺) is at most each MMS_i"
)
STARTS_OPTIMAL = given(
    "(forall (j) (<= (load.start j) common-share))", "Phase 1 is handed an MMS partition of M⁺", (1, 3)
)
LOADS_REGROUPED = given("(= loads@ placed-cost@)", _REGROUP, loop=PHASE_1)
BEST_REGROUPED = given("(= best-loads optimum)", _REGROUP)
WEIGHTS_REGROUPED = given(
    "(and (= weights.now placed-weight.now) (= best-weights.now all-weight.now))", _REGROUP, (2,), PHASE_1
)
COSTS_REGROUPED = given("(forall (i) (= (costs i) (dealt-cost i)))", _REGROUP)
SOCIAL_REGROUPED = given("(= social social-by-bundle)", _REGROUP)
RIVAL_REGROUPED = given("(= rival-social rival-by-item)", _REGROUP)

# Phase 1: a round puts `item` in the least loaded bundle

LEAST = _code("(forall (j) (<= (load.now least.now) (load.now j)))", loop=PHASE_1)
PUT = _code(
    """(forall (e) (and (= (placed.next e) (or (placed.now e) (= e item.now)))
                        (=> (placed.next e) (= (site.next e) (ite (= e item.now) least.now (site.now e))))))""",
    loop=PHASE_1,
)

# Algorithms 1 and 3 take it from the big bundle

STARTS_FULL = _code("(forall (e) (= (placed.start e) (costly e)))", (1, 3))
FROM_BIG = _code("(and (placed.now item.now) (= (site.now item.now) big.now))", (1, 3), PHASE_1)
GUARD = _code("(> (- (load.now big.now) (c item.now)) (load.now least.now))", (1, 3), PHASE_1)
EFX_EXIT = _code("(forall (e k) (=> (placed.end e) (<= (- (load.end (site.end e)) (c e)) (load.end k))))", (1,))

DEAREST = _code("(= (c item.now) (top.now big.now))", (3,), PHASE_1)
BIGGEST = _code(
    "(forall (j) (<= (- (load.now j) (top.now j)) (- (load.now big.now) (top.now big.now))))", (3,), PHASE_1
)
EF1_EXIT = _code("(forall (j k) (<= (- (load.end j) (top.end j)) (load.end k)))", (3,))
NO_ROUNDS = given("(and (= rounds.start 0.0) (forall (j) (= (gave.start j) 0.0)))", None, (3,))
COUNT_ROUND = given(
    """(and (= rounds.next (+ rounds.now 1.0))
            (forall (j) (= (gave.next j) (+ (gave.now j) (ite (= j big.now) 1.0 0.0)))))""",
    None,
    (3,),
    PHASE_1,
)

# Algorithm 2 takes the dearest item that is left

STARTS_EMPTY = _code("(forall (e) (not (placed.start e)))", (2,))
NEW_ITEM = _code("(and (costly item.now) (not (placed.now item.now)))", (2,), PHASE_1)
LONGEST = _code("(forall (e) (=> (and (costly e) (not (placed.now e))) (<= (c e) (c item.now))))", (2,), PHASE_1)
LPT_EXIT = _code("(forall (e) (=> (costly e) (placed.end e)))", (2,))

# Phase 2: in a round, `agent` adds what is left and free to her to the bundle `pick`

HANDOVER = _code(
    "(forall (e) (and (= (dealt.start e) (placed.end e)) (=> (placed.end e) (= (home.start e) (site.end e)))))"
)
NO_TURNS = _code("(and (forall (j) (= (turns.start j) 0.0)) (forall (i) (not (done.start i))))")
NEW_AGENT = _code(
    "(and (not (done.now agent.now)) (forall (i) (= (done.next i) (or (done.now i) (= i agent.now)))))", loop=PHASE_2
)
DEAL = _code(
    """(forall (e) (and (= (dealt.next e) (or (dealt.now e) (= (pays agent.now e) 0.0)))
                        (=> (dealt.next e) (= (home.next e) (ite (dealt.now e) (home.now e) pick.now)))))""",
    loop=PHASE_2,
)
MARK = _code(
    """(forall (j) (and (= (turns.next j) (+ (turns.now j) (ite (= j pick.now) 1.0 0.0)))
                        (= (last.next j) (ite (= j pick.now) agent.now (last.now j)))))""",
    loop=PHASE_2,
)
PICKS_FAVOURITE = _code("(forall (j) (<= (cost.now agent.now pick.now) (cost.now agent.now j)))", (1, 2), PHASE_2)
PICKS_UNTAKEN = _code("(= (turns.now pick.now) 0.0)", (3,), PHASE_2)
ALL_HAD_A_TURN = _code("(forall (i) (done.end i))")

# Phase 3

OWNS = _code("(forall (i) (= (owner (gets i)) i))")
LAST_KEEPS = _code("(forall (j) (=> (> (turns.end j) 0.0) (= (owner j) (last.end j))))")
