"""Calls of every operator, method and registered function, on every kind of operand. No stand-in is named here."""

import inspect
import re
from contextlib import suppress
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from choreproof.smt.code.stand_ins.registry import registered
from tests.smt.code.comparison import NAMESPACE, Call, raises

# Each is made from the costs a and b, which take zeros and ties, so `a - b` has every sign.
KINDS = [
    *("a", "a - b", "np.array([b - a])[0]", "-np.float64(a - b)", "(a - b) / (b or 1)", "math.log(a + 1)"),
    *("math.sqrt(b)", "[a, b, 1]", "(b, a)", "{a, b}", "np.array([a, b, 1])", "np.array([b - a, 0, a], float)"),
    *("np.array([a, b, 0.5], object)", "np.array([a, b, 1]) > 1", "sorted(range(3), key=[a, b, 1].__getitem__)"),
    "np.argsort([a, b, 1], kind='stable')",
]
MORE_UNKNOWNS = [
    *("b", "-float(a)", "a * b", "a // 2", "Fraction(a)", "b - b + 2", "b * np.int64(1)", "statistics.mean([a, b])"),
    *("np.log(b + 1.0)", "np.std([a, b])", "np.exp(-1.0 * a)", "int(math.sqrt(a))", "str(a)", "f'{a * 1.0:.1f}'"),
    *("[[a, b], [b - a, 2]]", "[a, math.inf, 0.5]", "[(a, 1), (b, 0), (1, 2)]", "[math.log(a + 1), math.log(b + 1)]"),
    *(
        "(x for x in (a, b, 1))",
        "{a: 1, b: 2}",
        "{a: 1}.keys()",
        "{1: 0}.keys()",
        "collections.deque([a, b])",
        "sorted([a, b, 1], reverse=True)",
    ),
    *("np.array([[a, b], [2, a]])", "np.array([[a, 1, b], [b, 0, -a]], float).T", "-np.array([a, b, 0], float)"),
    *("np.array([a, math.nan, b], float)", "np.array([math.inf, a, -math.inf], float)", "np.array(a - b)"),
    *("np.array([[a, b], [1, a]], object)", "np.log(np.array([a, b, 1]) + 1)", "np.array([a, b])[:0]"),
    *("np.array([a, b, 1, a, b], float)", "np.argsort([[a, b, 1], [1, a, b]], kind='stable')"),
    *("np.argsort([a, b, 1, 2])", "sorted([(a, 1), (b, 0), (1, 2)])"),
    *("sorted_in_place([0, 1, 2, 3], [a, 1, b, 2].__getitem__)", "sorted_in_place([1, 0], None)"),
]
CONSTANTS = [
    *("0", "1", "2", "-1", "True", "0.5", "-0.0", "math.inf", "math.nan", "Fraction(1, 2)", "None", "'x'", "1j"),
    *("np.int64(2)", "np.float64(0)", "np.True_", "np.float32(2)", "decimal.Decimal(1)", "[1, 0, 2]", "(1, 0)"),
    *("range(3)", "{1, 2}", "{1: 0}", "np.arange(3)", "np.zeros(3)", "np.ones((2, 2))", "np.linspace(0, 1, 3)"),
    *("np.arange(3, dtype=np.int32)", "np.ma.masked_equal([1, 0, 2], 0)", "slice(1, None)", "slice(None, None, -1)"),
]
OPERANDS = [*KINDS, *MORE_UNKNOWNS, *CONSTANTS]

ANY_OPTION = ["True", "False", "None", "0", "1", "2", "-1", "0.5", "a", "math.inf"]
OPTIONS = {
    "axis": ["0", "1", "-1", "None", "(0, 1)", "a"],
    "dtype": ["float", "int", "object", "bool", "np.float32"],
    "out": ["np.zeros(3)", "np.array([a, a, b])", "np.ones((2, 2))", "np.zeros(3, bool)"],
    "where": ["np.array([True, False, True])", "False", "np.array([a, b, 0]) > 1"],
    "key": ["lambda x: -x", "lambda x: (x, 1)", "abs", "None", "lambda x: 0", *["counting()"] * 2],
    "kind": ["'stable'", "'quicksort'", "'heapsort'"],
    "order": ["'C'", "'F'", "'K'"],
    "mode": ["'clip'", "'wrap'"],
    "casting": ["'no'", "'unsafe'"],
    "shape": ["3", "(2, 2)", "-1", "(a, 1)"],
    "weights": ["[1, 2, 1]", "[a, 1, 1]"],
}

_ARITHMETIC = ["+", "-", "*", "/", "//", "%", "**", "@", "&", "|", "^", "<<", ">>"]
OPERATORS = [
    *(f"x {sign} y" for sign in [*_ARITHMETIC, "<", "<=", ">", ">=", "==", "!=", "in"]),
    *(f"x {sign}= y; x" for sign in _ARITHMETIC),
    *("divmod(x, y)", "round(x, y)", "x[y]", "x[0] = y; x", "x[:] = y; x", "x[y] = 7; x", "del x[y]; x"),
    *("(x, 0) < (y, 1)", "[x] == [y]", "x in [y]", "min(0, 1, key=[(x, 1), (y, 0)].__getitem__)", "len({x, y})"),
    "sorted(range(3), key=[x, y, 1].__getitem__)",
]
UNARY_OPERATORS = [
    *("-x", "+x", "~x", "not x", "x[-1]", "x[1:][0]", "[*x]", "next(iter(x))", "[*reversed(x)]", "list(x).sort(); x"),
    *(f"{name}(x)" for name in ("abs", "round", "len", "list", "tuple", "complex", "callable", "operator.index")),
    *(f"{name}(x)" for name in ("math.floor", "math.ceil", "math.trunc", "copy.copy", "copy.deepcopy", "dict")),
    *("collections.deque(x)", "collections.Counter(x)", "statistics.median(x)", "bisect.bisect(x, 1)"),
    *("[y for y in x if y != 1]", "[y for y, _ in x]", "[[y] for y in x]", "[z for y in x for z in [y] * 2 if y]"),
    *("seen = []; [y for y in x if not seen.append(y)], seen", "sorted(x, key=lambda y: (-y, y))", "x.remove(1); x"),
]
# What is done with the result r, given the first operand x. Tuples and lists skip objects that are the same.
USES = ["(r, 0) < (x, 1)", "[r] == [x]", "r in [x]", "np.divide(1, r)", "min(0, 1, key=[(r, 1), (x, 0)].__getitem__)"]

_TOUCH_FILES_OR_MEMORY = {"tofile", "dump", "ctypes", "data", "resize", "setfield", "setflags", "getfield", "view"}
# These make texts, print, or read a clock, and return nothing that can be read. The plain run of each path finds any
# error in their arguments, so only calls that the real function accepts are compared.
_SHOWING = (".text", ".clocks", ".chance")
_TRIES = 12


class Subject(NamedTuple):
    """Something to call. `source` is an expression in `x`, `y`, `arguments` and `keywords`."""

    name: str
    source: str
    parameters: list[str]
    receivers: list[str] | None = None  # of a method
    only_shows: bool = False


def functions():
    for k, stand_in in enumerate(list(registered())):
        function = NAMESPACE[f"function_{k}"] = stand_in.real
        name = f"{getattr(function, '__module__', None) or 'numpy'}.{function.__name__}"
        source = f"function_{k}(*arguments, **keywords)" + ".shape" * ("empty" in name)  # its cells are left as found
        yield Subject(name, source, _parameters(function), only_shows=stand_in.args[0].__module__.endswith(_SHOWING))


def methods():
    for kind, mark in ((list, r"^(sorted|\[)"), (np.ndarray, r"^-?np\.(a|log\(np|zeros|ones)"), (np.float64, "^np")):
        for name in dir(kind):
            if not name.startswith("_") and name not in _TOUCH_FILES_OR_MEMORY:
                member, receivers = getattr(kind, name), [x for x in OPERANDS if re.search(mark, x)]
                source = f"x.{name}(*arguments[1:], **keywords)" if callable(member) else f"x.{name}"
                yield Subject(f"{kind.__name__}.{name}", source, _parameters(member), receivers)
    for name in sorted({*dir(int), *dir(float), *dir(Fraction)}):
        if not name.startswith("_"):
            yield Subject(f"number.{name}", f"callable(x.{name}) or x.{name}", [], KINDS[:7])


def operators():
    yield from (Subject(source, source, ["x", "y"]) for source in OPERATORS)
    yield from (Subject(source, source, ["x"]) for source in UNARY_OPERATORS)


def _parameters(function):
    with suppress(ValueError, TypeError):
        names = list(inspect.signature(function).parameters)
        return [*names, *("out", "where", "dtype", "casting") * isinstance(function, np.ufunc)]
    return ["x", *dict.fromkeys(re.findall(r"(\w+)=", (function.__doc__ or "")[:400]))]


def every_pair(subject, operands):
    return (Call(subject.source, chosen) for chosen in product(operands, repeat=len(subject.parameters)))


def sample(subject, count, seed):
    """`count` calls with no keyword, and some for each keyword. Most are ones that the real thing accepts."""
    luck, is_operator = Random(f"{subject.name} {seed}"), subject.name == subject.source
    keywords = [] if is_operator else list(dict.fromkeys(subject.parameters))
    for keyword in [None] * count + keywords * max(1, count // 8):
        for _ in range(1 if luck.random() < 0.1 else _TRIES):
            call = _drawn(subject, keyword, luck, len(subject.parameters) if is_operator else 0)
            if not raises(call):
                break
        if not (subject.only_shows and raises(call)):
            yield call


def _drawn(subject, keyword, luck, count):
    is_operator = bool(count)

    def value(name):
        choice = luck.random()
        if name in OPTIONS and (choice < 0.9 or name == "out"):  # numpy crashes on some other outputs
            return luck.choice(OPTIONS[name])
        return luck.choice(ANY_OPTION if choice < (0.7 if name == keyword else 0 if is_operator else 0.2) else OPERANDS)

    count = count or luck.choice([1, 1, 2] if keyword else [1, 1, 1, 2, 2, 2, 3, 4])
    names = [*subject.parameters, "", "", "", ""][1:count]
    first = luck.choice(subject.receivers or (OPERANDS if luck.random() < 0.3 else KINDS + MORE_UNKNOWNS))
    given = (first, *map(value, names))
    if keyword and subject.parameters[0] == keyword and not subject.receivers:
        return Call(subject.source, (), ((keyword, first),))
    use = luck.choice(USES) if luck.random() < 0.25 else None
    keywords = [keyword, "out"] if keyword == "where" else [keyword] if keyword else []  # else cells are left unset
    return Call(subject.source, given, tuple((name, value(name)) for name in keywords), use, luck.random() < 0.5)
