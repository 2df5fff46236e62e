"""Allocations that were made elsewhere, and the tables in which ours are written."""

__all__: list[str] = []
