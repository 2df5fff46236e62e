"""The earlier name of `verdicts`."""

from choreproof.properties.contracts.verdicts import check_contracts

__all__ = ["check_contracts"]
