"""Statements of the paper that concern no algorithm: its tables, its example, and a few general remarks."""

__all__: list[str] = []
