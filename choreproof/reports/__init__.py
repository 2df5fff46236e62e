"""Reports as text, web pages and LaTeX."""

__all__: list[str] = []
