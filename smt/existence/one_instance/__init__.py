"""Whether one instance has a fair allocation: by backtracking over tables of bundles, or as an integer program."""

__all__: list[str] = []
