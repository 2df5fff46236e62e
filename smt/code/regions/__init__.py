"""The set of costs that take one path: linear, nonlinear, or with its zero pattern left open."""

__all__: list[str] = []
