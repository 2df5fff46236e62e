"""Reading instances and allocations, and writing results."""

from choreproof.files.sources import InstanceSource as InstanceSource
from choreproof.files.sources import load_instance as load_instance

__all__: list[str] = []
