"""The claims, by name, and users' own."""

import os
import pickle
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, NoReturn
from weakref import WeakValueDictionary

from choreproof.core.errors import InputError
from choreproof.core.numbers import Allocation, Exact, Matrix, parse_number
from choreproof.core.results import Witness
from choreproof.core.user_code import Function, Predicate, ask, innermost, name_of
from choreproof.core.weights import Weights
from choreproof.properties.checkers import Spares
from choreproof.properties.definitions import DEFINITIONS
from choreproof.properties.definitions.definition import NO_FAMILY, Compares, Definition, Family
from choreproof.properties.exact_functions import never_divides

Claims = str | Function | Iterable[str | Function]

OWN = "own"  # the kind of a user's own claim, and of its witness

_ORIGINALS: WeakValueDictionary[str, Predicate] = WeakValueDictionary()  # by ticket

# For `--help`: how each claim is written, and what it means.
MEANINGS = {definition.spelling: definition.meaning for definition in DEFINITIONS.values()}
SPELLINGS = ", ".join(MEANINGS) + ", or file.py:name for your own"
RATIOS = [name for name, definition in DEFINITIONS.items() if definition.ratio]  # the claims that have a best factor
TAKE_WEIGHTS = [name for name, definition in DEFINITIONS.items() if definition.weights != "refused"]


@dataclass(frozen=True)
class Claim:
    """A `Definition` with its parameters, or a user's own claim, of which an engine may rely on nothing."""

    kind: str
    factor: Exact = 1
    written: str = field(default="", compare=False, repr=False)
    goods: bool = False
    predicate: Predicate | None = field(default=None, compare=False, repr=False)  # it runs only in workers
    own_name: str = ""
    # A function that has been to a worker and back is another object, so a ticket stands for it.
    ticket: str = field(default="", repr=False)
    weights: Weights | None = None  # only where they change the claim: see `weighted`

    def __str__(self) -> str:
        if self.predicate:
            return self.own_name
        bare = self.factor == 1 and self.definition.factor != "required"
        return self.written or (self.kind if bare else f"{self.kind}:{self.factor}")

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker's answer names the claim, and must get home even if the function or its file cannot."""
        source, packed = (self.predicate.source, self.predicate.packed) if self.predicate else (None, None)
        sent = packed or _packed(source) if callable(source) else source
        return _unpacked, ({**vars(self), "predicate": None}, sent, packed)

    def weighted(self, weights: Weights | None) -> "Claim":
        """The claim among agents with these weights. Equal weights change none."""
        if weights is None or self.predicate or self.definition.weights == "ignored":
            return self
        if self.definition.weights == "refused":
            raise InputError(
                f"the claim {self.kind} takes no weights, since papers define that in several ways: "
                f"choose from {', '.join(TAKE_WEIGHTS)}, or write a claim of your own"
            )
        return replace(self, weights=weights if len(set(weights)) > 1 else None)

    @property
    def definition(self) -> Definition:
        """A user's own claim has none."""
        return DEFINITIONS[self.kind]

    @property
    def family(self) -> Family:
        return NO_FAMILY if self.predicate else self.definition.family

    @property
    def compares(self) -> Compares:
        return self.family.compares

    @property
    def spares(self) -> Spares:
        return self.family.spares

    @property
    def is_symmetric(self) -> bool:
        """Renaming agents or items, or scaling the whole matrix by one factor, does not change whether it holds."""
        return not (self.predicate or self.weights) and self.definition.symmetric and self.definition.scales is not None

    @property
    def rows_scale(self) -> bool:
        """Scaling one agent's row does not change whether it holds."""
        return not self.predicate and self.definition.scales == "rows"

    @property
    def fails_strictly(self) -> bool:
        """Where it fails on finite costs, it also fails on all costs close enough."""
        return not self.predicate and self.definition.fails_strictly

    @property
    def effort(self) -> int:
        """An order in which to check claims: 0 for those that need no search."""
        return {"share": 1, "pareto": 2, "other": 3}.get(self.compares, 0)

    def violation(self, costs: Matrix, allocation: Allocation, deadline: float | None = None) -> Witness | None:
        """Why the claim fails on an allocation that `as_allocation` accepted, or None if it holds."""
        if self.predicate is None:
            return self.definition.checker(self, costs, allocation, deadline)
        if (message := _failure(self.predicate, costs, allocation)) is None:
            return None
        sentence = f"The claim {self} fails" + (f": {message}" if message else "")
        return Witness(OWN, "{detail}", detail=sentence if sentence.endswith((".", "!", "?")) else sentence + ".")


def _failure(predicate: Predicate, costs: Matrix, allocation: Allocation) -> str | None:
    """`Predicate.failure` runs a failing claim again on Fractions, which is ten times slower and seldom needed."""
    if never_divides(predicate.function):
        with suppress(Exception, SystemExit):  # `failure` then says what is wrong
            return ask(predicate.function, costs, allocation)
    return predicate.failure(costs, allocation)


def _packed(function: Function) -> bytes:
    from choreproof.core.scheduler.pickling import parcel

    try:
        return parcel(function, "the claim")
    except InputError as error:  # no harm on the way back from a worker, where the ticket finds the original
        return pickle.dumps(partial(_refuse, str(error)))


def _refuse(reason: str, *arguments: object) -> NoReturn:
    raise InputError(reason)


def _unpacked(fields: dict[str, Any], sent: str | bytes | None, packed: bytes | None) -> Claim:
    predicate = _ORIGINALS.get(fields["ticket"])
    if predicate is None and sent is not None:
        predicate = Predicate(pickle.loads(sent) if isinstance(sent, bytes) else sent, "claim", packed)
    return replace(Claim(**fields), predicate=predicate)


def parse_claim(text: str | Function, goods: bool = False) -> Claim:
    if callable(text):
        name = name_of(text, "") or name_of(innermost(text), "unnamed")
        name = f"{name} (own)" if name.lower() in DEFINITIONS else name
        ticket = os.urandom(16).hex()
        predicate = _ORIGINALS[ticket] = Predicate(text, "claim")
        return Claim(OWN, goods=goods, predicate=predicate, own_name=name, ticket=ticket)
    written = "".join(text.lower().split()) if isinstance(text, str) else ""
    name, colon, factor_text = written.partition(":")
    if name not in DEFINITIONS:
        if name and colon and all(part.isidentifier() for part in text.strip().rpartition(":")[2].split(".")):
            return Claim(OWN, goods=goods, predicate=Predicate(text.strip(), "claim"), own_name=text.strip())
        raise InputError(f"unknown claim {text!r}: choose from {SPELLINGS}")
    if goods and not DEFINITIONS[name].for_goods:
        raise InputError(f"the claim {name} is for chores only")
    if not colon:
        if DEFINITIONS[name].factor == "required":
            raise InputError(f"the claim {name} needs a factor, as in {name}:2")
        return Claim(name, goods=goods)
    if DEFINITIONS[name].factor == "none":
        raise InputError(f"the claim {name} takes no factor")
    try:
        factor = parse_number(factor_text)
    except InputError as error:
        raise InputError(f"the factor of {name}: {error}") from None
    if isinstance(factor, float):
        raise InputError(f"the factor of {name} must be finite")
    return Claim(name, factor, written, goods)


def parse_claims(texts: Claims, goods: bool = False, weights: Weights | None = None) -> tuple[Claim, ...]:
    """One claim or several, in order and without repeats. Functions that share a name are numbered."""
    listed = [texts] if isinstance(texts, str) or callable(texts) or not isinstance(texts, Iterable) else list(texts)
    named: dict[str, Claim] = {}
    for claim in dict.fromkeys(parse_claim(text, bool(goods)) for text in {id(text): text for text in listed}.values()):
        if str(claim) in named:
            name = next(name for k in count(2) if (name := f"{claim} #{k}") not in named)
            claim = replace(claim, own_name=name)
        named[str(claim)] = claim.weighted(weights)
    if not named:
        raise InputError(f"name at least one claim: {SPELLINGS}")
    return tuple(named.values())
