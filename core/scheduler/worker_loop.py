"""A worker's side: it answers one case after another, and nothing that it prints or breaks reaches the caller."""

import contextlib
import importlib
import os
import pickle
import signal
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from choreproof.core.errors import InputError, Undecided
from choreproof.core.scheduler.pickling import Unpacked

Work = Callable[[Any], Any]
Receive = Callable[[], bytes]
Send = Callable[[bytes], object]

_PR_SET_PDEATHSIG = 1


class Lost(NamedTuple):
    """A case that gave no answer."""

    reason: str
    worth_retrying: bool = False
    undelivered: bool = False  # the work did not reach the worker


class Surroundings(NamedTuple):
    """The settings of a process that a fork inherits, and that any other worker must be sent."""

    folder: str | None
    environment: dict[str, str]
    path: list[str]
    arguments: list[str]
    recursion_limit: int
    max_int_digits: int

    @classmethod
    def here(cls) -> "Surroundings":
        folder = None
        with contextlib.suppress(OSError):  # it may have been deleted
            folder = os.getcwd()
        path = [entry for entry in sys.path if isinstance(entry, str)]
        return cls(folder, dict(os.environ), path, sys.argv, sys.getrecursionlimit(), sys.get_int_max_str_digits())

    def adopt(self) -> None:
        if self.folder:
            os.chdir(self.folder)
        for name in os.environ.keys() - self.environment.keys():
            del os.environ[name]
        os.environ.update(self.environment.items() - os.environ.items())
        sys.path[:], sys.argv[:] = self.path, self.arguments
        sys.setrecursionlimit(self.recursion_limit)
        sys.set_int_max_str_digits(self.max_int_digits)
        importlib.invalidate_caches()


def undelivered(error: BaseException) -> Lost:
    reason = f"the code cannot be sent to a new Python process ({_one_line(error)}): name it as path/file.py:name"
    return Lost(reason, undelivered=True)


def serve_inherited(work: Work, channel: Any) -> NoReturn:
    _serve(work, channel.recv_bytes, channel.send_bytes, dumps)


def serve_channel(channel: Any) -> NoReturn:
    serve_packed(channel.recv_bytes, channel.send_bytes)


def serve_packed(receive: Receive, send: Send) -> NoReturn:
    """The first message is the `Surroundings`, or None to keep the present ones. The second is the work."""
    surroundings, packed = receive(), receive()
    try:
        if wanted := pickle.loads(surroundings):
            wanted.adopt()
        unpacked = Unpacked(packed)
    except BaseException as error:
        lost = undelivered(error)
        _serve(lambda _: lost, lambda: receive() and dumps(None), send, dumps)
    _serve(unpacked.work, receive, send, unpacked.pack_answer)


def dumps(value: object) -> bytes:
    """Pickle by name where possible, which is right between a process and its fork."""
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError):
        import cloudpickle

        return cloudpickle.dumps(value)  # type: ignore[no-any-return]


def _serve(work: Work, receive: Receive, send: Send, pack: Callable[[object], bytes]) -> NoReturn:
    me = os.getpid()
    with contextlib.suppress(EOFError, OSError):
        while True:
            answer = _answer(work, receive(), pack)
            if os.getpid() != me:  # the target forked, and its copy must not answer too
                break
            send(answer)
    os._exit(0)


def _answer(work: Work, case: bytes, pack: Callable[[object], bytes]) -> bytes:
    try:
        return pack(work(pickle.loads(case)))
    except InputError as error:
        return dumps(InputError(str(error)))
    except Undecided as error:
        return dumps(Lost(str(error)))
    except BaseException as error:
        return dumps(Lost(f"an error in choreproof: {_one_line(error)}"))


def _one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def detach() -> None:
    """Leave the terminal's signals and streams to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    sys.stdout = sys.stderr = open(nowhere, "w", encoding="utf-8", errors="replace")  # noqa: SIM115


def die_with_parent() -> None:
    """Have Linux kill this process when its parent ends, even in the middle of a call to C."""
    if sys.platform == "linux" and hasattr(os, "fork"):
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def kill_group(leader: int) -> None:
    """End a worker and all that it started, where there are process groups."""
    if sys.platform != "win32" and hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)
