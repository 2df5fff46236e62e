"""What the user says about a table, in place of a guess."""

from collections.abc import Sequence
from dataclasses import dataclass

from choreproof.core.errors import InputError
from choreproof.files.values import name_key, shown


@dataclass(frozen=True)
class TableOptions:
    """Each is None where the reader is to guess."""

    header: bool | None = None
    row_names: bool | None = None
    agents: str | None = None
    columns: str | Sequence[str | int] | None = None

    def __post_init__(self) -> None:
        if self.header not in (None, True, False) or self.row_names not in (None, True, False):
            raise InputError("header and row_names are True or False")
        if self.agents not in (None, "rows", "columns"):
            raise InputError(f"--agents is rows or columns, not {shown(self.agents)}")
        if self.columns is not None and not len(self.headings) == len(set(map(name_key, self.headings)) - {""}) == 3:
            raise InputError(f"--columns takes three different headings, AGENT,ITEM,COST, not {shown(self.columns)}")
        if self.columns and self.is_for_matrix:
            raise InputError("--agents and --row-names are for a matrix, and --columns is for a list: choose one")

    @property
    def headings(self) -> list[str]:
        parts = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        return [str(part).strip() for part in parts] if isinstance(parts, Sequence) else []

    @property
    def is_for_matrix(self) -> bool:
        return self.row_names is not None or self.agents is not None


GUESSED = TableOptions()
