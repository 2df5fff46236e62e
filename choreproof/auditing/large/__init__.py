"""Checking the code on large instances, whose maximin share is known because it is planted."""

__all__: list[str] = []
