"""Running someone's Python on symbolic costs, and noticing all else that could steer it."""

__all__: list[str] = []
