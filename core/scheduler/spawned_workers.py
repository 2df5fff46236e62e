"""Workers that are new interpreters. Unlike `multiprocessing`'s, they do not run the user's script again."""

import contextlib
import os
import subprocess
import sys
import sysconfig
import threading
import time
from multiprocessing.connection import Connection, Pipe
from typing import IO, Any, cast

from choreproof.core.scheduler.pipes import GREETING, read_message, write_message
from choreproof.core.scheduler.worker_loop import kill_group

if sys.platform == "win32":
    from choreproof.core.scheduler.windows import Job

# Workers share one seed, as forks would, so that a set has the same order in each.
_HASH_SEED = str(int.from_bytes(os.urandom(4)))


def start_python(module: str, hash_seed: int | None = None, **options: Any) -> "subprocess.Popen[bytes]":
    """Run a module's `main` in a new interpreter with our import path, out of reach of the terminal's Ctrl-C."""
    given = os.environ.get("PYTHONHASHSEED", "")
    seed = str(hash_seed) if hash_seed is not None else given if given.isdigit() else _HASH_SEED
    flags = ["-P", *["-O"] * sys.flags.optimize, *["-B"] * sys.dont_write_bytecode, f"-Xutf8={sys.flags.utf8_mode}"]
    # The standard library comes first, or a user's `queue.py` would be taken for it.
    path = [sysconfig.get_paths()["stdlib"], *(entry for entry in sys.path if isinstance(entry, str))]
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {module} import main; main()"
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    else:
        options["process_group"] = 0
    environment = os.environ | {"PYTHONHASHSEED": seed}
    return subprocess.Popen(
        [sys.executable, *flags, "-c", code, *path], env=environment, stderr=subprocess.DEVNULL, **options
    )


class Spawned:
    def __init__(self, hash_seed: int | None = None) -> None:
        self._process = start_python(read_message.__module__, hash_seed, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if sys.platform == "win32":
            self._job = Job(self._process.pid)
        self._requests = cast(IO[bytes], self._process.stdin)
        # Windows cannot wait on a process's output, but it can on this.
        self.answers, relayed = Pipe(duplex=False)
        self._relay = threading.Thread(target=_relay, args=(self._process.stdout, relayed), daemon=True)
        self._relay.start()

    def send(self, message: bytes) -> None:
        write_message(self._requests, message)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> int:
        kill_group(self._process.pid)
        self._process.kill()
        status = self._process.wait()
        if sys.platform == "win32":
            self._job.close()
        self.answers.close()
        with contextlib.suppress(OSError):
            self._requests.close()
        self._relay.join(1)  # a process that the target started may hold the pipe open
        # Linux lists an ended thread for a moment longer, which would make `has_threads` true for the next pool.
        while not self._relay.is_alive() and os.path.exists(f"/proc/self/task/{self._relay.native_id}"):
            time.sleep(0.0002)
        return status


def _relay(output: IO[bytes], relayed: Connection) -> None:
    with output, relayed, contextlib.suppress(EOFError, OSError):
        while (line := output.readline()) and not line.endswith(GREETING):
            pass
        while True:
            relayed.send_bytes(read_message(output))
