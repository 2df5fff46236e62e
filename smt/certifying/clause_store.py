"""The steps of one case's proof, and the lines of a certificate that state the steps that were needed."""

from collections.abc import Iterable, Iterator, Sequence
from math import gcd
from typing import NamedTuple

from choreproof.core.errors import Undecided
from choreproof.smt.certifying.farkas import Inequality, multipliers


class Step(NamedTuple):
    word: str
    clause: Sequence[int]
    evidence: Sequence[int] | None = None  # a `farkas` step's multipliers are found only when it is written


def line(word: str, *lists: Iterable[int]) -> str:
    return word + " ;".join("".join([f" {number}" for number in numbers]) for numbers in lists) + "\n"


class Steps:
    """A literal is a proposition's number, negative for its negation. A step is named by its position."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.atoms: dict[int, tuple[int, ...]] = {}  # each says that its form is above 0
        self.conjunctions: dict[int, tuple[int, ...]] = {}
        self._literals: dict[Inequality, int] = {}

    @property
    def proposition_count(self) -> int:
        return len(self.atoms) + len(self.conjunctions)

    def literal(self, inequality: Inequality) -> int:
        if inequality not in self._literals:
            form, strict = inequality
            divisor = (gcd(*form) or 1) * (1 if strict else -1)
            atom = tuple([a // divisor for a in form])
            if (number := self._literals.get((atom, True))) is None:
                number = self._literals[atom, True] = self.proposition_count + 1
                self.atoms[number] = atom
            self._literals[inequality] = number if strict else -number
        return self._literals[inequality]

    def inequality(self, literal: int) -> Inequality:
        return (self.atoms[literal], True) if literal > 0 else (tuple([-a for a in self.atoms[-literal]]), False)

    def conjunction(self, literals: Iterable[int]) -> int:
        number = self.proposition_count + 1
        self.conjunctions[number] = tuple(literals)
        return number

    def add(self, word: str, clause: Sequence[int], evidence: Sequence[int] | None = None) -> int:
        self.steps.append(Step(word, clause, evidence))
        return len(self.steps) - 1

    def lines(self, last: int) -> Iterator[str]:
        """This step and those that it rests on, numbered afresh, each after any new propositions that it uses."""
        needed = {last}
        for position in range(last, -1, -1):
            if position in needed and self.steps[position].word == "follows":
                needed.update(self.steps[position].evidence or ())
        numbers = {position: number for number, position in enumerate(sorted(needed), 1)}
        names: dict[int, int] = {}

        def define(literals: Iterable[int]) -> Iterator[str]:
            for literal in literals:
                if literal not in names:
                    if parts := self.conjunctions.get(abs(literal)):
                        yield from define(parts)
                    yield (
                        line("both", map(names.__getitem__, parts)) if parts else line("atom", self.atoms[abs(literal)])
                    )
                    names[abs(literal)] = name = len(names) // 2 + 1
                    names[-abs(literal)] = -name

        for position in numbers:
            word, clause, evidence = self.steps[position]
            if word == "follows":
                evidence = [numbers[reason] for reason in evidence or ()]
            elif word == "farkas":
                evidence = self._multipliers(clause)
            yield from define(clause)
            yield line(word, map(names.__getitem__, clause), *([] if evidence is None else [evidence]))

    def _multipliers(self, clause: Sequence[int]) -> list[int]:
        weights = multipliers([self.inequality(-literal) for literal in clause])
        if weights is None:
            raise Undecided("a lemma of z3's has no Farkas multipliers")
        return weights
