"""Prove or break claims about algorithms that divide chores and goods fairly."""

import importlib
import os

__version__ = "0.2.0"

# In a clone without symbolic links, as on Windows, `core` and its like are found beside this folder.
if os.path.isfile(os.path.join(__path__[0], "core")):
    __path__.append(os.path.dirname(__path__[0]))

# Names load on first use, so that pytest's start-up and `--help` pay for none of them. Even `typing` is slow.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from choreproof.allocation.functions import allocate, check
    from choreproof.certificates.verification import Verification, verify
    from choreproof.core.errors import InputError
    from choreproof.core.instance import Instance
    from choreproof.core.results import Counterexample, Result, Scope, Verdict, Witness
    from choreproof.reports.report import AllocationReport, InstanceReport, RatioReport, Report
    from choreproof.searches.exists import exists
    from choreproof.searches.fuzz import fuzz
    from choreproof.searches.implies import implies
    from choreproof.searches.prove import prove
    from choreproof.searches.ratio import ratio
    from choreproof.searches.replay import replay

__all__ = [
    "AllocationReport",
    "Counterexample",
    "InputError",
    "Instance",
    "InstanceReport",
    "RatioReport",
    "Report",
    "Result",
    "Scope",
    "Verdict",
    "Verification",
    "Witness",
    "allocate",
    "check",
    "exists",
    "fuzz",
    "implies",
    "prove",
    "ratio",
    "replay",
    "verify",
]

_HOMES = {
    "allocation.functions": ("allocate", "check"),
    "certificates.verification": ("Verification", "verify"),
    "core.errors": ("InputError",),
    "core.instance": ("Instance",),
    "core.results": ("Counterexample", "Result", "Scope", "Verdict", "Witness"),
    "reports.report": ("AllocationReport", "InstanceReport", "RatioReport", "Report"),
    "searches.exists": ("exists",),
    "searches.fuzz": ("fuzz",),
    "searches.implies": ("implies",),
    "searches.prove": ("prove",),
    "searches.ratio": ("ratio",),
    "searches.replay": ("replay",),
}


def __getattr__(name: str) -> "Any":
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"choreproof.{module}"), name)
    raise AttributeError(f"module 'choreproof' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
