"""The paper's algorithms, and the checks that bear on each one's code and on no other's."""

from fractions import Fraction
from typing import NamedTuple

from choreproof.core.targets import Target
from choreproof.properties.machines.phase1 import Ef1LoopMachine, LptMachine, Phase1Machine
from choreproof.properties.machines.phase2 import Phase2OfAlgorithm1, Phase2OfAlgorithm2
from choreproof.properties.machines.runs import Machine
from choreproof.smt.induction import conformance


class Algorithm(NamedTuple):
    name: str  # of the built-in
    title: str
    theorems: tuple[str, ...]  # the proofs for all sizes that give its claims
    conforming: tuple[Machine, ...]  # single steps first, since they say most exactly what differs
    machines: tuple[Machine, ...] = ()
    contracts: tuple[str, ...] = ()
    more_claims: tuple[str, ...] = ()
    more_epsilons: tuple[Fraction, ...] = ()
    is_provable: bool = True  # the code engine can follow it
    searches: bool = False  # for an exact MMS partition, which takes exponential time

    @property
    def claims(self) -> tuple[str, ...]:
        return (*Target(self.name).default_claims, *self.more_claims)


ALGORITHM_1 = Algorithm(
    "efx-mms",
    "Algorithm 1",
    ("theorem-3.1", "theorem-4.1", "corollary-4.8:upper"),
    (conformance.EfxMoves, conformance.Turns, conformance.Algorithm1),
    (Phase1Machine, Phase2OfAlgorithm1),
    ("c-hat", "efx-move", "take-turn"),
    ("gap:1/2",),
    searches=True,
)
ALGORITHM_2 = Algorithm(
    "efx-lpt",
    "Algorithm 2",
    ("theorem-3.7", "theorem-4.1", "corollary-4.8:upper"),
    (conformance.Placements, conformance.TurnsOfAlgorithm2, conformance.Algorithm2),
    (LptMachine, Phase2OfAlgorithm2),
    ("place-item", "take-turn"),
    ("gap:1/2",),
)
ALGORITHM_3 = Algorithm(
    "ef1-mms-po",
    "Algorithm 3",
    ("theorem-3.8",),
    (conformance.Ef1Moves, conformance.Algorithm3),
    (Ef1LoopMachine,),
    ("c-bar", "ef1-move"),
    searches=True,
)
# At ε = 1/10, longest-first is usually good enough, and the rounding is seldom reached.
SCHEME = Algorithm(
    "ef1-ptas",
    "Algorithm 3 with an approximate partition",
    ("corollary-3.9",),
    (conformance.Scheme,),
    more_epsilons=(Fraction(1, 40),),
    is_provable=False,
)

ALGORITHMS = (ALGORITHM_1, ALGORITHM_2, ALGORITHM_3, SCHEME)
