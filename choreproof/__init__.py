"""Prove or break claims about algorithms that divide chores fairly."""

import importlib

# Names load on first use, so that pytest's start-up and `--help` pay for none of them. Even `typing` is slow.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from choreproof.allocating import AllocationReport, allocate, check
    from choreproof.api import exists, fuzz, prove, ratio, replay
    from choreproof.outcome import InstanceReport, RatioReport, Report
    from choreproof.properties.errors import InputError
    from choreproof.properties.instance import Instance
    from choreproof.properties.results import Counterexample, Result, Scope, Verdict, Witness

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
    "Witness",
    "allocate",
    "check",
    "exists",
    "fuzz",
    "prove",
    "ratio",
    "replay",
]

_HOMES = {
    "allocating": ("AllocationReport", "allocate", "check"),
    "api": ("exists", "fuzz", "prove", "ratio", "replay"),
    "outcome": ("InstanceReport", "RatioReport", "Report"),
    "properties.errors": ("InputError",),
    "properties.instance": ("Instance",),
    "properties.results": ("Counterexample", "Result", "Scope", "Verdict", "Witness"),
}


def __getattr__(name: str) -> "Any":
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"choreproof.{module}"), name)
    raise AttributeError(f"module 'choreproof' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
