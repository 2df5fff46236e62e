"""The axioms: definitions, and each loop as a transition system. `conformance.py` tests them on real runs."""

from collections.abc import Iterable

from choreproof.smt.induction.logic import EVERY_ALGORITHM, SCHEME, Fact, given

_CODE = "the code takes the steps of the abstract system (state machines test this; it is not proved)"
_REGROUP = "a finite sum is the same when its terms are grouped by bundle or by owner"
_FOR_EF1 = (3, SCHEME)
_MOVING = (1, *_FOR_EF1)


def _code(meaning: str, formula: str, algorithms: Iterable[int] = EVERY_ALGORITHM) -> Fact:
    return given(formula, _CODE, algorithms, meaning)


# Definitions

COST_NOT_NEGATIVE = given("(forall (e) (>= (c e) 0.0))", None)
RESTRICTED = given("(forall (i e) (or (= (pays i e) 0.0) (= (pays i e) (c e))))", None)
COSTLY = given("(forall (i e) (=> (costly e) (= (pays i e) (c e))))", None)
COSTLY_IS_POSITIVE = given("(forall (e) (=> (costly e) (> (c e) 0.0)))", None)
SPARED = given("(forall (e) (or (costly e) (exists (i) (= (pays i e) 0.0))))", None)
ONE_BUNDLE_EACH = given("(= agents bundles)", None)
SQUARE = given("(forall (j) (= (square@ j) (* (load@ j) (load@ j))))", None)
TOP_BOUNDS = given(
    """(and (forall (j) (>= (top@ j) 0.0))
            (forall (e) (=> (placed@ e) (<= (c e) (top@ (site@ e))))))""",
    None,
)
TOP_IS_MET = given(
    "(forall (j) (or (= (top@ j) 0.0) (exists (e) (and (placed@ e) (= (site@ e) j) (= (c e) (top@ j))))))", None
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
STARTS_NEARLY_OPTIMAL = given(
    "(and (>= slack 1.0) (forall (j) (<= (load.start j) (* slack common-share))))",
    "Phase 1 is handed a partition of M⁺ within 1 + ε of the share",
    (SCHEME,),
)
LOADS_REGROUPED = given("(= loads@ placed-cost@)", _REGROUP)
BEST_REGROUPED = given("(= best-loads optimum)", _REGROUP)
WEIGHTS_REGROUPED = given("(and (= weights.now placed-weight.now) (= best-weights.now all-weight.now))", _REGROUP, (2,))
COSTS_REGROUPED = given("(forall (i) (= (costs i) (dealt-cost i)))", _REGROUP)
SOCIAL_REGROUPED = given("(= social social-by-bundle)", _REGROUP)
RIVAL_REGROUPED = given("(= rival-social rival-by-item)", _REGROUP)

# Phase 1: a round puts `item` in the least loaded bundle

LEAST = _code("an item goes to a least loaded bundle", "(forall (j) (<= (load.now least.now) (load.now j)))")
PUT = _code(
    "a round of Phase 1 places or moves exactly one item",
    """(forall (e) (and (= (placed.next e) (or (placed.now e) (= e item.now)))
                        (=> (placed.next e) (= (site.next e) (ite (= e item.now) least.now (site.now e))))))""",
)

# Algorithms 1 and 3 take it from the big bundle

STARTS_FULL = _code(
    "Phase 1 starts from a partition of the items that cost every agent something",
    "(forall (e) (= (placed.start e) (costly e)))",
    _MOVING,
)
FROM_BIG = _code(
    "a move takes its item from a bundle", "(and (placed.now item.now) (= (site.now item.now) big.now))", _MOVING
)
GUARD = _code(
    "an item moves only if its bundle is heavier than the least even without it",
    "(> (- (load.now big.now) (c item.now)) (load.now least.now))",
    _MOVING,
)
EFX_EXIT = _code(
    "Phase 1 ends only when the partition is EFX",
    "(forall (e k) (=> (placed.end e) (<= (- (load.end (site.end e)) (c e)) (load.end k))))",
    (1,),
)

DEAREST = _code("a move takes the dearest item of its bundle", "(= (c item.now) (top.now big.now))", _FOR_EF1)
BIGGEST = _code(
    "a move takes from the bundle that is heaviest without its dearest item",
    "(forall (j) (<= (- (load.now j) (top.now j)) (- (load.now big.now) (top.now big.now))))",
    _FOR_EF1,
)
EF1_EXIT = _code(
    "Phase 1 ends only when the partition is EF1",
    "(forall (j k) (<= (- (load.end j) (top.end j)) (load.end k)))",
    _FOR_EF1,
)
NO_ROUNDS = given("(and (= rounds.start 0.0) (forall (j) (= (gave.start j) 0.0)))", None, _FOR_EF1)
COUNT_ROUND = given(
    """(and (= rounds.next (+ rounds.now 1.0))
            (forall (j) (= (gave.next j) (+ (gave.now j) (ite (= j big.now) 1.0 0.0)))))""",
    None,
    _FOR_EF1,
)

# Algorithm 2 takes the dearest item that is left

STARTS_EMPTY = _code("Phase 1 starts from empty bundles", "(forall (e) (not (placed.start e)))", (2,))
NEW_ITEM = _code(
    "Phase 1 places only items that cost every agent something, each once",
    "(and (costly item.now) (not (placed.now item.now)))",
    (2,),
)
LONGEST = _code(
    "the dearest item that is left is placed next",
    "(forall (e) (=> (and (costly e) (not (placed.now e))) (<= (c e) (c item.now))))",
    (2,),
)
LPT_EXIT = _code(
    "Phase 1 places every item that costs every agent something", "(forall (e) (=> (costly e) (placed.end e)))", (2,)
)

# Phase 2: in a round, `agent` adds what is left and free to her to the bundle `pick`

HANDOVER = _code(
    "Phase 2 starts from the partition that Phase 1 leaves",
    "(forall (e) (and (= (dealt.start e) (placed.end e)) (=> (placed.end e) (= (home.start e) (site.end e)))))",
)
NO_TURNS = _code(
    "Phase 2 starts with no bundle modified",
    "(and (forall (j) (= (turns.start j) 0.0)) (forall (i) (not (done.start i))))",
)
NEW_AGENT = _code(
    "no agent has two turns",
    "(and (not (done.now agent.now)) (forall (i) (= (done.next i) (or (done.now i) (= i agent.now)))))",
)
DEAL = _code(
    "in her turn an agent adds to one bundle just the remaining items that are free to her",
    """(forall (e) (and (= (dealt.next e) (or (dealt.now e) (= (pays agent.now e) 0.0)))
                        (=> (dealt.next e) (= (home.next e) (ite (dealt.now e) (home.now e) pick.now)))))""",
)
MARK = _code(
    "every turn, even one that adds nothing, makes the agent the last modifier of one bundle",
    """(forall (j) (and (= (turns.next j) (+ (turns.now j) (ite (= j pick.now) 1.0 0.0)))
                        (= (last.next j) (ite (= j pick.now) agent.now (last.now j)))))""",
)
PICKS_FAVOURITE = _code(
    "an agent picks a bundle that costs her least",
    "(forall (j) (<= (cost.now agent.now pick.now) (cost.now agent.now j)))",
    (1, 2),
)
PICKS_UNTAKEN = _code("an agent picks a bundle that nobody has taken", "(= (turns.now pick.now) 0.0)", _FOR_EF1)
ALL_HAD_A_TURN = _code("every agent has a turn", "(forall (i) (done.end i))")

# Phase 3

OWNS = _code("each agent gets a bundle of her own", "(forall (i) (= (owner (gets i)) i))")
LAST_KEEPS = _code(
    "a last modifier keeps her bundle", "(forall (j) (=> (> (turns.end j) 0.0) (= (owner j) (last.end j))))"
)

STATED = [value for value in list(globals().values()) if isinstance(value, Fact)]
