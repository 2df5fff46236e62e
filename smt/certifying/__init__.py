"""Turning z3's `unsat` on clauses over linear inequalities into proof steps that can be checked without a solver."""

__all__: list[str] = []
