"""How a file may be named."""

import os

PathLike = str | os.PathLike[str]
