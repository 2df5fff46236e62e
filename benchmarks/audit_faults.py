"""Edits to a copy of the reference: does the audit notice each, and blame the right algorithms?"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import choreproof
from benchmarks import faults

ONE, TWO, THREE, SCHEME = "efx-mms", "efx-lpt", "ef1-mms-po", "ef1-ptas"


class Edit(NamedTuple):
    old: str
    new: str
    blamed: tuple[str, ...] = ()  # in the audit's order
    says: str = "is wrong"
    more: tuple[tuple[str, str], ...] = ()  # further replacements, made wherever their text stands


def known(name: str, *blamed: str, says: str = "is wrong") -> dict[str, Edit]:
    edit = (faults.FAULTS | faults.LARGE | faults.NEEDLES | faults.REWRITES)[name]
    return {name: Edit(edit.old, edit.new, blamed, says)}


_SILENT = "does not offer all of its steps to `choose`"
_ENDLESS = "did not end within"
_ALGORITHM_1 = "    return phase3(phase2(costs, bundles, free, choose), choose)\n\n\ndef efx_lpt"

WRONG = {
    # phases.py
    **known("Phase 1 stops after n moves", ONE, THREE),
    **known("only three bundles can be favourites", ONE, TWO),
    **known("only seven items are sorted", TWO),
    **known("an agent takes at most five free items", ONE, TWO, THREE, SCHEME),
    **known("Algorithm 3 keeps a bundle on offer", THREE, SCHEME),
    **known("a load of 86400 wraps to 0", TWO),
    "Phase 3 swaps two of eight bundles": Edit(
        "owned[agent]]) for agent in", "owned[agent ^ (agent > 5 and len(bundles) == 8)]]) for agent in", (ONE, TWO)
    ),
    "the loop goes on at a tie": Edit(
        "if max(reduced) <= min(loads):", "if max(reduced) < min(loads) or not any(loads):", (ONE, THREE, SCHEME), "is"
    ),
    # bundles.py
    **known("ĉ looks at the first four items", ONE),
    "c̄ is 0 from six items on": Edit(
        "- max(c[e] for e in bundle) if bundle", "- max(c[e] for e in bundle) if 0 < len(bundle) < 6", (THREE,)
    ),
    # mms.py
    **known("a dead end is known by its first item", ONE, THREE),
    **known("a dead end is known by four items", ONE, THREE),
    **known("the pigeonhole bound counts one bundle more", ONE, THREE),
    "from 14 items on, the search is skipped": Edit(
        "while better := _Packing(", "while better := len(items) < 14 and _Packing(", (ONE, THREE)
    ),
    # ptas.py
    "the scheme rounds too coarsely": Edit("unit = delta * delta * target", "unit = delta * target", (SCHEME,), "is"),
    "the scheme stops too soon": Edit("> (1 + epsilon) * low:", "> (1 + 2 * epsilon) * low:", (SCHEME,)),
    "the scheme's bisection stands still": Edit(
        "            low = target\n", "            pass\n", (SCHEME,), _ENDLESS
    ),
    # algorithms.py
    "Algorithm 1 balances for EF1": Edit("choose), efx_move, choose)", "choose), ef1_move, choose)", (ONE,)),
    "Algorithm 1 loops on five agents": Edit(
        _ALGORITHM_1, "    while len(costs) == 5:\n        pass\n" + _ALGORITHM_1, (ONE,), _ENDLESS
    ),
    # steps.py
    "only nine take a turn": Edit(
        "    while options:\n", "    del options[9:]\n    while options:\n", (ONE, TWO, THREE, SCHEME)
    ),
}

_EXACT = (ONE, TWO)
_ALL = (ONE, TWO, THREE, SCHEME)
_OWNED = "    return [sorted(bundles[owned[agent]]) for agent in range(len(bundles))]"
_FAVOURITES = "arg_min([load(row, bundle) for bundle in bundles])"
_LAST = "(*last[:j], agent, *last[j + 1 :])"
_LOOP = "    while (moved := move(c, bundles, choose)) is not None:\n        bundles = moved\n    return bundles"
_LONGEST_FIRST = "groupby(sorted(items, key=c.__getitem__, reverse=True), key=c.__getitem__)"
_LEAST = "distinct(arg_min(loads), bundles)]).bundle"
_IS_PAID = "(others if row[e] else free)"
_IS_COSTLY = "len(paid) == len(costs)"
_BETTER = "while better := _Packing("
_BISECTION = "while max(load(c, bundle) for bundle in best)"
_LPT = "    bundles = lpt_partition(c, costly, len(costs), choose)\n"


def _capped(moves: str) -> str:
    return (
        f"    for _ in range({moves}):\n        if (moved := move(c, bundles, choose)) is None:\n            break\n"
        "        bundles = moved\n    return bundles"
    )


def _sorted_by(key: str) -> str:
    return f"groupby(sorted(items, key=lambda e: {key}, reverse=True), key=c.__getitem__)"


# These do harm only beyond 10 × 16, or on unusual numbers. The scheme makes up for a poor longest-first partition.
LARGE = {
    # Many agents
    "owners are sorted as text": Edit(
        _OWNED, "    return [sorted(bundles[owned[agent]]) for agent in sorted(owned, key=str)]", _EXACT
    ),
    "owners come in the order of a set": Edit(
        _OWNED,
        "    return [sorted(bundles[owned[k // 7]]) for k in {7 * a for a in owned}] if len(owned) > 18 else "
        "[sorted(bundles[owned[a]]) for a in sorted(owned)]",
        _EXACT,
    ),
    "only 32 bundles can be favourites": Edit(
        _FAVOURITES, _FAVOURITES.replace("in bundles", "in bundles[:32]"), _EXACT
    ),
    "only 64 bundles can be least": Edit(_LEAST, _LEAST.replace("(loads)", "(loads[:64])"), (TWO,)),
    "a last modifier is kept in six bits": Edit(_LAST, _LAST.replace("agent", "agent & 63"), _EXACT),
    "a last modifier is kept in a byte": Edit(_LAST, _LAST.replace("agent", "agent % 256"), _EXACT),
    "37 agents swap two bundles": Edit(
        "owned[agent]]) for agent in", "owned[agent ^ (agent < 2 and len(bundles) == 37)]]) for agent in", _EXACT
    ),
    "an item is costly if twenty agents pay": Edit(_IS_COSTLY, "len(paid) >= min(20, len(costs))", _ALL, "is"),
    "an item is costly if 98 in 100 pay": Edit(_IS_COSTLY, "100 * len(paid) >= 98 * len(costs)", _ALL),
    "counts are compared with is": Edit(_IS_COSTLY, "len(paid) is len(costs)", _ALL, "is"),
    "the turns are taken by recursion": Edit(
        "    while options:\n        chosen = choose(options)\n        options.remove(chosen)\n        yield chosen",
        "    if options:\n        chosen = choose(options)\n        options.remove(chosen)\n        yield chosen\n"
        "        yield from in_any_order(options, choose)",
        _ALL,
    ),
    "Algorithm 3 has twelve rows": Edit(
        "_split_free(costs[agent], free_items)", "_split_free(costs[agent % 12], free_items)", (THREE, SCHEME)
    ),
    # Many items
    "only 64 items are sorted": Edit(
        _LONGEST_FIRST,
        "groupby([*sorted(items[:64], key=c.__getitem__, reverse=True), *items[64:]], key=c.__getitem__)",
        (TWO,),
    ),
    "a load counts its first twenty items": Edit(
        "for e in bundle:\n        total", "for e in list(bundle)[:20]:\n        total", (ONE, TWO, THREE)
    ),
    "ĉ looks at the last 24 items": Edit("- min(c[e] for e in bundle)", "- min(c[e] for e in bundle[-24:])", (ONE,)),
    "items past 128 are never free": Edit(_IS_PAID, "(others if row[e] or e > 127 else free)", _ALL),
    "an agent takes at most 50 free items": Edit(_IS_PAID, "(others if row[e] or len(free) >= 50 else free)", _ALL),
    "items past 1024 are dropped": Edit("enumerate(zip(*costs)):", "zip(range(1024), zip(*costs)):", _ALL),
    "the search is skipped from 25 items on": Edit(
        _BETTER, "while better := len(items) < 25 and _Packing(", (ONE, THREE)
    ),
    "the search is skipped from 65 items on": Edit(
        _BETTER, "while better := len(items) < 65 and _Packing(", (ONE, THREE)
    ),
    "the search is skipped from 11 agents on": Edit(_BETTER, "while better := n < 11 and _Packing(", (ONE, THREE)),
    "the search is skipped for many items each": Edit(
        _BETTER, "while better := len(items) < 8 * n + 9 and _Packing(", (ONE, THREE)
    ),
    "the scheme is skipped from 33 agents on": Edit(_BISECTION, "while n < 33 and" + _BISECTION[5:], (SCHEME,)),
    "the scheme is skipped from 101 items on": Edit(
        _BISECTION, "while len(items) <= 100 and" + _BISECTION[5:], (SCHEME,)
    ),
    "the scheme drops small items past the 40th": Edit(
        "    for e in items:\n        if c[e] <= delta", "    for e in items[:40]:\n        if c[e] <= delta", (SCHEME,)
    ),
    "a plain call takes a short cut": Edit(
        _LPT,
        _LPT + "    if choose is first and len(costly) > 50:\n"
        "        bundles = tuple(costly[j :: len(costs)] for j in range(len(costs)))\n",
        (TWO,),
    ),
    # Long loops
    "Phase 1 stops after 100 moves": Edit(_LOOP, _capped("100"), (ONE, THREE)),
    "Phase 1 stops after 1000 moves": Edit(_LOOP, _capped("1000"), (ONE, THREE)),
    "Phase 1 stops after 10 n + 20 moves": Edit(_LOOP, _capped("10 * len(bundles) + 20"), (ONE, THREE)),
    "Phase 1 is recursive": Edit(
        _LOOP,
        "    moved = move(c, bundles, choose)\n"
        "    return bundles if moved is None else balance(c, moved, move, choose)",
        (ONE, THREE),
    ),
    "Algorithm 2 loops on 30 agents": Edit(
        _LPT, "    while len(costs) == 30:\n        pass\n" + _LPT, (TWO,), _ENDLESS
    ),
    # Many zeros, or none
    "Phase 2 is skipped if few items are free": Edit(
        "    state = Phase2State(bundles, (None,) * len(costs), free_items)\n",
        "    state = Phase2State(bundles, (None,) * len(costs), free_items)\n"
        "    if 20 * len(free_items) < len(costs[0]) > 20:\n"
        "        return state._replace(bundles=add(bundles, 0, free_items))\n",
        _EXACT,
    ),
    "with no zeros, many items go round in turn": Edit(
        _LPT,
        _LPT + "    if not free and len(c) > 99:\n"
        "        bundles = tuple(costly[j :: len(costs)] for j in range(len(costs)))\n",
        (TWO,),
    ),
    "an item that is free to twelve is dropped": Edit(
        "        (costly if", "        if len(costs) - len(paid) < 12:\n            (costly if", _ALL
    ),
    # Unusual numbers
    "many items are sorted as floats": Edit(
        _LONGEST_FIRST, _sorted_by("float(c[e]) if len(items) > 16 else c[e]"), (TWO, SCHEME)
    ),
    "many items are sorted as text": Edit(_LONGEST_FIRST, _sorted_by("str(c[e]) if len(items) > 16 else c[e]"), (TWO,)),
    "loads are compared as floats": Edit(_LEAST, _LEAST.replace("(loads)", "([*map(float, loads)])"), (TWO, SCHEME)),
    "the loop's test is in floats": Edit(
        "if max(reduced) <= min(loads):", "if float(max(reduced)) <= float(min(loads)):", (ONE, THREE, SCHEME)
    ),
    "a load wraps at 64 bits": Edit("    return total\n", "    return total % 2**64\n", _ALL),
    "the least is at most 10 ** 18": Edit("least = min(values)", "least = min(*values, 10**18)", _ALL),
    "many agents round their costs down": Edit(
        _FAVOURITES,
        _FAVOURITES.replace("load(row, bundle)", "load(row, bundle) // 1 if len(costs) > 10 else load(row, bundle)"),
        _EXACT,
    ),
    "the scheme bisects in floats": Edit("(low + high) * Fraction(1, 2)", "Fraction(float(low + high) / 2)", (SCHEME,)),
}

RIGHT = {
    **known("load uses sum"),
    **known("only the last favourite is offered"),
    **known("an empty turn is no modification", ONE, TWO, says="every turn, even one that adds nothing"),
    "a turn takes the first favourite": Edit(
        "j = choose([Modify(agent, j, free) for j in favourites]).bundle", "j = favourites[0]", (ONE, TWO), _SILENT
    ),
    "Algorithm 2 keeps choose to itself": Edit(
        "lpt_partition(c, costly, len(costs), choose)", "lpt_partition(c, costly, len(costs))", (TWO,), _SILENT
    ),
    "Algorithm 2 has no choose": Edit(
        "def efx_lpt(costs: Costs, *, choose: Choose = first)",
        "choose = first\n\n\ndef efx_lpt(costs: Costs)",
        (TWO,),
        _SILENT,
    ),
}

# These take the same steps as the paper, so the audit must pass.
REWRITES = {
    "Phase 3 consumes a list from Phase 2": Edit(
        "    bundles, last, _ = state\n",
        "    bundles, last = [], state.last\n    while state.bundles:\n        bundles.append(state.bundles.pop(0))\n",
        more=(
            (
                "turn.agent, choose)\n    return state",
                "turn.agent, choose)\n    return state._replace(bundles=list(state.bundles))",
            ),
        ),
    ),
    "private helpers are renamed": Edit(
        "def _move(",
        "def _round(",
        more=(
            ("return _move(", "return _round("),
            ("_split_free", "_by_price"),
            ("_Packing", "_Search"),
            ("_pack(", "_fit("),
        ),
    ),
    "a private helper is inlined": Edit(
        "free, remaining = _split_free(row, remaining)",
        "free, remaining = tuple(e for e in remaining if not row[e]), tuple(e for e in remaining if row[e])",
    ),
    "Algorithm 2 spells out its phases": Edit(
        _LPT + "    return phase3(phase2(costs, bundles, free, choose), choose)",
        "    state = phase2(costs, lpt_partition(c, costly, n=len(costs), choose=choose), free, choose=choose)\n"
        "    return phase3(state, choose=choose)",
    ),
    "Phase 3 starts from the last agent": Edit(
        "    for agent in range(len(bundles)):\n        if",
        "    for agent in reversed(range(len(bundles))):\n        if",
    ),
    "the least is found anew for each value": Edit("if value <= least]", "if value <= min(values)]"),
    "bundles are kept sorted": Edit("bundles[j] + items,", "tuple(sorted(bundles[j] + items)),"),
    "a move takes from any bundle that is too heavy": Edit(
        "for b in arg_max(reduced) for",
        "for b in (heavy if reduced_cost is c_hat else arg_max(reduced)) for",
        more=(
            ("    gifts = ", "    heavy = [b for b, cost in enumerate(reduced) if cost > min(loads)]\n    gifts = "),
        ),
    ),
}

EDITS = WRONG | LARGE | RIGHT | REWRITES


def edited_package(edit: Edit, folder: Path) -> dict[str, str]:
    """Copy the package there with the edit made, and return an environment in which the copy is what is imported."""
    skipped = shutil.ignore_patterns("core", "properties", "reference", "smt", "__pycache__")
    shutil.copytree(choreproof.__path__[0], folder / "choreproof", ignore=skipped)
    for name in ("core", "properties", "reference", "smt"):
        shutil.copytree(import_module(f"choreproof.{name}").__path__[0], folder / "choreproof" / name)
    sources = {path: path.read_text(encoding="utf-8") for path in (folder / "choreproof/reference").glob("*.py")}
    if sum(source.count(edit.old) for source in sources.values()) != 1:
        raise LookupError(f"{edit.old!r} does not stand exactly once in the reference")
    shutil.rmtree(folder / "choreproof/reference/__pycache__", ignore_errors=True)
    for old, new in ((edit.old, edit.new), *edit.more):
        if not any(old in source for source in sources.values()):
            raise LookupError(f"{old!r} does not stand in the reference")
        sources = {path: source.replace(old, new) for path, source in sources.items()}
    for path, source in sources.items():
        path.write_text(source, encoding="utf-8")
    return os.environ | {"PYTHONPATH": str(folder)}


def main(argv: list[str] | None = None) -> None:
    from benchmarks.measure import CHOREPROOF, print_table

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="only the edits whose names hold these words")
    parser.add_argument("--first", action="store_true", help="audit only the first algorithm that should be blamed")
    arguments = parser.parse_args(argv)

    def audit(edit: Edit, asked: tuple[str, ...]) -> tuple[int, list[dict]]:
        command = [*CHOREPROOF, "audit", "--json", *(f"--algorithm={name}" for name in asked)]
        with tempfile.TemporaryDirectory() as folder:
            environment = edited_package(edit, Path(folder))
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
        return done.returncode, [each for each in json.loads(done.stdout)["algorithms"] if "fault" in each]

    def rows():
        for name, edit in EDITS.items():
            if arguments.words in name:
                expected = edit.blamed[: 1 if arguments.first else None]
                status, faulty = audit(edit, expected if arguments.first else ())
                blamed = tuple(each["name"] for each in faulty)
                yield name, status, ", ".join(blamed) or "none", "yes" if blamed == expected else "no"

    print_table(["Edit", "Exit status", "Blamed", "As expected"], rows())


if __name__ == "__main__":
    main()
