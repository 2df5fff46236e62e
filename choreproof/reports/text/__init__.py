"""Reports as plain text, for the terminal and for failed assertions."""

__all__: list[str] = []
