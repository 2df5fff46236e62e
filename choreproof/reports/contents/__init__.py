"""What a report holds, whichever way it is written."""

__all__: list[str] = []
