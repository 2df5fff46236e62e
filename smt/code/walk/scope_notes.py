"""What the paths of a proof showed about its scope. A case hands them over as text, so that a record can keep them."""

import json
from dataclasses import dataclass, field, replace

from choreproof.core.numbers import Matrix, largest_part, parse_number, to_json
from choreproof.core.results import Scope
from choreproof.core.scheduler.sweep import Caveat
from choreproof.properties.fuzzing.stream import EVERYDAY
from choreproof.smt.code.values.paths import Note
from choreproof.smt.code.values.places import Place
from choreproof.smt.code.walk.explore import Leaf

_MARK = "remarks "
_MOST_STRAYS = 3  # for one case


@dataclass
class Remarks:
    notes: dict[str, str] = field(default_factory=dict)  # each with its first place
    has_instances: bool = False  # some met the precondition
    strays: list[tuple[list[list[int | str]], list[int]]] = field(default_factory=list)  # with the answers of choose

    def add(self, leaf: Leaf) -> None:
        self.has_instances = True
        self.add_notes(leaf.notes)

    def add_notes(self, notes: dict[Note, Place]) -> None:
        for note, place in notes.items():
            if note.name not in self.notes:
                self.notes[note.name] = str(place)

    def add_stray(self, costs: Matrix, choices: tuple[int, ...]) -> None:
        if len(self.strays) < _MOST_STRAYS and largest_part(costs) <= EVERYDAY:  # huge costs overturn no proof
            self.strays.append(([list(map(to_json, row)) for row in costs], list(choices)))

    def stray_runs(self) -> list[tuple[Matrix, list[int]]]:
        return [
            ([[parse_number(str(cost)) for cost in row] for row in costs], choices) for costs, choices in self.strays
        ]

    def caveat(self) -> Caveat:
        return Caveat(_MARK + json.dumps(vars(self)))

    @classmethod
    def gathered(cls, scope: Scope) -> tuple["Remarks", Scope]:
        """Those of all the cases, and the scope that says them in words."""
        remarks = cls()
        for text in scope.assumptions:
            if text.startswith(_MARK):
                part = cls(**json.loads(text.removeprefix(_MARK)))
                remarks.notes = part.notes | remarks.notes
                remarks.has_instances |= part.has_instances
                remarks.strays += part.strays
        others = tuple(text for text in scope.assumptions if not text.startswith(_MARK))
        return remarks, remarks._described(replace(scope, assumptions=others))

    def _described(self, scope: Scope) -> Scope:
        said, place = list(scope.assumptions), {Note[name]: where for name, where in self.notes.items()}
        if Note.FLOAT in place:
            exactness = (
                f"real floats can round at {place[Note.ROUNDS]}"
                if Note.ROUNDS in place
                else "they are for whole costs whose sums stay below 2^53, as it only adds and subtracts them"
            )
            said.append(f"in real arithmetic: the floats at {place[Note.FLOAT]} are taken to be exact; {exactness}")
        if Note.NO_FRACTIONS in place:
            said.append(f"costs are ints, since the target rejects Fractions at {place[Note.NO_FRACTIONS]}")
        if Note.INTEGERS in place:
            said.append(
                f"costs are ints, which numpy holds as int64 from {place[Note.INTEGERS]}, and no result reaches 2^63"
            )
        if Note.SORT_TIES in place:
            said.append(
                f"argsort at {place[Note.SORT_TIES]} orders equal costs as this numpy does on this processor; "
                "with kind='stable' all agree"
            )
        return replace(
            scope,
            assumptions=tuple(said),
            ties=f"{scope.ties}, every order of its sets" if Note.SET_ORDER in place else scope.ties,
            numbers="integer" if Note.NO_FRACTIONS in place or Note.INTEGERS in place else "exact",
            arithmetic="real" if Note.FLOAT in place else None,
        )
