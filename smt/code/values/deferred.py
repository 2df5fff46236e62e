"""A value that is one of a few known ones, and that the path has not yet had to choose."""

from collections.abc import Iterable
from typing import Any

from choreproof.smt.code.values import refusals
from choreproof.smt.code.values.opaque import Opaque
from choreproof.smt.code.values.paths import give_up


class Deferred(Opaque):
    """Only code that bypasses our stand-ins gets hold of one. That is refused, and the walk then does without."""

    __slots__ = ()
    _kind, _finite = None, False

    def _candidates(self) -> tuple[Any, ...]:
        """Objects from which all that it may turn out to be can be reached."""
        raise NotImplementedError

    def _refuse(self, *arguments: Any, **keywords: Any) -> Any:
        give_up(refusals.DEFERRED)

    _other = _calculate = __getattr__ = _refuse


def can_be_deferred(values: Iterable[Any]) -> bool:
    """`x is None` is not rewritten, so it could not refuse."""
    return not any(value is None or type(value) is bool for value in values)
