"""One size of a class, split into cases up to the symmetries that the question has."""

__all__: list[str] = []
