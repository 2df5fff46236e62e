import time
from dataclasses import replace

import pytest

from choreproof.core.results import Verdict
from choreproof.core.scheduler.run import Run
from choreproof.smt.induction import goals, phase1, phase2, queries, systems, theorems
from choreproof.smt.induction.goals import THEOREMS, Theorem, prove_for_all_sizes
from choreproof.smt.induction.logic import Fact, Obligation, derive, derive_each, either, given, invariant, support
from choreproof.smt.induction.parts import define, single
from choreproof.smt.induction.sums import at_most
from choreproof.smt.induction.vocabulary import AGENTS, BUNDLES, COST, ITEMS, LOAD
from choreproof.smt.solver import Solver

FACTS = support(goal for row in THEOREMS.values() for goal in row.goals)


def result_of(fact):
    return prove_for_all_sizes(Run(jobs=1), {"row": Theorem(set(fact.algorithms), [fact])})["row"]


def test_every_row_is_proved_with_its_assumptions():
    results = prove_for_all_sizes(Run(jobs=2))
    assert {name: result.reason for name, result in results.items()} == dict.fromkeys(THEOREMS)
    assert all(r.verdict == Verdict.PROVED and r.scope.all_sizes and r.scope.assumptions for r in results.values())
    assert "corollary-4.8" not in results
    assert {name for name, r in results.items() if systems.SHARE_GROWS.assumption in r.scope.assumptions} == {
        *("lemma-3.3", "lemma-3.5", "theorem-3.1", "theorem-3.7", "theorem-3.8", "corollary-3.9")
    }


def test_premises_that_contradict_each_other_prove_nothing():
    vacuous = Obligation("vacuous", ("(> worst 0.0)", "(< worst 0.0)"), "false")
    assert "premises of vacuous were not satisfiable" in goals._why_unproved(Solver(), vacuous)


def test_obligations_have_different_names():
    names = [obligation.name for fact in FACTS for obligation in fact.obligations]
    assert len(set(names)) == len(names)


def test_all_that_is_given_is_in_one_file_or_is_the_rule_for_sums():
    rule = at_most([], [AGENTS]).assumption
    assert {fact for fact in FACTS if not fact.rests_on and fact.assumption != rule} == set(systems.STATED)


def test_a_gap_leaves_unknown_exactly_the_rows_that_rest_on_it(monkeypatch):
    def doubt(self, query):
        return query.name.startswith("control-") or query.name == "induction-n0-is-at-least-n2"

    monkeypatch.setattr(Solver, "is_satisfiable", doubt)
    results = prove_for_all_sizes(Run(jobs=1))
    unknown = {name: result for name, result in results.items() if result.verdict != Verdict.PROVED}
    assert unknown.keys() == {"lemma-4.2", "lemma-4.3", "theorem-4.1", "lemma-4.7", "corollary-4.8:upper"}
    assert all(result.verdict == Verdict.UNKNOWN and not result.scope.all_sizes for result in unknown.values())


def test_the_time_limit_proves_nothing():
    results = prove_for_all_sizes(Run(deadline=time.monotonic()))
    assert {(r.verdict, r.reason) for r in results.values()} == {(Verdict.UNKNOWN, "the time limit was reached")}


POSITIVE = derive("positive", "(>= items 1.0)", at_most([single("e", "f", "1.0")], [ITEMS], "f"))
FALSE = derive("false", "(< items 0.0)", POSITIVE)


@pytest.mark.parametrize(
    ("fact", "reason"),
    [
        (derive("leap", "(> items 1.0)", POSITIVE), "leap does not follow"),
        (derive("on-sand", "(< items 1.0)", FALSE), "false does not follow"),
        (derive_each("each", "e", "(> (c e) 0.0)", systems.COST_NOT_NEGATIVE), "each does not follow"),
        (derive("idle", "(= n0 n0)", POSITIVE), "fault planted in idle went unnoticed"),
        (
            invariant("late", "(> rounds@ 0.0)", start=[systems.NO_ROUNDS], step=[systems.COUNT_ROUND]),
            "late-start does not follow",
        ),
        (
            invariant("brief", "(= rounds@ 0.0)", start=[systems.NO_ROUNDS], step=[systems.COUNT_ROUND]),
            "brief-step does not follow",
        ),
    ],
)
def test_a_bad_proof_is_unknown(fact, reason):
    result = result_of(fact)
    assert result.verdict == Verdict.UNKNOWN and reason in result.reason


@pytest.mark.parametrize(
    ("fact", "old", "stronger"),
    [
        (theorems.TWICE_OPTIMAL, "2.0", "1.9"),
        (theorems.N2_WITHIN_HALF, "2.0", "2.1"),
        (theorems.ENOUGH_UNMODIFIED, ">=", ">"),
        (theorems.MMS, "<=", "<"),
        (theorems.NEARLY_MMS, "4.0", "3.4"),
        (theorems.EF1_NEARLY_MMS, "slack", "1.0"),
        (theorems.EFX, "(pays i e)", "0.0"),
        (phase2.FAVOURITE, "(> (turns.next j) 0.0)", "true"),
    ],
)
def test_a_stronger_conclusion_has_a_counterexample(fact, old, stronger):
    name, premises, conclusion = obligation = fact.obligations[-1]
    assert old in conclusion
    # The planted fault drops the first premise, which here is an idle one.
    tightened = obligation._replace(premises=("true", *premises), conclusion=conclusion.replace(old, stronger))
    assert Solver().is_satisfiable(queries.planted_fault(tightened)), name


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: derive("x", "(> items 0.0)", systems.FROM_BIG),
        lambda: derive("x", "(> (load@ j) 0.0)", systems.FROM_BIG),
        lambda: derive("x", "false", systems.STARTS_FULL, systems.STARTS_EMPTY),
        lambda: derive("x", "(= big.now pick.now)", systems.FROM_BIG, systems.MARK),
        lambda: invariant("x", "(> rounds@ 0.0)", start=[systems.FROM_BIG], step=[systems.COUNT_ROUND]),
        lambda: either(systems.EFX_EXIT, systems.EF1_EXIT),
        lambda: systems.PUT.at("end"),
        lambda: single("j", "big.now", "(load.now j)"),
        lambda: BUNDLES.times("(load.end j)"),
        lambda: LOAD.of("j", "(site.end e)"),
        lambda: at_most([AGENTS], [BUNDLES]),
        lambda: at_most([], [BUNDLES], "j"),
        lambda: Theorem({1, 2}, [theorems.MMS]),
        lambda: replace(THEOREMS["lemma-3.3"], goals=[phase1.LPT_STAYS_EFX]),
        # A symbol of one loop, under the other's rounds
        lambda: invariant("x", "(forall (e) (=> (dealt@ e) (costly e)))", start=[systems.HANDOVER], step=[systems.PUT]),
        lambda: invariant("x", "(= rounds@ 0.0)", start=[systems.NO_ROUNDS], step=[systems.MARK]),
        lambda: invariant("x", "(= rounds@ all-turns@)", start=[systems.NO_ROUNDS], step=[systems.COUNT_ROUND]),
        lambda: derive("x", "(exists (e) (dealt.now e))", systems.FROM_BIG),
        lambda: derive("x", "(forall (e) (dealt@ e))", systems.SQUARE),
        lambda: at_most([LOAD], [COST], "i j"),
        # A moment that is none, or that the symbol does not have
        lambda: derive("x", "(= rounds@ rounds.any)", systems.SQUARE),
        lambda: systems.SQUARE.at("any"),
        lambda: LOAD.at("now j) (load.now"),
        lambda: derive("x", "(= rounds 0.0)", systems.NO_ROUNDS),
        lambda: derive("x", "(= items@ 0.0)", systems.SQUARE),
        lambda: derive("x", "(costly item.end)", systems.NO_ROUNDS),
        lambda: derive("x", "(forall (j) (> (weight@ j) 0.0))", systems.SQUARE),
        # Variables that are not arbitrary
        lambda: derive_each("x", "e", "(= e some-e)", systems.COST_NOT_NEGATIVE),
        lambda: derive_each("x", "e", "(exists (e) (costly e))", systems.COST_NOT_NEGATIVE),
        lambda: derive("x", "(costly e)", systems.COST_NOT_NEGATIVE),
        lambda: derive("x", "(forall (items) (> items 0.0))", systems.COST_NOT_NEGATIVE),
        # Text that spills out of its place
        lambda: derive("x", "false)) (assert (not true", systems.COST_NOT_NEGATIVE),
        lambda: derive("x", "false ; true", systems.COST_NOT_NEGATIVE),
        lambda: ITEMS.times("1.0 0.0"),
        # A total with another meaning
        lambda: at_most([define("items", "e", "0.0")], []),
        lambda: ITEMS.of("1.0", "0.0"),
        lambda: replace(ITEMS, term="0.0"),
        # A fact from nowhere
        lambda: replace(theorems.MMS, formula="false"),
        lambda: Fact(None, "false", frozenset({1})),
        lambda: derive("x", "false"),
        lambda: Theorem({1}, [derive("x", "false", given("false", None))]),
        lambda: Theorem({1}, [given("false", at_most([], [AGENTS]).assumption)]),
        lambda: Theorem(set(), [theorems.MMS]),
    ],
)
def test_unsound_uses_of_the_rules_are_refused(misuse):
    with pytest.raises(ValueError):
        misuse()
