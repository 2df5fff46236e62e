import pickle
from random import Random

import pytest
from hypothesis import settings

from benchmarks.wrong_steps import drops_the_rest, keeps_the_first_modifier, moves_on_a_tie, places, takes
from choreproof.core.results import Verdict
from choreproof.properties import BrokenInvariant, Ef1LoopMachine, LptMachine, Phase2Machine
from choreproof.properties.machines.runs import INVARIANTS, Effort, lemma_results, run_on, search
from choreproof.reference.bundles import arg_min, load
from tests.properties.test_machines import with_step

EFFORT = Effort(100, (6, 10), 3)


def results(machine, step=None):
    faulty = with_step(machine, step) if step else machine
    return lemma_results(faulty, search(faulty, EFFORT), EFFORT)


def large(n, m):
    random = Random(0)
    prices = [(random.randint(1, 1000), random.choice((0, 0, 0.1))) for _ in range(m)]
    return [[0 if random.random() < free else price for price, free in prices] for _ in range(n)]


@pytest.mark.parametrize("machine", INVARIANTS)
def test_the_reference_keeps_every_invariant(machine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = results(machine)
    assert [(r.claim, r.verdict, r.engine, r.scope.seed) for r in found] == [
        (lemma, Verdict.TESTED, "machine", 3) for lemma in INVARIANTS[machine]
    ]
    assert all(95 <= result.scope.examples <= 105 for result in found)
    assert not list(tmp_path.iterdir())


def test_the_seed_alone_picks_the_costs_and_they_reach_the_size():
    def seen(seed):
        noted = []

        class Noting(Phase2Machine):
            def begin(self, costs):
                noted.append((costs, hasattr(self, "data")))
                super().begin(costs)

        search(Noting, Effort(80, (3, 4), seed))
        return noted

    first, usual = seen(1), settings.get_current_profile_name()
    settings.register_profile("odd", max_examples=1, derandomize=True, phases=["explicit"], stateful_step_count=1)
    settings.load_profile("odd")
    try:
        assert first == seen(1) != seen(2)
    finally:
        settings.load_profile(usual)
    assert max((len(costs), len(costs[0])) for costs, _ in first) == (3, 4)
    assert sum(by_hypothesis for _, by_hypothesis in first) >= 5


def test_a_failure_says_which_step_wrongs_whom():
    wrong = with_step(Phase2Machine, keeps_the_first_modifier)
    failure = pickle.loads(pickle.dumps(search(wrong, EFFORT._replace(loops=300)))).failure
    assert (failure.step, failure.lemma, failure.instance.n) == ("keeps_the_first_modifier", "lemma-3.4", 2)
    assert failure.sentence.startswith(f"Agent {failure.witness.agent + 1} ")
    with pytest.raises(BrokenInvariant, match=failure.invariant):
        exec(failure.program, {"Wrong": wrong})


def test_a_broken_invariant_refutes_its_lemma_in_words():
    effort, wrong = Effort(300, (3, 3)), with_step(Ef1LoopMachine, moves_on_a_tie)
    [result] = lemma_results(wrong, search(wrong, effort), effort)
    assert (result.claim, result.verdict, result.scope.n, result.scope.m) == ("obs-b.2", Verdict.REFUTED, 2, 1)
    assert result.counterexample.sentence == "The bundle that is now {e1} gave up an item, and then received one."


def test_an_invariant_that_states_no_lemma_still_refutes_one():
    [result] = results(Phase2Machine, drops_the_rest)
    assert (result.claim, result.verdict) == ("lemma-3.4", Verdict.REFUTED)


def test_a_step_that_raises_is_unknown():
    found = results(Phase2Machine, lambda *arguments: 1 / 0)
    assert {(result.verdict, "ZeroDivisionError" in result.reason) for result in found} == {(Verdict.UNKNOWN, True)}


def test_a_step_that_never_ends_is_given_up():
    def spins(*arguments):
        while True:
            pass

    assert "did not end within 0.05 s" in search(with_step(LptMachine, spins), EFFORT._replace(cpu_seconds=0.05)).error


@pytest.mark.parametrize("machine", INVARIANTS)
def test_the_reference_keeps_every_invariant_on_a_large_instance(machine):
    assert run_on(machine, large(40, 200)) == (1, None, None)


@pytest.mark.parametrize(
    ("machine", "step"),
    [
        (LptMachine, places(lambda c, bundles, loads, item: arg_min(loads[:32]))),
        (Phase2Machine, takes(lambda costs, state, i: arg_min([load(costs[i], b) for b in state.bundles[:32]]))),
    ],
)
def test_a_fault_that_needs_many_agents_shows_on_a_large_instance(machine, step):
    wrong = with_step(machine, step)
    failure = run_on(wrong, large(40, 200)).failure
    with pytest.raises(BrokenInvariant, match=failure.invariant):
        exec(failure.program, {"Wrong": wrong})
