"""Proofs for any number of agents and items, by induction over the algorithms' loops."""

__all__: list[str] = []
