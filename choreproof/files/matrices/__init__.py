"""Matrices of costs: which cells are names, which are costs, and on which side the agents are."""

__all__: list[str] = []
