"""Which function stands in for which, and the check that a stand-in knows what it is given.

A replacement's signature says what it knows. A parameter annotated `Annotated[Any, test]` takes what passes the test,
`Any` and `Iterable[Any]` take everything, and any other type marks an option, which must hold no unknown. A call that
does not fit, as with a keyword that the signature lacks, is refused, or goes to the real function if it holds none.
"""

import inspect
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, repeat
from types import ModuleType
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.kinds import holds_unknowns
from choreproof.smt.code.values.operands import DISGUISES as DISGUISES
from choreproof.smt.code.values.paths import give_up

Function = Callable[..., Any]
Replacement = TypeVar("Replacement", bound=Function)
_Test = Callable[[Any], object] | None

NAMES: set[str] = set()  # of every global or attribute that may have a stand-in
DECLINED = object()

_functions: dict[int, "StandIn"] = {}
_methods: dict[str, list[Callable[[Any, str], Any]]] = {}


class StandIn(partial[Any]):
    """Calls the replacement, and is otherwise the real thing, even where that is a type."""

    real: Any

    def __getattr__(self, name: str) -> Any:
        if name == "dtype" and isinstance(self.real, type):  # numpy reads a type from this
            import numpy

            return numpy.dtype(self.real)
        return attribute(self.real, name) or getattr(self.real, name)

    def __eq__(self, other: object) -> bool:
        return bool(self.real == real(other))

    def __hash__(self) -> int:
        return hash(self.real)

    def __repr__(self) -> str:
        return repr(self.real)

    def __instancecheck__(self, value: object) -> bool:
        return isinstance(value, self.real)

    def __subclasscheck__(self, other: Any) -> bool:
        return issubclass(real(other), self.real)

    def __or__(self, other: Any) -> Any:
        return self.real | real(other)

    def __ror__(self, other: Any) -> Any:
        return other | self.real

    def __getitem__(self, key: Any) -> Any:
        return self.real[key]

    def __mro_entries__(self, bases: object) -> tuple[type]:
        return (self.real,)

    def __get__(self, *owner: object) -> "StandIn":
        """From Python 3.14 a `partial` in a class would become a method."""
        return self

    def __deepcopy__(self, memo: object) -> "StandIn":
        return self


class _Tests(NamedTuple):
    by_position: list[_Test]  # empty if no argument is tested by its position
    by_name: dict[str, _Test]
    of_more: _Test
    of_other_keywords: _Test

    def admit(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> bool:
        by_position, by_name, of_more, of_other_keywords = self
        if by_position or of_more:
            for test, value in zip(chain(by_position, repeat(of_more)), arguments):
                if test and not test(value):
                    return False
        for name in keywords:
            if (test := by_name.get(name, of_other_keywords)) and not test(keywords[name]):
                return False
        return True


@cache
def _tests(replacement: Function) -> _Tests | None:
    """None if it takes everything that fits its signature."""
    parameters = list(inspect.signature(replacement).parameters.values())[1:]
    tests = {p.name: _test_for(p.annotation) for p in parameters}
    if not any(tests.values()):
        return None
    of_kind = {p.kind: tests[p.name] for p in parameters}
    by_position = [tests[p.name] for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
    of_more = of_kind.get(inspect.Parameter.VAR_POSITIONAL)
    return _Tests(
        by_position if of_more or any(by_position) else [], tests, of_more, of_kind.get(inspect.Parameter.VAR_KEYWORD)
    )


def _test_for(annotation: Any) -> _Test:
    if get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]  # type: ignore[no-any-return]
    return None if Any in (annotation, *get_args(annotation)) else _is_plain


def _is_plain(value: Any) -> bool:
    return not holds_unknowns(value)


def tried(replacement: Function, function: Function, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """The replacement's result, or `DECLINED` if it does not know such a call."""
    if (tests := _tests(replacement)) and not tests.admit(arguments, keywords):
        return DECLINED
    try:
        return replacement(function, *arguments, **keywords) if keywords else replacement(function, *arguments)
    except TypeError as error:
        if error.__traceback__ and error.__traceback__.tb_next:  # raised inside it, and not in calling it
            raise
    return DECLINED


def checked_call(replacement: Function, function: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if (result := tried(replacement, function, arguments, keywords)) is not DECLINED:
        return result
    if holds_unknowns((*arguments, *keywords.values())):
        give_up(refusals.arguments(function))
    return function(*arguments, **keywords)


def call_on_unknowns(replacement: Function, function: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if holds_unknowns((*arguments, *keywords.values())):
        return checked_call(replacement, function, *arguments, **keywords)
    return function(*arguments, **keywords)


def replaces(module: ModuleType, *names: str, on_unknowns: bool = False) -> Callable[[Replacement], Replacement]:
    """The replacement is given the real function first. A name that this version lacks is passed over.

    With `on_unknowns`, a call that holds none goes straight to the real function.
    """

    def register(replacement: Replacement) -> Replacement:
        for name in filter(partial(hasattr, module), names):
            original = getattr(module, name)
            made = StandIn(call_on_unknowns if on_unknowns else checked_call, replacement, original)
            made.real, _functions[id(original)] = original, made
            NAMES.add(name)
        return replacement

    return register


def registered() -> Iterator[StandIn]:
    return iter(_functions.values())


def intercepts(*names: str) -> Callable[[Replacement], Replacement]:
    """For methods. The function is given the object and the name, and returns a replacement or None."""

    def register(find: Replacement) -> Replacement:
        for name in names:
            _methods.setdefault(name, []).append(find)
        NAMES.update(names)
        return find

    return register


def stand_in(value: Any) -> Any:
    return _functions.get(id(value), value)


def real(value: Any) -> Any:
    return value.real if type(value) is StandIn else value


def attribute(owner: Any, name: str) -> Any:
    """The replacement for `owner.name`, or None."""
    if type(owner) is ModuleType:
        return _functions.get(id(vars(owner).get(name)))
    for find in _methods.get(name, ()):
        if found := find(owner, name):
            return found
    return None
