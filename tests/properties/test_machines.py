from fractions import Fraction

import pytest
from hypothesis import Phase, assume, settings
from hypothesis import strategies as st
from hypothesis.stateful import invariant, run_state_machine_as_test

from benchmarks.wrong_steps import (
    WRONG_STEPS,
    adds_nothing,
    adds_what_is_not_free,
    copies_the_item,
    drops_the_rest,
    edits,
    forgets_the_item,
    forgets_the_loads,
    forgets_to_sign,
    judges_by_the_first_agents_costs,
    keeps_the_first_modifier,
    moves,
    moves_on_a_tie,
    never_moves,
    piles_up,
    places_by_count,
    rotates,
    signs_everything,
    takes_the_dearest,
    takes_the_first_bundle,
)
from choreproof.properties import BrokenInvariant, Ef1LoopMachine, LptMachine, Phase1Machine, Phase2Machine
from choreproof.properties.fuzzing.generators import Drawer, seeded
from choreproof.properties.machines.base import checks_of
from choreproof.properties.machines.runs import INVARIANTS, Effort, search
from choreproof.reference import ef1_move, take_turn
from choreproof.reference.bundles import c_bar


def repeatable(machine, **changes):
    return settings(machine.TestCase.settings, database=None, derandomize=True, **changes)


def run(machine, examples):
    """As a released program may: by Hypothesis alone, with settings of its own."""
    own = settings(database=None, deadline=None, derandomize=True, phases=[Phase.generate], stateful_step_count=12)
    run_state_machine_as_test(machine, settings=settings(own, max_examples=examples))


def run_case(machine, **changes):
    machine.TestCase.settings = repeatable(machine, **changes)
    machine.TestCase().runTest()


def with_step(machine, step, **attributes):
    return type("Wrong", (machine,), {"step": staticmethod(step), **attributes})


def printed_program(error):
    return [line for line in error.__notes__ if not line.startswith("Failing test case")]


FAULTS = [
    (Phase1Machine, "items_are_kept", copies_the_item),
    (Phase1Machine, "largest_load_never_rises", piles_up),
    (Phase1Machine, "squared_loads_fall", moves_on_a_tie),
    (Phase1Machine, "ends_efx", ef1_move),
    (Phase1Machine, "ends_within_the_share", piles_up),
    (Ef1LoopMachine, "items_are_kept", copies_the_item),
    (Ef1LoopMachine, "largest_load_never_rises", piles_up),
    (Ef1LoopMachine, "reduced_cost_never_rises", piles_up),
    (Ef1LoopMachine, "least_load_never_falls", piles_up),
    (Ef1LoopMachine, "big_is_never_least", moves_on_a_tie),
    (Ef1LoopMachine, "rounds_are_bounded", moves_on_a_tie),
    (Ef1LoopMachine, "ends_ef1", never_moves),
    (Ef1LoopMachine, "ends_within_the_share", piles_up),
    (LptMachine, "items_are_kept", forgets_the_item),
    (LptMachine, "loads_are_current", forgets_the_loads),
    (LptMachine, "stays_efx", places_by_count),
    (LptMachine, "ends_near_the_share", places_by_count),
    (Phase2Machine, "items_are_kept", drops_the_rest),
    (Phase2Machine, "last_modifier_holds_her_favourite", judges_by_the_first_agents_costs),
    (Phase2Machine, "last_modifier_is_within_the_share", takes_the_dearest),
    (Phase2Machine, "nobody_is_last_modifier_twice", signs_everything),
    (Phase2Machine, "no_bundle_gets_cheaper", rotates),
    (Phase2Machine, "unmodified_bundles_are_unchanged", forgets_to_sign),
    (Phase2Machine, "unmodified_bundles_stay_feasible", forgets_to_sign),
    (Phase2Machine, "nothing_remains", adds_nothing),
    (Phase2Machine, "n0_is_as_large_as_n2", signs_everything),
    (Phase2Machine, "n0_and_n1_pay_at_most_the_optimum", adds_what_is_not_free),
    (Phase2Machine, "n2_pays_at_most_the_optimum", takes_the_first_bundle),
    (Phase2Machine, "n2_pays_at_most_half_a_total", takes_the_first_bundle),
]


@pytest.mark.parametrize(("machine", "name", "fault"), FAULTS, ids=[f"{m.__name__}.{name}" for m, name, _ in FAULTS])
def test_each_invariant_catches_a_fault_on_its_own(machine, name, fault):
    running = with_step(machine, fault, **dict.fromkeys(set(checks_of(machine)) - {name}))()
    drawer, pick = Drawer(running.domain()), seeded(0)
    with pytest.raises(BrokenInvariant, match=rf"^{name} fails on the costs .*: [A-Z{{].*\.\n"):
        for seed in range(1000):
            running.run_loop(drawer.draw(pick), seed)


@pytest.mark.parametrize("machine", INVARIANTS)
def test_every_invariant_has_a_planted_fault(machine):
    assert set(checks_of(machine)) == {name for owner, name, _ in FAULTS if owner is machine}
    assert set(checks_of(machine)) >= {name for names in INVARIANTS[machine].values() for name in names}


QUICK = {"a bundle keeps its first modifier", "the EFX loop has a tolerance", "an item joins the first bundle"}


@pytest.mark.parametrize("name", [pytest.param(n, marks=[pytest.mark.slow] * (n not in QUICK)) for n in WRONG_STEPS])
def test_a_wrong_step_shrinks_to_a_smallest_instance_and_a_program_that_runs(name):
    machine, step, n, m = WRONG_STEPS[name]
    wrong = with_step(machine, step)
    with pytest.raises(BrokenInvariant) as found:
        run_case(wrong)
    broken, program = found.value, printed_program(found.value)
    assert (broken.instance.n, broken.instance.m) == (n, m)
    assert max(map(max, broken.instance.costs)) <= 3
    assert len(program) <= 14  # five steps
    with pytest.raises(BrokenInvariant) as pasted:
        exec("\n".join(program), {"Wrong": wrong})
    assert str(pasted.value) == str(broken)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["a bundle keeps its first modifier", "an item joins the shortest bundle", "the EF1 loop never moves"]
)
def test_hypothesis_alone_shrinks_as_far(name):
    machine, step, n, m = WRONG_STEPS[name]
    with pytest.raises(BrokenInvariant) as found:
        run_state_machine_as_test(with_step(machine, step), settings=repeatable(machine))
    assert (found.value.instance.n, found.value.instance.m) == (n, m)
    assert max(map(max, found.value.instance.costs)) <= 2


def test_the_failure_names_the_agent_who_is_wronged():
    state = with_step(Phase2Machine, keeps_the_first_modifier)()
    state.start(costs=[[1], [0]])
    state.turn(agent=0)
    state.check_lemmas()
    state.turn(agent=1)
    with pytest.raises(BrokenInvariant) as found:
        state.check_lemmas()
    assert found.value.agent == 0
    assert found.value.detail == "Agent 1 (agent=0) gets {e1} as its last modifier and pays 1, but would pay 0 for {}."


def test_a_program_may_not_give_an_agent_two_turns():
    state = Phase2Machine()
    state.start(costs=[[1], [0]])
    state.turn(agent=0)
    with pytest.raises(ValueError, match=r"0 cannot go next: only one of \[1\] can"):
        state.turn(agent=0)


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        (lambda after: after._replace(bundles=after.bundles[1:]), "There must be 2 bundles, and there are 1"),
        (lambda after: after._replace(last=(2, None)), "needs an agent or None"),
        (lambda after: after._replace(remaining=(7,)), "7 is not an item"),
        (lambda after: after._replace(remaining=(0,)), "{e1} once too often"),
    ],
)
def test_a_malformed_state_is_explained(change, sentence):
    running = with_step(Phase2Machine, edits(lambda before, after, i: change(after)))()
    with pytest.raises(BrokenInvariant, match=sentence):
        running.run_loop([[1], [1]], seed=0)


def test_a_step_that_raises_shrinks_too():
    wrong = with_step(Phase2Machine, lambda costs, state, agent, choose: state if len(costs[0]) < 2 else 1 / 0)
    with pytest.raises(ZeroDivisionError) as found:
        run_case(type("Wrong", (wrong,), {"nothing_remains": None}))
    assert "state.start(costs=[[0, 0]], algorithm=1, tie_break=0)" in found.value.__notes__


def test_a_failure_that_hypothesis_does_not_meet_again_is_kept(monkeypatch):
    monkeypatch.setattr("choreproof.properties.machines.small_first.run_state_machine_as_test", lambda *_, **__: None)
    wrong = with_step(Phase2Machine, keeps_the_first_modifier)
    with pytest.raises(BrokenInvariant) as found:
        run_case(wrong, max_examples=50)
    with pytest.raises(BrokenInvariant):
        exec("\n".join(found.value.__notes__), {"Wrong": wrong})


def test_a_loop_that_never_ends_is_left_when_its_invariant_is_left_out():
    running = with_step(Phase1Machine, lambda c, bundles, choose: bundles, squared_loads_fall=None)()
    running.run_loop([[1], [1]], seed=0)
    assert (running.finished, running.loops) == (False, 0)


def test_another_right_step_passes():
    assert search(with_step(Ef1LoopMachine, moves(c_bar, min)), Effort(200, (4, 8)))[1:] == (None, None)


def test_hypothesis_finds_a_fault_with_released_settings():
    with pytest.raises(BrokenInvariant, match=r"^ends_ef1 fails on the costs"):
        run(type("Faulty", (Ef1LoopMachine,), {"step": never_moves}), 400)


def test_a_subclass_may_draw_its_own_costs_and_add_an_invariant():
    class Halves(LptMachine):
        def draw_costs(self):
            return [[Fraction(1, 2)] * self.data.draw(st.integers(0, 3))] * 2

        @invariant()
        def is_light(self):
            self.require("is_light", not self.finished or max(self.loads) < 1)

    with pytest.raises(BrokenInvariant, match=r"is_light .*: The loop ended at \(\(0, 2\), \(1,\)\)"):
        run_case(Halves)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Using `assume` outside")
def test_a_step_may_call_hypothesis():
    def picky(costs, state, agent, choose):
        assume(len(costs) > 1)
        return drops_the_rest(costs, state, agent, choose)

    with pytest.raises(BrokenInvariant, match="items_are_kept"):
        run_case(with_step(Phase2Machine, picky, max_agents=2, max_items=1), report_multiple_bugs=False)


def test_the_test_case_follows_the_profile():
    case = with_step(LptMachine, None, max_items=30).TestCase
    assert (case.settings.max_examples, case.settings.stateful_step_count) == (4 * settings().max_examples, 32)


def test_a_subclass_sees_each_step_with_any_order_and_tie_break():
    turns = set()

    class Watching(Phase2Machine):
        max_agents, max_items = 2, 2

        @invariant()
        def watch(self):
            if self.before is not None:
                agent, modify = self.chosen
                assert self.state == take_turn(self.costs, self.before, agent, lambda options: modify)
                if self.before.last == (None, None):
                    turns.add((agent, modify.bundle))

    run(Watching, 80)
    assert turns == {(0, 0), (0, 1), (1, 0), (1, 1)}
