"""An incremental problem: clauses are added until they are unsatisfiable, and then a proof of that is written."""

from collections.abc import Iterable, Iterator, Sequence

from choreproof.smt.certifying.clause_store import Steps
from choreproof.smt.certifying.farkas import Inequality
from choreproof.smt.certifying.lemma_reasons import contradiction
from choreproof.smt.certifying.proof_log import LoggedSolver


class Refutation(Steps):
    """Clauses over real variables, each of which is taken to be at least 0."""

    def __init__(self, variable_count: int) -> None:
        super().__init__()
        self._variable_count = variable_count
        self._inputs: list[int] = []
        self._sent = 0
        self._solver: LoggedSolver | None = None
        self._all_of: dict[frozenset[int], int] = {}
        self._implications: dict[tuple[int, int], int] = {}
        for k in range(variable_count):
            variable = tuple(int(j == k) for j in range(variable_count))
            self.use(self.add("farkas", [self.literal((variable, False))]))

    def use(self, step: int) -> None:
        self._inputs.append(step)

    def all_of(self, inequalities: Iterable[Inequality]) -> int:
        """A literal that is true when they all hold."""
        literals = frozenset(map(self.literal, inequalities))
        if len(literals) == 1:
            return min(literals)
        if literals not in self._all_of:
            number = self._all_of[literals] = self.conjunction(literals)
            for k in literals:
                if k > 0 or max(self.atoms[-k]) > 0:  # else it always holds
                    self.use(self.add("part", [-number, k]))
        return self._all_of[literals]

    def weakened(self, step: int, implied: Sequence[tuple[int, int, Sequence[int]]]) -> int:
        """The step's clause, with some literals replaced in turn by literals that they imply.

        Each entry of `implied` is the old literal, the new one, and the steps of the unit clauses that this needs.
        """
        clause, lemmas, units = dict.fromkeys(self.steps[step].clause), [], dict[int, None]()
        for old, new, premises in implied:
            del clause[old]
            clause[new] = None
            if (old, new) not in self._implications:
                unless = [-self.steps[premise].clause[0] for premise in premises]
                self._implications[old, new] = self.add("farkas", list(dict.fromkeys([-old, new, *unless])))
            lemmas.append(self._implications[old, new])
            units.update(dict.fromkeys(premises))
        return self.add("follows", list(clause), [*units, *reversed(lemmas), step]) if lemmas else step

    def solve(self) -> list[int] | None:
        """Whole values of the variables under which all clauses in use hold, or None if there are none."""
        if not self.steps[self._inputs[-1]].clause:
            return None
        self._solver = self._solver or LoggedSolver(self, self._variable_count)
        for step in self._inputs[self._sent :]:
            self._solver.add(self.steps[step].clause)
        self._sent = len(self._inputs)
        return self._solver.solve()

    def proof(self) -> Iterator[str]:
        """The lines of the proof. Call it only after `solve` has returned None."""
        log = self._solver.log if self._solver else []
        return self.lines(contradiction(self, self._inputs, log))
