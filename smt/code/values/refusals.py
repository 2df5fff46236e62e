"""What cannot be followed, each with what to write instead."""

from choreproof.smt.code.values.paths import Operation

_COMPARE = "compare the costs themselves, or their sums, multiples and quotients"

ROUNDING = Operation(
    "rounding together with a product or quotient of costs", "round only sums and multiples of costs, or do without"
)
MUCH_ROUNDING = Operation(
    "rounding again and again, as in a binary search", "try each sum of costs in turn, or use fuzz on this target"
)
REMAINDER = Operation("// or % by a cost or by infinity", "divide with /, or multiply out")
INTEGER = Operation("a cost as an index or a count", "loop over items and bundles, and keep costs in a set or a list")
POWER = Operation("a power of a cost", "only small whole powers are followed, so raise both sides of the comparison")
BITS = Operation("a bit operation on a cost", "use +, -, * and /")
FUNCTION = Operation(
    "a root, exponential or logarithm of a cost", "compare squares in place of roots, and logs only with sums of logs"
)
COMPILED = Operation(
    "handing a cost to compiled code",
    "compute it in Python or with numpy's basic functions, or use fuzz on this target",
)
PICKLING = Operation("pickling a cost", "copy with copy.deepcopy, and do the work in one process")
TEXT = Operation("text made from a cost", "only print or log such text; compare, sort and key by the costs themselves")
READING = Operation("reading a file or buffer while writing costs as text", "keep the costs in variables")
TYPE_TEST = Operation("a test of a cost's type", "treat all numbers alike, or test for numbers.Real")
IDENTITY = Operation("a test of a cost's identity", "write == in place of is")
ADDRESS = Operation("an object's id or hash", "it changes from run to run, so order and choose by index")
CLOCK = Operation("a choice that depends on the clock", "count steps in place of seconds, or set the limit to math.inf")
RANDOM = Operation(
    "random numbers",
    "take a keyword `choose` for arbitrary choices, or make a generator with a fixed seed inside the function",
)
KEYS = Operation("a set or dict whose keys mix costs with other numbers", "compare with ==, or keep them in a list")
UNSEEN_KEYS = Operation(
    "a cost as a key inside library code", "look keys up with `in`, `[]` or `get` in your own code, or compare with =="
)
WARM = Operation(
    "the difference that a filled cache or variable makes in a second call", "use fresh variables in each call"
)
DEFERRED = Operation("handing a sorted list to compiled code", "hand it `[*the_list]`")
SIGNED_ZERO = Operation("dividing by a zero that may be 0.0 or -0.0", "test the divisor first, or add 0.0 to it")
SET_ORDER = Operation("the order of a set of objects", "use a list, or sort the set by a key that has no ties")
MANY_ORDERS = Operation("all the orders of so many sets", "use lists or dicts, or name things by integers")
SPREAD = Operation("the variance of costs", "compare sums of squares")
INT_OR_FLOAT = Operation("an array of means, which are ints where they are whole", "use statistics.fmean")
FRACTION_AND_NUMPY = Operation("computing with the comparison of a Fraction and a numpy number", "wrap it in bool()")
LENT_ARRAY = Operation("writing to an array that a library still holds", "give the library a copy")
WRITTEN_BY_LIBRARY = Operation("a library that writes to an array of floats or indices", "use what it returns instead")
OVERFLOW = Operation("int64 arithmetic that overflows on small costs", "use dtype=float, and inf as a marker")
OPERATOR_METHOD = Operation(
    "an operator's method that is called by name on numbers of different types", "write the operator in a lambda"
)
UNSET = Operation("a cell of numpy.empty that was never set", "use zeros or full")
NARROW = Operation("a narrow or integer dtype for costs", "use dtype=float")


def attribute(name: str) -> Operation:
    return Operation(f"the attribute {name} of a cost", _COMPARE)


def mixing(other: type) -> Operation:
    return Operation(f"mixing a cost with a {other.__module__}.{other.__name__}", "use int, Fraction, float or float64")


def arguments(function: object) -> Operation:
    name = getattr(function, "__name__", "a function")
    return Operation(f"{name} with these arguments", "pass only plain numbers, lists and arrays, and fewer options")


def state(name: str) -> Operation:
    return Operation(f"the state that earlier calls leave in `{name}`", "make it anew inside the function")


def numpy_function(name: str) -> Operation:
    return Operation(
        f"numpy's {name} on costs", "write it with arithmetic, comparisons, sum, min, max, argmin or where"
    )
