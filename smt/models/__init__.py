"""Formulas of the paper's algorithms, with every tie-break left open."""

__all__: list[str] = []
