"""Finite sums, as SMT-LIB text. Each `Part` starts as a definition, and its methods keep it a true equation."""

from dataclasses import InitVar, dataclass

from choreproof.smt.induction.terms import SORT_OF, TOKEN, parse, substituted

Definition = tuple[str, str, str, str]

ONE_TERM: Definition = ("", "", "", "")
_BY_A_RULE = object()


@dataclass(frozen=True)
class Part:
    """`total` is the sum of `term` over the values of the variable `over` for which `where` holds."""

    total: str
    over: str
    term: str
    where: str
    definition: Definition  # the one that it was made from
    made: InitVar[object]

    def __post_init__(self, made: object) -> None:
        if made is not _BY_A_RULE:
            raise ValueError("a part comes from `define` or `single`, or from another part")

    @property
    def summand(self) -> str:
        return self.term if self.where == "true" else f"(ite {self.where} {self.term} 0.0)"

    def at(self, moment: str) -> "Part":
        if not moment.isalpha():
            raise ValueError(f"{moment} is no moment")
        return self._with(*(text.replace("@", f".{moment}") for text in (self.total, self.term, self.where)))

    def of(self, variable: str, value: str) -> "Part":
        """Put a value in place of one of the total's arguments."""
        if variable not in SORT_OF or variable not in TOKEN.findall(self.total):
            raise ValueError(f"{variable} is no argument of {self.total}")
        require_fixed(self.over, value)
        return self._with(*(substituted(text, {variable: value}) for text in (self.total, self.term, self.where)))

    def times(self, factor: str) -> "Part":
        require_fixed(self.over, factor)
        term = factor if self.term == "1.0" else f"(* {factor} {self.term})"
        return self._with(f"(* {factor} {self.total})", term, self.where)

    def _with(self, total: str, term: str, where: str) -> "Part":
        return Part(total, self.over, term, where, self.definition, _BY_A_RULE)


def define(total: str, over: str, term: str, where: str = "true") -> Part:
    """Name a sum. The rules in `sums.py` accept only the definitions in `vocabulary.py`."""
    return Part(total, over, term, where, (total, over, term, where), _BY_A_RULE)


def single(over: str, place: str, value: str) -> Part:
    """A sum with one term."""
    require_fixed(over, place, value)
    return Part(value, over, value, f"(= {over} {place})", ONE_TERM, _BY_A_RULE)


def require_fixed(over: str, *terms: str) -> None:
    for term in terms:
        parse(term)
        if over in TOKEN.findall(term):
            raise ValueError(f"{term} must not depend on {over}, over which the sum runs")
