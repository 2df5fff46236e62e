"""What "fair" means. The strategies and state machines are public, and load Hypothesis only when asked for."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from choreproof.properties.machines import BrokenInvariant
    from choreproof.properties.phase1_machines import Ef1LoopMachine, LptMachine, Phase1Machine
    from choreproof.properties.phase2_machine import Phase2Machine
    from choreproof.properties.strategies import cost_matrices

__all__ = ["BrokenInvariant", "Ef1LoopMachine", "LptMachine", "Phase1Machine", "Phase2Machine", "cost_matrices"]

_MODULES = {
    "BrokenInvariant": "machines",
    "Ef1LoopMachine": "phase1_machines",
    "LptMachine": "phase1_machines",
    "Phase1Machine": "phase1_machines",
    "Phase2Machine": "phase2_machine",
    "cost_matrices": "strategies",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
