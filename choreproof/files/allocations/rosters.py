"""Looking up the agents and items that an allocation names."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from choreproof.core.errors import InputError
from choreproof.files.values import name_key, shown


class Roster:
    """The agents or the items of an instance, found by index or name."""

    def __init__(self, kind: str, count: int, name_of: Callable[[int], str], named: bool) -> None:
        self.kind, self.count, self.named = kind, count, named
        self._index = {name_key(name_of(k)): k for k in range(count)}
        self._written_with: Sequence[str] | None = None

    def add_aliases(self, aliases: Sequence[str]) -> None:
        """One for each of them, such as her email. It gives way to a name, and one that is shared is left out."""
        keys = list(map(name_key, aliases))
        uses = Counter(keys)
        self._index = {key: k for k, key in enumerate(keys) if key and uses[key] == 1} | self._index

    def expect(self, names: Sequence[str] | None, default: Callable[[int], str]) -> None:
        """Indices follow the names that were saved beside them, so a reordered instance is not misjudged."""
        if not names:
            return
        if all(map(self.knows, names)) or (self.named and any(name != default(k) for k, name in enumerate(names))):
            self._written_with = names

    @property
    def saved_count(self) -> int:
        return len(self._written_with) if self._written_with else self.count

    def knows(self, name: str) -> bool:
        return name_key(name) in self._index

    def find(self, value: Any) -> int:
        if isinstance(value, str):
            if not self.knows(value):
                raise InputError(f"unknown {self.kind} {shown(value)} in the allocation")
            return self._index[name_key(value)]
        if isinstance(value, bool) or not hasattr(value, "__index__"):
            raise InputError(f"{shown(value)} is neither the index nor the name of an {self.kind}")
        if not 0 <= (k := operator.index(value)) < self.saved_count:
            raise InputError(
                f"unknown {self.kind} {shown(k)} in the allocation: "
                f"the {self.saved_count} {self.kind}s count from 0, and a name goes in quotes"
            )
        return self.find(self._written_with[k]) if self._written_with else k
