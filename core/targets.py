"""Naming and loading the function under test."""

import inspect
import pickle
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import cycle, islice
from typing import Any, NamedTuple

from choreproof.core.answers import usual_form
from choreproof.core.errors import InputError
from choreproof.core.numbers import Exact
from choreproof.core.scheduler.pickling import parcel
from choreproof.core.signatures import breaks_ties
from choreproof.core.user_code import Function, load, name_of, syntax_warnings
from choreproof.core.weights import Weights
from choreproof.reference import algorithms

Allocator = Function


class BuiltIn(NamedTuple):
    function: Allocator
    claims: tuple[str, ...]  # may mention {one_plus_epsilon}


BUILT_INS = {
    "efx-mms": BuiltIn(algorithms.efx_mms, ("efx", "mms", "cost:2")),
    "efx-lpt": BuiltIn(algorithms.efx_lpt, ("efx", "mms:4/3", "cost:2")),
    "ef1-mms-po": BuiltIn(algorithms.ef1_mms_po, ("ef1", "mms", "po")),
    "ef1-ptas": BuiltIn(algorithms.ef1_ptas, ("ef1", "mms:{one_plus_epsilon}", "po")),
}


@dataclass(frozen=True)
class Target:
    """A function, or the text that names one. Loading runs the user's code, so it waits until a worker asks."""

    source: str | Allocator | bytes  # bytes are a `parcel`
    epsilon: Exact | None = None
    label: str = field(default="target", compare=False, repr=False)  # the name of a function that has none
    weights: Weights | None = None  # given to a function that has a parameter of this name
    partial: bool = False  # it may leave items unallocated

    def __post_init__(self) -> None:
        if isinstance(self.source, str):
            if self.source not in BUILT_INS and ":" not in self.source:
                raise InputError(
                    f"unknown target {self.source!r}: write path/file.py:name, package.module:name, "
                    f"or one of {', '.join(BUILT_INS)}"
                )
        elif not callable(self.source) and not isinstance(self.source, bytes):
            raise InputError(f"a target is a function or its name, not {type(self.source).__name__}")
        if self.epsilon is not None and self.built_in != "ef1-ptas":
            raise InputError("epsilon applies to ef1-ptas alone")
        if self.epsilon is not None and self.epsilon <= 0:
            raise InputError("epsilon must be positive")

    @property
    def name(self) -> str:
        return name_of(self.source, self.label)

    @property
    def built_in(self) -> str | None:
        return next((name for name, known in BUILT_INS.items() if self.source in (name, known.function)), None)

    @property
    def default_claims(self) -> tuple[str, ...]:
        bound = 1 + (self.epsilon or algorithms.DEFAULT_EPSILON)
        claims = BUILT_INS[self.built_in].claims if self.built_in else ()
        return tuple(claim.format(one_plus_epsilon=bound) for claim in claims)

    @cached_property
    def function(self) -> Allocator:
        if self.built_in:
            function = BUILT_INS[self.built_in].function
            return function if self.epsilon is None else partial(function, epsilon=self.epsilon)
        if isinstance(self.source, bytes):
            return pickle.loads(self.source)  # type: ignore[no-any-return]
        return load(self.source) if isinstance(self.source, str) else self.source

    @cached_property
    def _keywords(self) -> dict[str, inspect.Parameter]:
        """Those of `choose` and `weights` that the function can be given."""
        try:
            declared = inspect.signature(self.function).parameters
            # A decorator may show the signature of what it wraps, and yet not pass a keyword on.
            outer = inspect.signature(self.function, follow_wrapped=False).parameters
        except (TypeError, ValueError):
            return {}
        names = [name for name in ("choose", "weights") if name in declared]
        if next(iter(declared), None) == "weights":  # its name for the costs
            names.remove("weights")
        for name in names:
            if declared[name].kind is inspect.Parameter.POSITIONAL_ONLY and (name == "choose" or self.weights):
                raise InputError(f"{self.name} must take {name} as a keyword")
        passes_keywords = any(parameter.kind is parameter.VAR_KEYWORD for parameter in outer.values())
        return {name: declared[name] for name in names if name in outer or passes_keywords}

    @cached_property
    def takes_choose(self) -> bool:
        if self.built_in:
            return True
        declared = self._keywords.get("choose")
        if declared is None or (isinstance(self.function, partial) and "choose" in self.function.keywords):
            return False
        return declared.default in (None, declared.empty) or breaks_ties(self._probe, declared.default)

    @property
    def takes_weights(self) -> bool:
        return not self.built_in and "weights" in self._keywords

    def weight_keywords(self, n: int) -> dict[str, Any]:
        """The `weights` of a call with n agents, if the function is to be given any."""
        return {"weights": list(self.weights[:n])} if self.weights and self.takes_weights else {}

    def _probe(self, costs: list[list[int]], **keywords: Any) -> Any:
        """A call that only finds out the function's conventions, and so may have more agents than there are weights."""
        if self.weights and self.takes_weights:
            keywords["weights"] = list(islice(cycle(self.weights), len(costs)))
        return self.function(costs, **keywords)

    @cached_property
    def form(self) -> str | None:
        """How it writes an allocation where no two forms look alike. None if it gives no answer there."""
        first: dict[str, Any] = {"choose": lambda options: next(iter(options))} if self.takes_choose else {}
        return usual_form(partial(self._probe, **first))

    @property
    def warning(self) -> str | None:
        return None if self.built_in else "; ".join(syntax_warnings(self.function)) or None

    @property
    def ties(self) -> str:
        """Which tie-breaks a proof covers."""
        return "every answer of choose" if self.takes_choose else "the target's own tie-breaks"

    def parcel(self) -> bytes:
        return parcel(self.function, self.name)
