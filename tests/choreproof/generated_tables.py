"""Tables as people write them, each with the instance that it means and the options that say so."""

import csv
import io
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from tabulate import tabulate

# Several start with a word for an agent or an item.
PEOPLE = ["Goodman", "Lee", "Jobs", "Taskin", "Playfair", "Kim", "Paperno", "Okafor", "Chorley", "Nguyen", "Memberg"]
CHORES = ["dishes", "laundry", "bins", "mop", "garden", "shopping", "ironing", "paperwork", "goodbyes", "windows"]
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII"]


def counted(pattern, marks=range(1, 99)):
    return lambda random, count: [pattern.format(mark) for mark in marks[:count]]


def sampled(pool, style=str):
    return lambda random, count: [style(name) for name in random.sample(pool, count)]


NUMBERED = {
    "from 1": counted("{}"),
    "from 0": counted("{}", range(99)),
    "long ids": sampled(range(1000, 9999)),
    "rising ids": lambda random, count: list(map(str, sorted(random.sample(range(100, 999), count)))),
}
AGENTS = NUMBERED | {
    "surnames": sampled(PEOPLE),
    "full names": sampled(PEOPLE, "Sam {}".format),
    "given names": sampled(["Ann", "Bob", "Carol", "Dave", "Eve", "Alice"]),
    "emails": sampled(PEOPLE, lambda name: f"{name.lower()}@example.org"),
    "Agent 1": counted("Agent {}"),
    "Player I": counted("Player {}", ROMAN),
    "reviewer A": counted("reviewer {}", "ABCDEFG"),
    "Person E": counted("Person {}", "EFGHIJK"),
    "Student 1": counted("Student {}"),
    "a1": counted("a{}"),
    "A": counted("{}", "ABCDEFG"),
    "i": counted("{}", "ijklmno"),
}
ITEMS = NUMBERED | {
    "chores": sampled(CHORES),
    "Chores": sampled(CHORES, str.title),
    "two words": sampled(CHORES, "weekly {}".format),
    "e1": counted("e{}"),
    "Item 1": counted("Item {}"),
    "task A": counted("task {}", "ABCDEFG"),
    "Good I": counted("Good {}", ROMAN),
    "a": counted("{}", "abcdefg"),
}
AGENT_CORNERS = ["", "", "agent", "Agent", "Name", "id", "Reviewer ID", "student id", "agent / item", "i", "Flatmate"]
ITEM_CORNERS = ["", "item", "Chore", "Paper ID", "task_id", "item / agent", "Aufgabe"]


def delimited(delimiter, **options):
    def write(rows, has_header):
        csv.writer(text := io.StringIO(), delimiter=delimiter, **options).writerows(rows)
        return text.getvalue()

    return write


def tabulated(style):
    def write(rows, has_header):
        return tabulate(rows[has_header:], rows[0] if has_header else (), style, disable_numparse=True)

    return write


def ruled(rows, has_header):
    lines = "".join(" & ".join(row).replace("_", r"\_") + r" \\ \hline" + "\n" for row in rows)
    return rf"\begin{{tabular}}{{|{'c|' * len(rows[0])}}} \hline" + f"\n{lines}" + r"\end{tabular}"


def markdown(rows, has_header):
    """Markdown rules off its first row, whatever that holds."""
    first, *others = ("| " + " | ".join(row) + " |" for row in rows)
    return "\n".join([first, "|---" * len(rows[0]) + "|", *others])


LAYOUTS = {
    "csv": delimited(","),
    "quoted": delimited(",", quoting=csv.QUOTE_ALL),
    "semicolons": delimited(";"),
    "tabs": delimited("\t"),
    "ruled LaTeX": ruled,
    "markdown": markdown,
    **{style: tabulated(style) for style in ("plain", "simple", "grid", "psql", "latex", "latex_booktabs")},
}


class Sample(NamedTuple):
    text: str
    costs: tuple
    agents: tuple | None
    items: tuple | None
    options: dict
    has_cue: bool  # whether anything but the meaning of ordinary words sets it apart from another table


def _costs(random, n, m):
    texts = random.choice([range(10), range(100), [0, 1], ["0", "0.5", "2.25", "4", "1/3"]])
    prices, is_restricted = [random.choice(texts) for _ in range(m)], random.random() < 0.3
    return [[str(random.choice([0, p, p] if is_restricted else texts)) for p in prices] for _ in range(n)]


def _exact(cells):
    return tuple(tuple(map(Fraction, row)) for row in cells)


def matrix(random, layout):
    n, m = random.randint(2, 5), random.randint(2, 7)
    cells, is_across = _costs(random, n, m), random.random() < 0.25
    has_header, has_names = random.random() < 0.75, random.random() < 0.75
    agent_kind, item_kind = random.choice(list(AGENTS)), random.choice(list(ITEMS))
    agents, items = AGENTS[agent_kind](random, n), ITEMS[item_kind](random, m)
    top, side = (agents, items) if is_across else (items, agents)
    corner = random.choice(ITEM_CORNERS if is_across else AGENT_CORNERS)
    rows = [[name] * has_names + list(row) for name, row in zip(side, zip(*cells) if is_across else cells)]
    text = LAYOUTS[layout]([[corner] * has_names + top] * has_header + rows, has_header)
    has_agents, has_items = (has_header, has_names) if is_across else (has_names, has_header)
    shows_sides = (
        (has_header and has_names and corner not in ("", "Aufgabe"))
        or (has_agents and agent_kind in ("given names", "emails", "Agent 1", "Player I", "reviewer A", "Person E"))
        or (has_items and item_kind in ("e1", "Item 1", "task A", "Good I"))
    )
    options = {"header": has_header, "row_names": has_names, "agents": "columns" if is_across else "rows"}
    names = tuple(agents) if has_agents else None, tuple(items) if has_items else None
    return Sample(text, _exact(cells), *names, options, shows_sides or not is_across)


def cost_list(random, layout):
    n, m = random.randint(2, 4), random.randint(2, 4)
    cells = _costs(random, n, m)
    agents, items = random.choice(list(AGENTS.values()))(random, n), random.choice(list(ITEMS.values()))(random, m)
    headings = [
        random.choice(["agent", "agent_id", "Reviewer", "who", "student", "from"]),
        random.choice(["item", "resource_id", "Paper", "task", "room", "to"]),
        random.choice(["cost", "value", "score", "hours"]),
    ]
    pairs = list(product(range(n), range(m)))
    pairs.sort(key=random.choice([lambda pair: pair, lambda pair: pair[::-1]]))
    has_header, order = random.random() < 0.8, random.choice([(0, 1, 2), (1, 0, 2)])
    rows = [headings] * has_header + [[agents[i], items[e], cells[i][e]] for i, e in pairs]
    rows = [[row[k] for k in order] for row in rows]
    if has_header and random.random() < 0.3:
        rows = [[extra, *row] for extra, row in zip(["instance", *["7"] * len(pairs)], rows)]
    options = {"columns": headings if has_header else [order[0] + 1, order[1] + 1, 3], "header": has_header}
    return Sample(LAYOUTS[layout](rows, has_header), _exact(cells), tuple(agents), tuple(items), options, True)
