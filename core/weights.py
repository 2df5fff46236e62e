"""The agents' weights, or entitlements. An instance with n agents uses the first n."""

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from functools import lru_cache

from choreproof.core.errors import InputError
from choreproof.core.numbers import Exact, parse_number, whole_numbers

Weights = tuple[Exact, ...]
WeightsSource = str | Iterable[Exact | float | str]


def parse_weights(source: WeightsSource | None) -> Weights | None:
    """From `"2,1"` or a list. A float stands for the decimal that it prints as."""
    if source is None:
        return None
    if not isinstance(source, Iterable) or isinstance(source, Mapping | Set | bytes):
        raise InputError(f"weights are a list of numbers in the order of the agents, not a {type(source).__name__}")
    weights = []
    for entry in source.split(",") if isinstance(source, str) else source:
        try:
            weight = parse_number(str(entry))
        except InputError as error:
            raise InputError(f"weights: {error}".replace(", p/q or inf", " or p/q")) from None
        if isinstance(weight, float) or not weight:
            raise InputError(f"weights must be positive and finite, and one is {weight}")
        weights.append(weight)
    if not weights:
        raise InputError("weights must have a number for each agent, and are empty")
    return tuple(weights)


def first_weights(weights: Weights | None, n: int) -> Weights | None:
    if weights and len(weights) < n:
        raise InputError(f"{n} agents need {n} weights, and there {'are' if weights[1:] else 'is'} only {len(weights)}")
    return weights and weights[:n]


@lru_cache(256)
def whole_weights(weights: Weights | None, n: int) -> tuple[int, ...]:
    """Whole numbers in the proportions of the first n weights. Without weights, they are all 1."""
    return tuple(whole_numbers(first_weights(weights, n) or (1,) * n))


@lru_cache(256)
def inverse_weights(weights: Weights | None, n: int) -> tuple[int, ...]:
    """Multiplying each bundle by its holder's number compares bundles as dividing by her weight does."""
    return tuple(whole_numbers([Fraction(1, weight) for weight in whole_weights(weights, n)]))
