"""How far the audit goes."""

from typing import NamedTuple

from choreproof.core.scheduler.sweep import Size
from choreproof.properties.machines.runs import Effort

SEED = 0
CALL_SECONDS = 3  # of CPU for one call of the reference, which takes a few hundredths on all but the largest instances


class Depth(NamedTuple):
    model: Size
    code: Size
    remarks: Size
    sampled: tuple[Size, ...]
    samples: int  # for each algorithm and each of those sizes
    large: int  # rounds through the sizes of the large instances
    machines: Effort
    conformance: Effort
    silence: float  # seconds after which a check that makes no progress is given up


DEPTHS = {
    "quick": Depth(
        model=(3, 6),
        code=(3, 4),
        remarks=(3, 6),
        sampled=((5, 10), (10, 16)),
        samples=2500,
        large=1,
        machines=Effort(1000, (8, 14), SEED, CALL_SECONDS),
        conformance=Effort(60, (6, 10), SEED, CALL_SECONDS),
        silence=60,
    ),
    "full": Depth(
        model=(4, 7),
        code=(3, 5),
        remarks=(3, 7),
        sampled=((5, 10), (10, 16)),
        samples=20_000,
        large=10,
        machines=Effort(10_000, (8, 14), SEED, CALL_SECONDS),
        conformance=Effort(1000, (8, 14), SEED, CALL_SECONDS),
        silence=900,
    ),
}
