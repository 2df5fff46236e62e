"""Evaluating the proofs' formulas on a real run of the reference, in exact numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, cast

from choreproof.core.numbers import Allocation, Exact, Matrix, whole_numbers
from choreproof.properties import shares
from choreproof.properties.checkers import bundle_cost, share
from choreproof.properties.machines.base import lpt_factor
from choreproof.reference import Phase2State
from choreproof.reference.algorithms import DEFAULT_EPSILON
from choreproof.smt.induction.terms import SORT_OF, TOKEN, Tree, parse
from choreproof.smt.induction.vocabulary import TOTALS

Symbols = dict[str, Any]  # a constant's value, or a Python function

_TOTALS = {TOKEN.findall(part.total)[0].rstrip("@"): part for part in TOTALS}
_INFIX = {operator: operator for operator in ("and", "or", "+", "-", "*", "<", "<=", ">", ">=")} | {"=": "=="}


class World(Symbols):
    """An interpretation of the symbols. Each total is computed from its definition when it is first needed."""

    def __missing__(self, symbol: str) -> Any:
        name, _, moment = symbol.partition(".")
        part = _TOTALS[name].at(moment) if moment else _TOTALS[name]
        arguments = TOKEN.findall(part.total)[1:]
        loop = f"for {part.over} in world[{SORT_OF[part.over]!r}]"
        total = partial(_function(arguments, f"sum({_python(parse(part.summand))} {loop})"), self)
        self[symbol] = cache(total) if arguments else total()
        return self[symbol]

    def at(self, **moments: Mapping[str, Any]) -> "World":
        dated = {f"{name}.{moment}": value for moment, symbols in moments.items() for name, value in symbols.items()}
        return World(self | dated)

    def holds(self, formula: str) -> bool:
        return bool(_function((), _python(parse(formula.replace("@", ".any"))))(self))


def instance_symbols(costs: Matrix) -> World:
    n, columns = len(costs), list(zip(*costs))
    return World(
        {
            "Agent": range(n),
            "Bundle": range(n),
            "Item": range(len(columns)),
            "pays": lambda i, e: costs[i][e],
            "c": [max(column) for column in columns].__getitem__,
            "costly": [all(column) for column in columns].__getitem__,
            "heaviest": max(range(n), key=lambda i: sum(costs[i])),
            **_share_symbols(costs),
        }
    )


def _share_symbols(costs: Matrix) -> Symbols:
    n = len(costs)
    c = cast(list[Exact], [min(column) for column in zip(*costs)])
    best = shares.solve(whole_numbers(c), n).bins
    common = max(bundle_cost(c, bundle) for bundle in best)
    return {
        "share": [share(row, n) for row in costs].__getitem__,
        "common-share": common,
        "best": _sites(best).get,
        "slack": 1 + DEFAULT_EPSILON,
        "limit": lpt_factor(n) * common,
    }


def phase1_moments(costs: Matrix, history: Sequence[Allocation]) -> list[Symbols]:
    """The symbols at each moment. A round's item and bundles are read from what it changed."""
    c = [max(column) for column in zip(*costs)]
    sites = [_sites(bundles) for bundles in history]
    gave = [0] * len(costs)
    moments = []
    for rounds, (bundles, site) in enumerate(zip(history, sites)):
        symbols: Symbols = {
            "placed": site.__contains__,
            "site": site.get,
            "square": [bundle_cost(c, bundle) * bundle_cost(c, bundle) for bundle in bundles].__getitem__,
            "top": [max((c[e] for e in bundle), default=0) for bundle in bundles].__getitem__,
            "gave": tuple(gave).__getitem__,
            "rounds": rounds,
        }
        if rounds + 1 < len(history):
            item, least = min(sites[rounds + 1].items() - site.items(), default=(0, 0))
            symbols |= {"item": item, "least": least, "big": site.get(item, least)}
            gave[symbols["big"]] += 1
        moments.append(symbols)
    return moments


def phase2_moments(history: Sequence[Phase2State], agents: Sequence[int]) -> list[Symbols]:
    turns = [0] * len(history[0].bundles)
    moments = []
    for count, state in enumerate(history):
        home = _sites(state.bundles)
        symbols: Symbols = {
            "dealt": home.__contains__,
            "home": home.get,
            "done": set(agents[:count]).__contains__,
            "turns": tuple(turns).__getitem__,
            "last": [-1 if agent is None else agent for agent in state.last].__getitem__,
        }
        if count + 1 < len(history):
            pick = next((j for j, agent in enumerate(history[count + 1].last) if agent == agents[count]), 0)
            symbols |= {"agent": agents[count], "pick": pick}
            turns[pick] += 1
        moments.append(symbols)
    return moments


def phase3_symbols(world: World, gets: Sequence[int]) -> Symbols:
    owner = {j: i for i, j in enumerate(gets)}
    extra = [world["cost.end"](owner[j], j) if world["turns.end"](j) >= 2 else 0 for j in world["Bundle"]]
    return {"gets": gets.__getitem__, "owner": owner.get, "hardest": extra.index(max(extra)), "worst": max(extra)}


def _sites(bundles: Allocation) -> dict[int, int]:
    return {e: j for j, bundle in enumerate(bundles) for e in bundle}


def _function(arguments: Sequence[str], expression: str) -> Callable[..., Any]:
    return _compiled(f"lambda {', '.join(['world', *arguments])}: {expression}")


@cache
def _compiled(source: str) -> Callable[..., Any]:
    """Interpreting the syntax trees is several times slower. `eval` sees only this package's own formulas."""
    return cast(Callable[..., Any], eval(source, {}))


@cache
def _python(tree: Tree) -> str:
    if isinstance(tree, str):
        if tree[0].isdigit():
            return str(int(tree.removesuffix(".0")))
        return tree if tree in SORT_OF else f"world[{tree!r}]"
    head, *branches = tree
    if head in ("forall", "exists"):
        variables, body = branches
        loops = " ".join(f"for {variable} in world[{SORT_OF[str(variable)]!r}]" for variable in variables)
        return f"{'all' if head == 'forall' else 'any'}({_python(body)} {loops})"
    match head, [_python(branch) for branch in branches]:
        case "not", [formula]:
            return f"(not {formula})"
        case "distinct", operands:
            return f"(len({{{', '.join(operands)}}}) == {len(operands)})"
        case "=>", [condition, consequence]:
            return f"(not {condition} or {consequence})"
        case "ite", [condition, then, otherwise]:
            return f"({then} if {condition} else {otherwise})"
        case str(operator), [_, _, *_] as operands if operator in _INFIX:
            return f"({f' {_INFIX[operator]} '.join(operands)})"
        case _, operands:
            return f"world[{head!r}]({', '.join(operands)})"
