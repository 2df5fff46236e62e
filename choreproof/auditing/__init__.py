"""The audit of the paper by Lin, Wu and Zhou."""

__all__: list[str] = []
