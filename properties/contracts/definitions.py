"""The earlier name of `verdicts`."""

from choreproof.properties.contracts.verdicts import CONTRACTS

__all__ = ["CONTRACTS"]
