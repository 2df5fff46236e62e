"""Each stand-in against real numpy: values, dtypes, shapes and errors."""

import pytest

from tests.smt.code.expressions import assert_as_on_plain_numbers, obstacles

ON_AN_ARRAY = [
    *("x", "x.T", "x[0]", "x[:, 1]", "x[1, 0]", "x[[1, 0]][:, ::-1]"),
    *("x[np.ix_([1], [0, 1])]", "x[x > 1]", "list(x[0])"),
    *("x.tolist()", "x[0, 0].item()", "x.shape, x.ndim, x.size, len(x), x.dtype", "isinstance(x, np.ndarray)"),
    *("x + 1", "2 * x", "x - x[0]", "x / 2", "-x", "x * a", "a - x", "x * 0.5", "x**2", "abs(x - 1)", "x / x[0]"),
    *("x / x.sum(axis=1, keepdims=True)", "x[0, 0] / x[0, 1]", "1 / x", "x * np.inf", "x @ np.ones(2)", "x.dot(x[0])"),
    *("np.log(x).sum(axis=1).argmax()", "bool(np.log(x[0, 0] - 1) > 0)"),
    *("x == 0", "x[0] < x[1]", "~(x[0, 0] <= x[0, 1])", "np.isfinite(x)", "np.isinf(x[0, 0])", "0 in x", "bool(x)"),
    *(f"{call}" for name in ("sum", "min", "max", "argmin", "argmax", "mean", "prod", "any", "all", "cumsum")
      for call in (f"x.{name}()", f"np.{name}(x, axis=0)", f"x.{name}(1)")),
    *("np.sort(x)", "np.sort(x, axis=0)", "np.argsort(x, axis=1)", "np.argsort(-x[0])", "x.argsort(None, 'stable')"),
    *("np.lexsort(x)", "np.unique(x)", "np.diff(x)", "np.median(x[0])", "np.ptp(x)", "np.trace(x)", "np.diag(x)"),
    *("np.count_nonzero(x, axis=0)", "np.nonzero(x)", "np.flatnonzero(x[0])", "np.where(x[0] == 0)", "np.sign(x - 1)"),
    *("np.where(x > 1, x, np.inf)", "np.where([True, False], x, 0)", "np.minimum(x, 1)", "np.maximum(x[0], x[1])"),
    *("np.clip(x, 1, 2)", "np.isclose(x[0], x[1])", "np.allclose(x, 0)", "np.array_equal(x[0], x[1])", "x.ravel()"),
    *("np.nanargmin(np.where([True, False], np.nan, x), axis=1)", "np.argmin(x[0] / x[1])", "np.nan_to_num(x / x)"),
    *("np.delete(x, 0, axis=1)", "np.append(x[0], 0.5)", "np.concatenate([x[0], [1]])", "np.vstack([x, x[0]])"),
    *("np.take_along_axis(x, np.array([[1], [0]]), 1)", "np.zeros_like(x)", "np.full_like(x, 3)", "x.astype(float)"),
    *("np.divide(x, x[0], out=np.zeros((2, 2)), where=x[0] != 0)", "x.astype(bool)", "np.flip(x)", "x.reshape(-1)"),
    *("x[:, 0] = np.inf; x", "x[0, 1] = np.inf; np.argmin(x, axis=1)", "x[0] += x[1]; x", "x /= 2; x", "x.sort(); x"),
    *("y = x.copy(); y[0] = 0; x", "y = x[0]; y[0] = 5; x"),
    *("y = np.asarray(x); y[0] = 1; x", "x[5]", "x[0] = [1, 2, 3]; x"),
    *("y = np.array(x); y[0] = 1; x", "np.fill_diagonal(x, 7); x"),
    *("x[x == 0] = 9; x", "y = copy.deepcopy(x); y.fill(0); x"),
    *("y = x.T; y[0, 1] = 8; x", "y = x.flatten(); y[0] = 8; x", "y = np.ravel(x); y[0] = 8; x", "x[0, 0] = 2.7; x"),
    *("min(x[0])", "sum(x[0])", "sorted(x[0])", "float(x[0, 0])"),
    *("print(x, f'{x[0, 0]:.2f}', x.round(2))", "x[:0].min()"),
    *("x // 2", "x % 3", "x // 0", "x // 0.5", "np.floor(x / 2)", "np.ceil(x)", "np.rint(x / 2)", "np.trunc(1 - x)"),
    *("(x / 4).round(1)", "x.sum() // 2", "x[0, 0] // np.array([1, 2])", "int(x[0, 1] / 2)", "round(x.sum() / 2)"),
]  # fmt: skip

ON_NUMBERS = [
    *("np.argmin([a, b, a])", "np.argmax([a, b])", "np.sum([a, b])", "np.min([a, 0.5])", "np.mean([a, b])"),
    *("np.maximum(a, b)", "np.abs(a - b)", "np.divide(a, b)", "np.float64(a)", "np.float64(2) * a", "np.int64(1) < a"),
    *("np.full(2, a)", "np.full(2, np.inf) > a", "np.arange(2) * a", "np.array([a, np.inf])", "np.isscalar(a)"),
    *("z = np.zeros(2); z[1] += a; z", "z = np.zeros((2, 2)); z[:, 0] = [a, b]; z.sum(axis=0)", "np.eye(2) * b"),
    *("z = np.empty(2); z[0] = z[1] = a; z", "z = np.ones(2) * np.inf; z[0] = a; z", "np.array([[a], [a, b]])"),
    *("z = np.zeros(2); np.add.at(z, [0, 0], 1); z", "np.linalg.norm(np.ones(4))", "np.fromiter((a, b), float)"),
    *("z = np.arange(2).astype(float); z[0] = a; z", "np.array([a, b], dtype=object).sum()", "int(np.array([a])[0])"),
    *("np.zeros(2, dtype=int)", "np.array([1, 2], dtype=float)"),
    *("np.shape([[a, b]])", "np.zeros(3)[np.array([a, b, 0]) > 1]"),
]  # fmt: skip


@pytest.mark.parametrize("dtype", [pytest.param("None", marks=pytest.mark.slow), "float"])
@pytest.mark.parametrize("source", ON_AN_ARRAY)
def test_an_array_behaves_as_a_real_one(source, dtype):
    assert_as_on_plain_numbers(f"x = np.array([[a, b], [b + b, a]], dtype={dtype}); {source}", [0, 1, 2, 4])


@pytest.mark.parametrize("source", ON_NUMBERS)
def test_numpy_takes_costs_as_it_takes_numbers(source):
    assert_as_on_plain_numbers(source, [0, 1, 2, 4])


@pytest.mark.parametrize("dtype", ["None", "float"])
@pytest.mark.parametrize("line", ["[a, b, c, a, b, c]", "[a, b, c, 1] * 5"])
def test_argsort_breaks_ties_as_the_real_one_does(line, dtype):
    assert_as_on_plain_numbers(f"np.argsort(np.array({line}, dtype={dtype}))", [0, 1, 2], "abc")


@pytest.mark.parametrize(
    ("source", "named"),
    [
        *((f"np.array([a, b], dtype={dtype})", "narrow") for dtype in ("int", "np.float32", "np.int8", "np.uint64")),
        *((source, "narrow") for source in ("np.array([a], float).astype(int)", "x = np.array([a]); x[0] = a / 2; x")),
        ("np.array([a]).astype(np.float32)", "narrow"),
        ("z = np.zeros(2, int); z[0] += a; z", "index"),
        ("z = np.linspace(0, 1, 2); z[0] = a; z", "compiled"),
        ("np.float32(1) + a", "float32"),
        ("np.linalg.norm(np.array([a, b]))", "norm"),
        ("2 // np.array([a, b])", "// or %"),
        ("np.round(np.array([a], float) * b)[0] > 1", "rounding"),
        ("np.empty(2)[0] > a", "never set"),
        ("np.ma.masked_array(np.array([a, b]), [0, 1]).min()", "compiled"),
    ],
)
def test_what_cannot_be_modelled_is_refused(source, named):
    assert any(named in name for name in obstacles(source))
