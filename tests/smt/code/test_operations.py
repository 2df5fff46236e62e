"""Each operation on symbolic costs is run along every path, and compared there with the real one, types included."""

from fractions import Fraction

import pytest

from tests.smt.code.expressions import assert_as_on_plain_numbers, compiled, obstacles, paths

INTEGERS = [0, 1, 2, 4, 2001]
FRACTIONS = [Fraction(k, 2) for k in (0, 1, 2, 4, 2001)]

EXACT = [
    *("a + b", "a - b", "-a", "+a", "abs(a - b)", "a + 1", "1 + a", "a - 2", "2 - a", "a + True", "0 + a"),
    *("a + TINY", "TINY + a", "TINY - a", "a - TINY", "3 * a", "a * 3", "a * TINY", "TINY * a", "-2 * a", "0 * a"),
    *("a / 3", "a / TINY", "a / -2", "(a - a + 2) * b", "b * (a - a + 2)", "b / (a - a + 2)", "a / 0"),
    *(f"{left} {op} {right}" for op in ("<", "<=", ">", ">=", "==", "!=") for left, right in [
        ("a", "b"), ("a", "a"), ("a", "0"), ("1", "a"), ("a", "1000"), ("TINY", "a"), ("a", "0.5"), ("0.5", "a"),
        ("a", "math.inf"), ("math.inf", "a"), ("a", "-math.inf"), ("a", "math.nan"), ("a + TINY", "b"),
        ("a * b", "2"), ("a * a", "b"), ("a / b", "0.5"), ("float(a)", "b"), ("a / (a + b)", "b / (a + b)"),
    ]),
    *("bool(a)", "not a - b", "a or b", "a and b", "a == None", "a != 'text'", "a in [b, 1]", "(a, b) < (b, 1)"),
    *("sum([a, b, a])", "sorted([a, b, a + b])", "heapq.nsmallest(2, [a, a + a, b])", "heapq.heappushpop([a], b)"),
    *("copy.deepcopy([[a], b])", "copy.copy(a)", "a + math.inf", "math.inf - a", "a - math.inf", "(a - b) * math.inf"),
    *("math.inf / (a - b)", "a / math.inf", "isinstance(a, (int, Fraction))", "isinstance(a, numbers.Real)"),
    *("isinstance(a, float | list)", "isinstance(float(a), float)", "type(a * 0.5) is float", "a is None"),
    *("marker = []; a is marker", "[a] is not [b]", "type(a / 2.0) == float", "hasattr(a, '__len__')"),
]  # fmt: skip

EXTREMES = [
    *(f"{best}{rest}" for best in ("min", "max") for rest in (
        "(a, b, 1)", "([a, b], key=lambda x: -x)", "(math.inf, a, -math.inf)", "(math.inf, a)", "(0.0, a - b, 0)",
        "(range(4), key=[a, b, a, 2].__getitem__)", "((x, k) for k, x in [(2, a), (0, b), (1, a)])",
        "([(a, -1), (b, -2), (1, 0)])", "([(a, b), (b, a)])", "(a, 0.5, b)",
        "([], default=a)", "([])", "(a, math.nan, b)",
        "(a * b, a + b)", "('xy', key={'x': a, 'y': b}.get)",
    )),
    "[a, b].index(max(a, b))",
]  # fmt: skip

REAL = [
    *("float(a)", "a + 0.0", "0.5 * a - b", "a * (13 / 11)", "a / 0.25", "a / 0.0", "list(map(float, [a, b]))"),
    *("math.fsum([a, b, 1])", "precise_sum(x for x in (a, b))", "statistics.fmean([a, b])", "math.fabs(a - b)"),
    *("math.isclose(a, b)", "math.isclose(a, 2, abs_tol=1)", "math.isclose(a, b, rel_tol=0.5)", "math.isinf(a)"),
    *("math.isclose(a, math.inf)", "math.isfinite(a)", "math.isnan(b)", "float('inf') > a", "Fraction(a)"),
    *("statistics.mean([a, b, b]) > 1", "statistics.median([a, b])", "math.pow(a, 2)", "Fraction(a) / 3"),
    *("a * b", "a / b", "1 / a", "(a + 1) / (a - b)", "a / b * b", "a / (a + b) + b / (a + b)", "a**2", "(a - b) ** 3"),
    *("a / b - b / a", "(a / b) / (b / 3)", "math.prod([a, b, a])", "float(a) ** -1", "a ** 2.0", "bool(a * b)"),
    *("math.log(a + 1) + math.log(2 * b + 1) > math.log(a + b + 1)", "2 * math.log(a) <= 0"),
    *("math.log2(a) == math.log2(b)", "-math.log(a) > -math.inf"),
    "import math as local; local.fsum([a, b])",
    "from math import isclose as near; near(a, b)",
]  # fmt: skip

ROUNDED = [
    *(f"{rule}({number})" for rule in ("int", "round", "math.floor", "math.ceil", "math.trunc")
      for number in ("a", "a - b", "a / 2 - b / 4", "a - a + Fraction(5, 2)", "a // 3 + Fraction(1, 2)")),
    *(f"{number} {op} {by}" for op in ("//", "%") for number in ("a", "(a - b)", "float(a)")
      for by in ("1", "3", "-2", "0.25", "Fraction(2, 3)", "0", "True", "(b - b + 2)")),
    *("round(a, 1)", "round(a - b, -1)", "round(a / 8, 2)", "round(a + 5, -1)", "divmod(a, 3)", "a // 2 // 2"),
    *("a // 2 > b // 2", "a % 2 == 0", "(a + b) // 2 >= min(a, b)", "2 * (a // 2) - a", "int(a) == a", "a // 2 / 3"),
    *("max(a // 2, b)", "sorted([a // 3, b // 2, 1])", "len({a // 2, b // 2})", "bool(round(a - b))", "-(-a // 3) < b"),
    *("[7, 8][int(a - a + 1)]", "round(a) > a * 1.0", "print('#' * int(a), int(a) * b, round(a / (b + 1)))"),
]  # fmt: skip

KEYED = [
    *("len({a, b})", "len({a, b, 0})", "a in {b, 0}", "0 in {a, b}", "{a: 1}.get(b, 2)", "{(a, 1): 3}.get((b, 1))"),
    *("sorted({a, b, a + b})", "max({a, b})", "sum({a, b})", "collections.Counter([a, b, a])[b]", "{a} == {b}"),
    *("list(dict.fromkeys([a, b, a]))", "len({a, b} - {a + a})", "{a}.isdisjoint([b])", "len({float(a), b})"),
    *("functools.cache(lambda x: x + 1)(a)", "{(0, a): 1}.get((1, a))", "len({a / 2, b / 2})", "a in {math.inf}"),
]  # fmt: skip

UNSEEN = [
    *("print(a, f'{b!r:>9}', '%s' % a, '{}'.format(b), str([a]), ', '.join(map(str, [a, b])))", "pprint.pprint([a])"),
    *("logging.getLogger('x').warning('%s', a)", "logging.info(f'{a}')", "[sys.stdout.write(f'{a}')][1:]"),
    *("print(round(a, 2), int(b), a // 2, a % 2, math.floor(a))", "print(math.sqrt(a - b))", "print(math.log(a))"),
    *("start = time.time(); print(time.time() - start)", "time.monotonic() > time.monotonic() + math.inf"),
    *("print(datetime.datetime.now().isoformat())", "f'{len([a]):>3}{\"x\"!r}'", "'%d' % 3 + str(4)", "7 % 4"),
    *("x = [a]; {id(x): 1}[id(x)]", "hash((1, 2)) == hash((1, 2))", "sorted({'x', 'y'} | {'z'})"),
]  # fmt: skip


@pytest.mark.parametrize("source", [*EXACT, *EXTREMES, *REAL, *ROUNDED, *KEYED, *UNSEEN])
def test_an_operation_behaves_as_on_plain_numbers(source):
    for values in (INTEGERS, FRACTIONS):
        assert_as_on_plain_numbers(source, values)


@pytest.mark.parametrize(
    ("source", "named"),
    [
        *(
            (f"{number} > 1", "rounding")
            for number in ("round(a * b)", "math.ceil(a) * b", "1 / (a % 2)", "int(a) ** 2")
        ),
        *((source, "rounding") for source in ("a // 2 > a * b", "int(a / b) == 1", "a // 2 // 2 // 2 // 2 > 0")),
        ("k = 0\nwhile a // 2 > k:\n    k += 1\nk", "again and again"),
        *(
            (source, "index")
            for source in ("[0] * a", "range(a)", "[1, 2][int(a)]", "len('#' * int(a))", "round(a, b)")
        ),
        *((source, "// or %") for source in ("5 // a", "a // b", "a % b", "a // math.inf", "divmod(3, a)")),
        *((source, "power") for source in ("a**0.5", "2**a", "a**b")),
        *(
            (source, "root")
            for source in (
                "math.sqrt(a) > 1",
                "math.log(a + 1) > b",
                "math.log(a + 1) / 2 > 0",
                "abs(math.log(a + 1)) > 0",
            )
        ),
        *((source, "compiled") for source in ("math.exp(a)", "math.hypot(a, b)")),
        *((source, "identity") for source in ("a is b", "zero = 0; a is zero", "id(a)", "a + 1 is not b")),
        *((source, "id or hash") for source in ("hash(a) % 2 == 0", "hash('x') > 0", "sorted([[], []], key=id)")),
        *((source, "clock") for source in ("time.time() > 5", "bool(datetime.datetime.now().second)")),
        ("a < decimal.Decimal(1)", "Decimal"),
        ("a.numerator", "numerator"),
        ("a.__class__", "type"),
        ("pickle.dumps(a)", "pickling"),
        ("try:\n    decimal.Decimal(a)\nexcept TypeError:\n    pass\n0", "type"),
        ("match a:\n    case int():\n        pass\n0", "type"),
    ],
)
def test_what_cannot_be_followed_is_refused(source, named):
    assert any(named in name for name in obstacles(source))


@pytest.mark.parametrize(
    "text",
    ["str(a)", "f'{a:.2f}'", "'%d' % a", "'{}'.format(a)", "repr([a])", "json.dumps({'x': a})", "f'x{a}'.upper()"],
)
@pytest.mark.parametrize(
    "use", ["len({})", "{} == '7'", "'7' in {}", "'7'.startswith({})", "{{{}}}", "sorted([{}, 'x'])", "float({}) > 1"]
)
def test_text_cannot_steer(text, use):
    [(path, value)] = paths(compiled(use.format(text), "ab"), ["a", "b"])
    assert path.obstacle or value is TypeError


@pytest.mark.parametrize(
    "source",
    [
        "out = io.StringIO(); print(a, file=out); out.getvalue()",
        "log = logging.Logger('x'); log.addHandler(logging.StreamHandler(io.StringIO())); log.error('%s', a)",
        "class Shown:\n    def __str__(self):\n        return f'{a}'\nlen(str(Shown()))",
    ],
)
def test_text_cannot_be_read_back(source):
    assert obstacles(source) in ({"text made from a cost"}, {"a test of a cost's type"})


@pytest.mark.parametrize(
    "source",
    [
        *("a in {77}", "77 in {a}", "len({a, 77})", "{77: 1}.get(a)", "{a: 1}[77]", "a in set(range(70, 80))"),
        *("len({x for x in (a, 77)})", "len(set([a, 77]))", "collections.Counter([a, b])[77]", "{a} & {77}"),
        *("(1, a) in {(1, 77)}", "{a}.isdisjoint([77])", "s = {a}; s.add(77)", "{a} == {77}", "len({a: 1, 77: 2})"),
        *("len(dict(zip([a, 77], 'xy')))", "{frozenset([a]): 1}.get(frozenset([77]))", "a + b in {77: 1}.keys()"),
    ],
)
def test_a_cost_that_may_equal_another_kind_of_key_is_refused(source):
    assert any("keys mix" in name for name in obstacles(source))


@pytest.mark.parametrize(
    ("source", "values"),
    [
        *((f"''.join({s})", {"xy", "yx"}) for s in ("{'x', 'y'}", "set('xy')", "{c for c in 'xy'}", "frozenset('xy')")),
        *((f"''.join({s})", {"xy", "yx"}) for s in ("{'x'} | {'y'}", "dict.fromkeys('xyz').keys() - {'z'}")),
        ("''.join(set.union(set('x'), 'y'))", {"xy", "yx"}),
        ("''.join([c for c in {'x', 'y', 'z'}])[0]", {"x", "y", "z"}),
        ("set('xy').pop()", {"x", "y"}),
        ("first, _ = set('xy'); first", {"x", "y"}),
        ("min(set('xyz'), key={'x': 1, 'y': 1, 'z': 2}.get)", {"x", "y"}),
        ("sorted(set('xy'), key=len)[0]", {"x", "y"}),
        ("s = set('xyz'); list(s) == list(s)", {True}),
        ("tuple({3, 1, 2})", {(1, 2, 3)}),
    ],
)
def test_every_order_of_a_set_of_strings_is_tried(source, values):
    assert {value for _, value in paths(compiled(source, "a"), ["a"])} == values


def test_min_forks_once_on_the_winner():
    assert len(paths(compiled("min(a, b, c, d)", "abcd"), list("abcd"))) == 4
