"""Running real Python on symbolic costs, along every path."""

__all__: list[str] = []
