"""Writing a file whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike


def write_whole(path: PathLike, text: str) -> None:
    with whole_file(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))


@contextlib.contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """The file takes its name only if the block ends without an exception. Until then `name` is the draft's."""
    with _draft_for(path) as (draft, final):
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)


def check_writable(path: PathLike) -> None:
    """Fail now, and not after a long run. Nothing is left behind."""
    with _draft_for(path):
        pass


@contextlib.contextmanager
def _draft_for(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """A new file beside the final one, since only a rename within a file system is atomic."""
    try:
        final = Path(os.path.realpath(path))
        if os.fspath(path).endswith(("/", os.sep)) or (final.exists() and not final.is_file()):
            raise ValueError("it is not a regular file")
        if final.exists() and not os.access(final, os.W_OK):
            raise ValueError("it is read-only")
        draft = final.with_name(f".choreproof-{secrets.token_hex(8)}")
        draft.touch(exist_ok=False)
        try:
            yield draft, final
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from None
