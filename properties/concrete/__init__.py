"""Running the real code on plain numbers. Nothing here knows of symbols."""

__all__: list[str] = []
