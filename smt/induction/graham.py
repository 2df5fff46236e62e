"""Graham's bound in Lemma 3.6: longest-first placement keeps each load within (4/3 − 1/(3n)) · MMS(M⁺).

An item of at most a third of the share lands on a load that is at most the average. A larger one lands within the
share itself. To see that, weigh each item so far 2 if it does not fit beside the new one, and 1 if it does. No bundle
of an MMS partition weighs over 2. If the new item fitted nowhere, each of ours would weigh 2 or more without it.
"""

from choreproof.smt.induction import phase1
from choreproof.smt.induction import systems as s
from choreproof.smt.induction import vocabulary as v
from choreproof.smt.induction.logic import Fact, derive, derive_each, invariant
from choreproof.smt.induction.parts import Part, single
from choreproof.smt.induction.sums import at_most
from choreproof.smt.smtlib import all_of

_DEAR = "(> (* 3.0 (c item.now)) common-share)"
_OVERFLOWS = "(> (+ (load.now least.now) (c item.now)) common-share)"
_LOAD, _WEIGHT, _BEST_WEIGHT = v.LOAD.at("now"), v.WEIGHT.at("now"), v.BEST_WEIGHT.at("now")
_PLACED_ARE_COSTLY = phase1.PLACES_COSTLY.at("now")


def _so_far(item: str) -> str:
    return f"(or (placed.now {item}) (= {item} item.now))"


def _weights(*items: str) -> list[Part]:
    return [single("e", item, v.weight(item).replace("@", ".now")) for item in items]


def _fit_together(name: str, *items: str) -> Fact:
    """Items that share a bundle of the MMS partition cost at most the share."""
    each = " ".join(items)
    conditions = [f"(costly {item})" for item in items] + [f"(= (best f) (best {item}))" for item in items[1:]]
    conditions += [f"(distinct {each})"] if items[1:] else []
    costs = " ".join(f"(c {item})" for item in items)
    return derive_each(
        name,
        each,
        f"(=> {all_of(conditions)} (<= (+ 0.0 {costs}) common-share))",
        *(s.SHARE_IS_MET, s.COST_NOT_NEGATIVE),
        at_most([single("e", item, f"(c {item})") for item in items], [v.BEST_LOAD.of("j", "(best f)")], each),
    )


_ITEM_FITS_ALONE = derive(
    "the-new-item-fits-alone", "(<= (c item.now) common-share)", s.NEW_ITEM, _fit_together("one-item-fits", "f")
)
_NONE_IS_CHEAPER = derive(
    "items-so-far-are-no-cheaper",
    f"(forall (e) (=> {_so_far('e')} (and (costly e) (>= (c e) (c item.now)))))",
    *(s.NEW_ITEM, phase1.SORTED.at("now"), _PLACED_ARE_COSTLY),
)

# No bundle of the MMS partition weighs over 2

_BEST_WITH_TWO = derive_each(
    "best-bundle-with-two-items",
    "f g",
    f"""(=> (and {_DEAR} {_so_far("f")} {_so_far("g")} (distinct f g) (= (best f) (best g)))
            (<= (best-weight.now (best f)) 2.0))""",
    *(_fit_together("two-items-fit", "f", "g"), _fit_together("three-items-fit", "f", "g", "d"), _NONE_IS_CHEAPER),
    at_most([_BEST_WEIGHT.of("j", "(best f)")], _weights("f", "g"), "f g"),
)
_BEST_WITH_ONE = derive_each(
    "best-bundle-with-an-item",
    "f",
    f"(=> (and {_DEAR} {_so_far('f')}) (<= (best-weight.now (best f)) 2.0))",
    *(_BEST_WITH_TWO, at_most([_BEST_WEIGHT.of("j", "(best f)")], _weights("f"), "f")),
)
_BEST_ARE_LIGHT = derive_each(
    "best-bundles-weigh-at-most-two",
    "j",
    f"(=> {_DEAR} (<= (best-weight.now j) 2.0))",
    *(_BEST_WITH_ONE, at_most([_BEST_WEIGHT], [], "j")),
)

# If the item fits nowhere, each of our bundles weighs at least 2

_OURS_WITH_TWO = derive_each(
    "our-bundle-with-two-items",
    "f g",
    """(=> (and (placed.now f) (placed.now g) (distinct f g) (= (site.now f) (site.now g)))
           (>= (weight.now (site.now f)) 2.0))""",
    at_most([single("e", "f", "1.0"), single("e", "g", "1.0")], [_WEIGHT.of("j", "(site.now f)")], "f g"),
)
_OURS_WITH_ONE = derive_each(
    "our-bundle-with-an-item",
    "f",
    f"(=> (and {_OVERFLOWS} (placed.now f)) (>= (weight.now (site.now f)) 2.0))",
    *(s.LEAST, _OURS_WITH_TWO),
    at_most([_LOAD.of("j", "(site.now f)")], [single("e", "f", "(c f)")], "f"),
    at_most(_weights("f"), [_WEIGHT.of("j", "(site.now f)")], "f"),
)
_OURS_ARE_HEAVY = derive_each(
    "our-bundles-weigh-at-least-two",
    "j",
    f"(=> {_OVERFLOWS} (>= (weight.now j) 2.0))",
    *(_OURS_WITH_ONE, s.LEAST, _ITEM_FITS_ALONE, at_most([_LOAD], [], "j")),
)
_ITEM_HAS_WEIGHT = derive(
    "the-new-item-has-weight",
    "(< weights.now best-weights.now)",
    *(s.NEW_ITEM, s.WEIGHTS_REGROUPED),
    at_most([v.PLACED_WEIGHT.at("now"), single("e", "item.now", "1.0")], [v.ALL_WEIGHT.at("now")]),
)
_DEAR_ITEM_FITS = derive(
    "a-dear-item-fits",
    f"(not (and {_DEAR} {_OVERFLOWS}))",
    *(_ITEM_HAS_WEIGHT, _BEST_ARE_LIGHT, _OURS_ARE_HEAVY),
    at_most([v.BEST_WEIGHTS.at("now")], [v.WEIGHTS.at("now")]),
)

# The average

_ROOM_IN_ALL = derive(
    "all-items-fit",
    "(<= optimum (* common-share bundles))",
    *(s.SHARE_IS_MET, s.BEST_REGROUPED, at_most([v.BEST_LOADS], [v.BUNDLES.times("common-share")])),
)
_BELOW_AVERAGE = derive(
    "least-load-is-below-average",
    "(<= (+ (* (load.now least.now) bundles) (c item.now)) optimum)",
    *(s.LEAST, s.NEW_ITEM, _PLACED_ARE_COSTLY, s.COST_NOT_NEGATIVE, s.LOADS_REGROUPED.at("now")),
    at_most([v.BUNDLES.times("(load.now least.now)")], [v.LOADS.at("now")]),
    at_most([v.PLACED_COST.at("now"), single("e", "item.now", "(c item.now)")], [v.OPTIMUM]),
)
_SOME_BUNDLE = derive("there-is-a-bundle", "(>= bundles 1.0)", at_most([single("j", "hardest", "1.0")], [v.BUNDLES]))
_SHARE_NOT_NEGATIVE = derive(
    "share-not-negative",
    "(<= 0.0 (best-load hardest) common-share)",
    *(s.SHARE_IS_MET, s.COST_NOT_NEGATIVE, at_most([], [v.BEST_LOAD], "j")),
)
LIMIT_IN_RANGE = derive(
    "limit-in-range",
    "(and (<= 0.0 common-share limit) (<= (* 3.0 limit) (* 4.0 common-share)))",
    *(s.LIMIT, _SOME_BUNDLE, _SHARE_NOT_NEGATIVE),
)
_CHEAP_ITEM_SCALED = derive(
    "a-cheap-item-multiplied-out",
    f"(or {_DEAR} (>= (* (- common-share (* 3.0 (c item.now))) (- bundles 1.0)) 0.0))",
    *(_SOME_BUNDLE, s.NEW_ITEM),
)
_CHEAP_ITEM_SUMMED = derive(
    "a-cheap-item-summed-over-bundles",
    f"(or {_DEAR} (<= (* (+ (load.now least.now) (c item.now)) bundles) (* limit bundles)))",
    *(_BELOW_AVERAGE, _ROOM_IN_ALL, s.LIMIT, _CHEAP_ITEM_SCALED),
)
_CHEAP_ITEM_FITS = derive(
    "a-cheap-item-lands-within-the-limit",
    f"(or {_DEAR} (<= (+ (load.now least.now) (c item.now)) limit))",
    *(_CHEAP_ITEM_SUMMED, _SOME_BUNDLE),
)
WITHIN_LIMIT = invariant(
    "loads-within-limit",
    "(forall (j) (<= (load@ j) limit))",
    start=[s.STARTS_EMPTY, LIMIT_IN_RANGE, at_most([v.LOAD.at("start")], [], "j")],
    step=[_DEAR_ITEM_FITS, _CHEAP_ITEM_FITS, LIMIT_IN_RANGE, phase1.PLACED],
).at("end")
