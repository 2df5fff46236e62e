"""`diagnosis.DIAGNOSIS` for searches that need no solver: the code engine loads only once something has failed."""

from importlib import import_module
from typing import Any

from choreproof.properties.concrete.trials import Diagnosis


def _diagnosis() -> Any:
    return import_module("choreproof.smt.code.diagnosis").DIAGNOSIS


LAZY_DIAGNOSIS = Diagnosis(
    lambda *failure: _diagnosis().is_rounding(*failure), lambda *failure: _diagnosis().place_of_a_set(*failure)
)
