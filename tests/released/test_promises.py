"""Programs written against each released commit keep working, and the files that it stored still open."""

import json
import shutil

import pytest

from choreproof import check, fuzz, pytest_plugin, replay
from tests.released import interface

RELEASES = {
    file.stem.removeprefix("promises-"): json.loads(file.read_text(encoding="utf-8"))
    for file in sorted(interface.HERE.glob("promises-*.json"))
}


def promised(part):
    """Each key of that part, with what every release that has it promised."""
    keys = dict.fromkeys(key for promises in RELEASES.values() for key in promises[part])
    return [pytest.param(key, [p[part][key] for p in RELEASES.values() if key in p[part]], id=key) for key in keys]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(interface.FILES, tmp_path / "files"))


@pytest.fixture(scope="module")
def names():
    return interface.names()


def broken_calls(then, now):
    """The ways in which a call that fitted the old parameters may not fit the new."""
    old, new = ({name: rest for name, *rest in (line.split(" ", 2) for line in lines)} for lines in (then, now))
    for place, (name, (kind, default)) in enumerate(old.items()):
        if name not in new:
            yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and (list(new).index(name), new[name][0]) != (place, kind):
            yield f"{name} has moved"
        elif default != "required" and new[name][1] != default and (default != "optional" or "required" in new[name]):
            yield f"{name} has another default"
    yield from (
        f"{name} is new" for name in new.keys() - old if new[name][1] == "required" and "VAR" not in new[name][0]
    )


def test_each_way_to_break_a_call_is_noticed():
    then = ["a POSITIONAL_OR_KEYWORD required", "b KEYWORD_ONLY 1", "c KEYWORD_ONLY optional"]
    now = ["d POSITIONAL_OR_KEYWORD required", "a POSITIONAL_OR_KEYWORD required", "b KEYWORD_ONLY 2"]
    assert list(broken_calls(then, now)) == ["a has moved", "b has another default", "c is gone", "d is new"]


def test_both_releases_are_recorded():
    assert list(RELEASES) == ["357645d", "5e59b84"]


@pytest.mark.parametrize(("name", "promises"), promised("names"))
def test_names_keep_their_parameters_and_attributes(name, promises, names):
    for then in promises:
        assert list(broken_calls(then["parameters"], names[name]["parameters"])) == []
        assert set(then["attributes"]) <= set(names[name]["attributes"])


@pytest.mark.parametrize(("command", "promises"), promised("flags"))
def test_commands_keep_their_flags(command, promises):
    now = interface.flags()[command]
    for flag, choices in (entry for then in promises for entry in then.items()):
        assert not now[flag] or set(choices) <= set(now[flag])


@pytest.mark.parametrize(("command", "promises"), promised("commands"))
def test_commands_keep_their_exit_status_and_keys(command, promises, files):
    status, data = interface.run(command)
    for then in promises:
        assert status == then["status"]
        assert set(then["keys"]) - interface.keys(data) == set()


@pytest.mark.parametrize("stored", ["proved.cert", "refuted.cert"])
def test_a_certificate_still_verifies(stored, files):
    assert interface.run(f"verify {stored}")[0] == 0


@pytest.mark.parametrize("stored", ["allocation.json", "allocation.csv"])
def test_an_allocation_still_opens(stored, files):
    written = json.loads((interface.FILES / "allocation.json").read_text(encoding="utf-8"))
    assert check("chores.json", stored, "efx").require().to_json()["allocation"] == written["allocation"]


def test_a_report_still_replays(files):
    assert replay("mine.py:rare", "ef1", "report.json").counterexample.costs[0][0] == 4321


def test_a_saved_counterexample_is_still_tried(files, monkeypatch):
    from tests.released.files.mine import rare

    monkeypatch.setattr(pytest_plugin, "running_test", (interface.FILES / "counterexamples", 0, "test", [], []))
    [result] = fuzz(lambda costs: rare(costs), "ef1", n=2, m=2, examples=1).results
    assert (result.engine, result.counterexample.costs[0][0]) == ("replay", 4321)


def test_a_record_still_opens_but_another_version_proves_nothing(files):
    first, again = (interface.run(interface.RECORDED)[1]["results"][0] for _ in range(2))
    assert first["verdict"] == again["verdict"] == "proved"
    assert ["from the record" in str(result["scope"]) for result in (first, again)] == [False, True]
