"""The walk over every path of a function, and the deciding of each claim on each path."""

__all__: list[str] = []
