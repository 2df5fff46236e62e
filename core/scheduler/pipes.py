"""Messages over a new interpreter's standard input and output, the one channel that every system has."""

import contextlib
import os
import queue
import sys
import threading
from typing import IO, NoReturn

from choreproof.core.scheduler.worker_loop import detach, die_with_parent, kill_group, serve_packed

GREETING = b"choreproof worker\n"  # Python's start-up files may have printed something before it


def write_message(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def read_message(pipe: IO[bytes]) -> bytes:
    return _read_exactly(pipe, int.from_bytes(_read_exactly(pipe, 8)))


def _read_exactly(pipe: IO[bytes], size: int) -> bytes:
    if len(data := pipe.read(size)) < size:
        raise EOFError
    return data


def main() -> NoReturn:
    """What a spawned worker runs."""
    incoming, outgoing = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    detach()
    die_with_parent()
    if sys.platform == "win32":
        from choreproof.core.scheduler.windows import Job

        Job(os.getpid())  # in a virtual environment, the parent's job object may hold only the launcher
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        """The pipe closes when the parent ends, however it ends."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                messages.put(read_message(incoming))
        kill_group(os.getpid())
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    outgoing.write(GREETING)
    serve_packed(messages.get, lambda answer: write_message(outgoing, answer))
