import pytest

from choreproof import InputError, prove, ratio
from tests.smt.code.test_engine import all_to_first
from tests.smt.code.test_habits import after, only, take_turns

pytestmark = pytest.mark.without("challenge", "new_process")


def three_agents_only(costs):
    assert len(costs) == 3
    return take_turns(costs)


def test_a_least_number_of_agents():
    assert "--min-n 3" in only(three_agents_only, n=3).warning
    result = only(three_agents_only, n=3, min_n=3)
    assert (result.verdict, result.scope.min_n) == ("proved", 3)


def test_a_least_number_of_items():
    target = after(lambda costs: costs[0][len(costs) - 1] < 0)
    assert "--min-m 2" in only(target).warning
    assert only(target, min_m=2).verdict == "proved"


@pytest.mark.parametrize("costs", ["restricted", "identical", "binary", "bivalued", "additive", "ordered"])
def test_positive_leaves_out_zeros_and_nothing_else(costs):
    assert only(after(lambda c: 0 in c[-1]), costs=costs, positive=True).verdict == "proved"
    example = only(after(lambda c: len({*c[0], *c[1]}) == 1), costs=costs, positive=True).counterexample
    assert all(map(all, example.costs))


def test_ordered_rows_fall():
    assert only(after(lambda c: c[1][0] < c[1][-1]), costs="ordered").verdict == "proved"
    assert only(after(lambda c: c[1][0] > c[1][-1] > c[0][0]), costs="ordered").verdict == "refuted"


@pytest.mark.parametrize(
    "needle", [lambda c: c[0][0] > c[1][0], lambda c: c[0][0] * c[1][-1] > c[1][0] * c[0][-1]], ids=["linear", "curved"]
)
def test_a_precondition_is_followed_exactly(needle):
    assert only(after(needle), assume=lambda costs: not needle(costs)).verdict == "proved"
    example = only(after(needle), assume=lambda costs: sum(costs[0]) == 1000).counterexample
    assert sum(example.costs[0]) == 1000


def test_a_precondition_has_no_symmetry():
    def rises(costs):
        return len(costs[0]) == 4 and costs[0][0] < costs[0][1]

    assert prove("efx-lpt", "ef", n=2, m=4, assume=rises).verdict == "refuted"


@pytest.mark.parametrize("search", [prove, ratio])
def test_a_precondition_that_nothing_meets_is_an_error(search):
    with pytest.raises(InputError, match="no instance"):
        search(all_to_first, "mms", n=2, m=2, assume=lambda costs: costs[0][0] < 0)


@pytest.mark.parametrize(
    ("assume", "cause"), [(lambda c: 1 / c[0][0] > 0, "ZeroDivisionError"), (lambda c: None, "True or False")]
)
def test_a_precondition_that_crashes_is_bad_usage(assume, cause):
    with pytest.raises(InputError, match=cause):
        only(take_turns, assume=assume)


def test_a_precondition_that_cannot_be_followed_is_unknown():
    assert "the precondition" in only(take_turns, assume=lambda costs: costs[0][0] ** 0.5 > 1).reason


@pytest.mark.slow
def test_a_record_does_not_outlive_its_precondition(tmp_path):
    target, file = after(lambda costs: costs[0][0] > 5), tmp_path / "limit.py"
    for limit, verdict in ((5, "proved"), (6, "refuted")):
        file.write_text(f"def small(costs):\n    return costs[0][0] <= {limit}\n")
        assert only(target, assume=f"{file}:small", resume=tmp_path / "record").verdict == verdict
    options = {"resume": tmp_path / "record"}
    assert [only(after(lambda c: 0 in c[0]), positive=p, **options).verdict for p in (True, False)] == [
        "proved",
        "refuted",
    ]


@pytest.mark.parametrize("options", [{"min_n": 4}, {"min_m": -1}, {"min_n": 0}, {"assume": "no colon"}])
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError):
        only(take_turns, **options)
