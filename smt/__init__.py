"""Everything that asks a solver. Its public face is `choreproof` itself."""

__all__: list[str] = []
