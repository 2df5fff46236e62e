"""Whether an allocation that meets some claims exists, for one instance or for a whole class."""

__all__: list[str] = []
