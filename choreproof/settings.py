"""From the options that users give to the settings of a run."""

import math
import os
import time
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path
from typing import TypedDict, Unpack

from choreproof.defaults import SEARCH_TIMEOUT
from choreproof.properties.errors import InputError
from choreproof.properties.numbers import Exact, parse_number
from choreproof.properties.targets import Allocator, Target
from choreproof.smt.scheduler.settings import Run, all_cores
from choreproof.smt.solver import Solver

MAX_JOBS = 512

PathLike = str | os.PathLike[str]


class SearchOptions(TypedDict, total=False):
    """Taken by every search. Each is described under the flag of the same name."""

    timeout: float | None
    jobs: int | None
    resume: PathLike | None
    scheduler: str | None
    export: PathLike | None
    cross_check: bool


def start_run(default_timeout: float = SEARCH_TIMEOUT, /, **options: Unpack[SearchOptions]) -> Run:
    """Check the options and start the clock."""
    if unknown := options.keys() - SearchOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    timeout, jobs = options.get("timeout"), options.get("jobs")
    resume, export = options.get("resume"), options.get("export")
    timeout = default_timeout if timeout is None else timeout
    if not isinstance(timeout, int | float) or not timeout > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
    if jobs is not None and (type(jobs) is not int or not 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs must be a whole number from 1 to {MAX_JOBS}, not {jobs!r}")
    if options.get("cross_check"):
        _need_extra("cvc5", "cvc5", "a cross-check")
    if options.get("scheduler"):
        _need_extra("distributed", "dask", "a cluster")
        if export is not None:
            raise InputError("export cannot be used with a cluster, whose workers would keep the files")
    return Run(
        deadline=None if timeout == math.inf else time.monotonic() + timeout,
        jobs=jobs or all_cores(),
        resume=None if resume is None else Path(resume).absolute(),
        cluster=options.get("scheduler"),
        solver=Solver(None if export is None else _folder(export), bool(options.get("cross_check"))),
    )


def make_target(source: str | Allocator, epsilon: Exact | str | None = None) -> Target:
    if epsilon is None:
        return Target(source)
    try:
        value = parse_number(str(epsilon))
    except InputError as error:
        raise InputError(f"epsilon: {error}") from None
    if not isinstance(value, int | Fraction):
        raise InputError("epsilon must be finite")
    return Target(source, value)


def _need_extra(module: str, extra: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise InputError(f"{purpose} needs the {extra} extra: run pip install '.[{extra}]' in a clone of choreproof")


def _folder(path: PathLike) -> Path:
    folder = Path(path).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot export to {path}: {error.strerror}") from None
    return folder
