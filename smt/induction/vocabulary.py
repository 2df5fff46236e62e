"""The signature of the proofs: every symbol with its sorts, and the definition of each named sum, or *total*."""

from choreproof.smt.induction.parts import Part, define

PHASE_1, PHASE_2 = "Phase 1", "Phase 2"

# Sorts of the arguments, then of the value.
CONSTANTS = {
    "pays": "Agent Item Real",  # c_i(e)
    "c": "Item Real",
    "costly": "Item Bool",  # in M⁺
    "share": "Agent Real",  # MMS_i(M)
    "common-share": "Real",  # MMS(M⁺)
    "best": "Item Bundle",  # an MMS partition of M⁺
    "limit": "Real",  # (4/3 − 1/(3n)) · MMS(M⁺)
    "slack": "Real",  # 1 + ε
    "rival": "Item Agent",  # any allocation at all
    "heaviest": "Agent",  # has the largest c_i(M)
    # Phase 3
    "gets": "Agent Bundle",
    "owner": "Bundle Agent",
    "hardest": "Bundle",  # where a member of N₂ pays most
    "worst": "Real",  # what she pays, or 0 if N₂ is empty
}
# These change from round to round of their own loop, and are always written with a moment.
VARIABLES = {
    PHASE_1: {
        "placed": "Item Bool",
        "site": "Item Bundle",  # of a placed item
        "square": "Bundle Real",
        "top": "Bundle Real",  # the cost of the dearest item, so c̄ is load − top
        "gave": "Bundle Real",  # how often it was the big bundle
        "rounds": "Real",
        "item": "Item",
        "big": "Bundle",
        "least": "Bundle",
    },
    PHASE_2: {
        "dealt": "Item Bool",  # not in R
        "home": "Item Bundle",  # of a dealt item
        "done": "Agent Bool",
        "turns": "Bundle Real",  # d(B_j)
        "last": "Bundle Agent",  # L_j, where d(B_j) > 0
        "agent": "Agent",
        "pick": "Bundle",
    },
}
OF_A_ROUND = {"item", "big", "least", "agent", "pick"}  # chosen within a round, so always written with `.now`
FUNCTIONS = CONSTANTS | VARIABLES[PHASE_1] | VARIABLES[PHASE_2]

AGENTS = define("agents", "i", "1.0")
BUNDLES = define("bundles", "j", "1.0")
ITEMS = define("items", "e", "1.0")
OPTIMUM = define("optimum", "e", "(c e)", "(costly e)")  # c(M⁺)
WHOLE = define("(whole i)", "e", "(pays i e)")  # c_i(M)

RIVAL_VIEW = define("(rival-view i h)", "e", "(pays i e)", "(= (rival e) h)")
RIVAL_REST = define("(rival-rest i f)", "e", "(pays i e)", "(and (= (rival e) i) (not (= e f)))")
RIVAL_BY_ITEM = define("rival-by-item", "e", "(pays (rival e) e)")
RIVAL_SOCIAL = define("rival-social", "i", "(rival-view i i)")

_IN_BUNDLE = "(and (placed@ e) (= (site@ e) j))"
LOAD = define("(load@ j)", "e", "(c e)", _IN_BUNDLE)
SIZE = define("(size@ j)", "e", "1.0", _IN_BUNDLE)
POTENTIAL = define("potential@", "j", "(square@ j)")
GIFTS = define("gifts@", "j", "(gave@ j)")
LOADS = define("loads@", "j", "(load@ j)")
PLACED_COST = define("placed-cost@", "e", "(c e)", "(placed@ e)")


def weight(item: str) -> str:
    """In a round of longest-first placement: 2 for an item that does not fit beside the new one, else 1."""
    return f"(ite (> (+ (c {item}) (c item@)) common-share) 2.0 1.0)"


_SO_FAR = "(or (placed@ e) (= e item@))"
BEST_LOAD = define("(best-load j)", "e", "(c e)", "(and (costly e) (= (best e) j))")
BEST_LOADS = define("best-loads", "j", "(best-load j)")
WEIGHT = define("(weight@ j)", "e", weight("e"), _IN_BUNDLE)
WEIGHTS = define("weights@", "j", "(weight@ j)")
PLACED_WEIGHT = define("placed-weight@", "e", weight("e"), "(placed@ e)")
BEST_WEIGHT = define("(best-weight@ j)", "e", weight("e"), f"(and {_SO_FAR} (= (best e) j))")
BEST_WEIGHTS = define("best-weights@", "j", "(best-weight@ j)")
ALL_WEIGHT = define("all-weight@", "e", weight("e"), _SO_FAR)

COST = define("(cost@ i j)", "e", "(pays i e)", "(and (dealt@ e) (= (home@ e) j))")  # c_i(B_j)
ALL_TURNS = define("all-turns@", "j", "(turns@ j)")
ALL_DONE = define("all-done@", "i", "1.0", "(done@ i)")
COSTS = define("(costs i)", "j", "(cost.end i j)")
DEALT_COST = define("(dealt-cost i)", "e", "(pays i e)", "(dealt.end e)")

PAID = "(cost.end (owner j) j)"
N0 = define("n0", "j", "1.0", "(= (turns.end j) 0.0)")
N2 = define("n2", "j", "1.0", "(>= (turns.end j) 2.0)")
N01_PAYS = define("n01-pays", "j", PAID, "(<= (turns.end j) 1.0)")
N2_PAYS = define("n2-pays", "j", PAID, N2.where)
SOCIAL_BY_BUNDLE = define("social-by-bundle", "j", PAID)
SOCIAL = define("social", "i", "(cost.end i (gets i))")

TOTALS = [value for value in list(globals().values()) if isinstance(value, Part)]
