"""How an input was read, so that a misreading shows at a glance."""

from dataclasses import dataclass
from typing import Any

from choreproof.core.instance import Instance
from choreproof.reports.names import shortened

_FIRST_NAMES = 3


@dataclass(frozen=True)
class InputSummary:
    source: str  # a file's name, or empty for Python values
    form: str  # "costs", "values" or "bids"
    instance: Instance
    left_out: tuple[str, ...] = ()

    def __str__(self) -> str:
        found = self.instance
        sides = f"{_side(found.n, 'agent', found.agents)} and {_side(found.m, 'item', found.items)}"
        left_out = f"; left out {', '.join(self.left_out)}" * bool(self.left_out)
        return f"Read {self.source or 'the input'} as {self.form}: {sides}{left_out}."

    def to_json(self) -> dict[str, Any]:
        found = self.instance
        return {
            "sentence": str(self),
            "source": self.source or None,
            "form": self.form,
            "n": found.n,
            "m": found.m,
            "first_agents": list((found.agents or ())[:_FIRST_NAMES]),
            "first_items": list((found.items or ())[:_FIRST_NAMES]),
            "left_out": list(self.left_out),
        }


def _side(count: int, noun: str, names: tuple[str, ...] | None) -> str:
    first = [*map(shortened, names[:_FIRST_NAMES]), *["..."] * (count > _FIRST_NAMES)] if names else ["no names"]
    return f"{count} {noun}{'s' * (count != 1)} ({', '.join(first)})"
