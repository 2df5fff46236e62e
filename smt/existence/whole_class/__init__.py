"""Whether every instance of a class has a fair allocation."""

__all__: list[str] = []
