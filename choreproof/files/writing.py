"""The former name of `output`."""

from choreproof.files.output import check_writable as check_writable
from choreproof.files.output import whole_file as whole_file
from choreproof.files.output import write_whole as write_whole
