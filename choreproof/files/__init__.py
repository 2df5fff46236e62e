"""Reading instances and allocations, and writing results."""

from choreproof.files.loading import load_instance as load_instance

__all__: list[str] = []
