"""Reading instances and allocations, and writing results."""

from choreproof.files.sources import InstanceSource as InstanceSource
from choreproof.files.sources import load_instance as load_instance
from choreproof.files.sources import read_input as read_input
from choreproof.files.table_options import TableOptions as TableOptions

__all__: list[str] = []
