"""The command line. Commands import the engines when they run, so that `--help` is instant."""

import errno
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from choreproof.cli.audit_command import audit
from choreproof.cli.exists_command import exists
from choreproof.cli.implies_command import implies
from choreproof.cli.instance_commands import allocate, check
from choreproof.cli.options import discard
from choreproof.cli.target_commands import fuzz, prove, ratio
from choreproof.cli.verify_command import verify
from choreproof.core.errors import InputError

__all__ = ["main"]

_BAD_INPUT, _UNKNOWN = 2, 3


@click.group(
    commands=[audit, prove, fuzz, exists, implies, verify, ratio, allocate, check],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 proved or tested, 1 refuted, 2 bad usage or input, 3 unknown.",
)
@click.version_option(package_name="choreproof")
def choreproof() -> None:
    """Prove or break claims about algorithms that divide chores or goods fairly.

    \b
    choreproof audit
    choreproof prove my_file.py:my_allocator --claim efx -n 3 -m 4
    choreproof prove my_file.py:my_allocator --claim ef1 --costs additive --goods
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the `choreproof` command, and exit with its status.

    Args:
        arguments: The words that follow `choreproof`. By default, those with which the program was started.

    Returns:
        Never: it raises `SystemExit` with 0 for proved or tested, 1 for refuted, 2 for bad usage or input and
        3 for unknown.

    Example:
        >>> from choreproof.cli import main
        >>> main(["verify", "missing.cert"])
        Traceback (most recent call last):
        SystemExit: 2
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = choreproof.main(arguments, prog_name="choreproof", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        status = _BAD_INPUT
    except click.ClickException as error:
        status = _complain(error.format_message(), _BAD_INPUT)
    except InputError as error:
        status = _complain(str(error), _BAD_INPUT)
    except click.Abort:
        status = _complain("interrupted, so the verdict is unknown", _UNKNOWN)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            discard(sys.stdout)
            sys.exit(_complain(f"cannot write {error.filename or 'the output'}: {error.strerror}", _BAD_INPUT))
        # Python's own exit status for a crash is 1, which would read as "refuted".
        if os.environ.get("CHOREPROOF_DEBUG"):
            raise
        reason = f"an error in choreproof: {type(error).__name__}: {error} (CHOREPROOF_DEBUG=1 shows where)"
        status = _complain(reason, _UNKNOWN)
    sys.exit(status)


def _complain(message: str, status: int) -> int:
    from choreproof.reports.names import printable

    try:
        click.echo(f"choreproof: {printable(' '.join(message.split()))}", err=True)
    except OSError:
        discard(sys.stderr)
    return status
