"""A table is read rightly, or the option that reads it rightly is named. With the options, it is always right."""

import re
from random import Random

import pytest

from choreproof import InputError
from choreproof.files import TableOptions, load_instance
from tests.choreproof.generated_tables import LAYOUTS, cost_list, matrix


def flags(options):
    """As a message spells them."""
    for name, value in options.items():
        flag = name.replace("_", "-")
        yield f"--no-{flag}" if value is False else f"--agents {value}" if name == "agents" else f"--{flag}"


def outcome(path, sample):
    """What happens without options: right, warned, refused, or misread."""
    try:
        found = load_instance(path, notes=(notes := []))
    except InputError as error:
        said, result = str(error), "refused"
    else:
        if found.costs == sample.costs:
            return "right"
        said, result = " ".join(notes), "warned"
    return result if any(flag in said for flag in flags(sample.options)) else f"misread: {said}"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", [matrix, cost_list])
@pytest.mark.parametrize("count", [25, pytest.param(150, marks=pytest.mark.slow)])
def test_no_table_is_misread_in_silence(tmp_path, layout, kind, count):
    random, path, outcomes = Random(f"{layout} {count}"), tmp_path / "table", []
    for sample in (kind(random, layout) for _ in range(count)):
        path.write_text(sample.text, "utf-8")
        if sample.has_cue:
            outcomes.append(outcome(path, sample))
            assert outcomes[-1] in ("right", "warned", "refused"), sample.text
        found = load_instance(path, table=TableOptions(**sample.options), notes=(notes := []))
        assert found.costs == sample.costs, sample.text
        assert kind is cost_list or (found.agents, found.items) == (sample.agents, sample.items), sample.text
        assert not re.search("--(no-)?(header|row-names|agents|columns)", " ".join(notes)), sample.text
    # Refusing everything would pass the checks above. Most lists here have headings that no reader could know.
    assert outcomes.count("right") > len(outcomes) * (0.6 if kind is matrix else 0.05)
