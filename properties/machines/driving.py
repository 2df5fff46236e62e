"""The earlier names of `runs`."""

from choreproof.properties.machines.runs import Effort, Machine, lemma_results
from choreproof.properties.machines.runs import Outcome as Drive
from choreproof.properties.machines.runs import search as drive

__all__ = ["Drive", "Effort", "Machine", "drive", "lemma_results"]
