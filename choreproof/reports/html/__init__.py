"""Reports as web pages that need no network and no script."""

__all__: list[str] = []
