"""Running the independent cases of a search in worker processes, with time limits, saved progress and clusters."""

__all__: list[str] = []
