"""From the options that users give to a run, a target, its claims and a domain."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ParamSpec, TypedDict, TypeVar, Unpack

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.numbers import Exact, parse_number
from choreproof.core.scheduler.run import Run, all_cores
from choreproof.core.targets import Allocator, Target
from choreproof.core.user_code import Function, Predicate
from choreproof.core.weights import Weights, WeightsSource, parse_weights
from choreproof.default_limits import SEARCH_TIMEOUT
from choreproof.properties.claims import Claim, Claims, parse_claims
from choreproof.properties.classes import cost_class
from choreproof.properties.domain import Domain

MAX_JOBS = 512

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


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
        need_extra("cvc5", "cvc5", "a cross-check")
    if options.get("scheduler"):
        need_extra("distributed", "dask", "a cluster")
        if export is not None:
            raise InputError("export cannot be used with a cluster, whose workers would keep the files")
    return Run(
        deadline=None if timeout == math.inf else time.monotonic() + timeout,
        jobs=jobs or all_cores(),
        resume=None if resume is None else Path(resume).absolute(),
        cluster=options.get("scheduler"),
        export=None if export is None else _folder(export),
        cross_check=bool(options.get("cross_check")),
    )


def make_target(
    source: str | Allocator,
    epsilon: Exact | str | None = None,
    weights: WeightsSource | None = None,
    partial: bool = False,
) -> Target:
    target = Target(source, weights=parse_weights(weights), partial=bool(partial))
    if epsilon is None:
        return target
    try:
        value = parse_number(str(epsilon))
    except InputError as error:
        raise InputError(f"epsilon: {error}") from None
    if not isinstance(value, int | Fraction):
        raise InputError("epsilon must be finite")
    return replace(target, epsilon=value)


def n_from_weights(search: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Where a search is given `weights` and no `n`, their number replaces the default of `n`."""

    @wraps(search)
    def with_n(*arguments: Any, **keywords: Any) -> Outcome:
        if "n" not in keywords and (weights := parse_weights(keywords.get("weights"))):
            keywords |= {"weights": weights, "n": len(weights)}
        return search(*arguments, **keywords)

    return with_n


def make_domain(
    costs: str,
    n: int,
    m: int,
    edge_sizes: bool,
    min_n: int | None,
    min_m: int | None,
    positive: bool,
    assume: str | Function | None,
    goods: bool,
    max_cost: int | None = None,
    target: Target | None = None,
    *,
    weights: Weights | None = None,
) -> Domain:
    """A target brings its own weights, and says whether items may stay unallocated."""
    weights, partial = (target.weights, target.partial) if target else (weights, False)
    precondition = None if assume is None else Predicate(assume, "precondition")
    kind = cost_class(costs, bool(positive))
    return Domain(kind, n, m, edge_sizes, min_n, min_m, precondition, bool(goods), max_cost, weights, partial)


def claims_for(target: Target, claims: Claims | None, goods: bool) -> tuple[Claim, ...]:
    """A built-in has claims of its own."""
    if goods and target.built_in:
        raise InputError(f"{target.built_in} is for chores only: with goods, name an algorithm of your own")
    return parse_claims(target.default_claims if claims is None else claims, goods, target.weights)


def is_symmetric(target: Target, assumed: bool | None) -> bool:
    if len(set(target.weights or ())) > 1 and not target.built_in:  # it may be given them, and tell agents apart
        return False
    return target.built_in is not None if assumed is None else assumed


def need_extra(module: str, extra: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise InputError(f"{purpose} needs the {extra} extra: run pip install '.[{extra}]' in a clone of choreproof")


def _folder(path: PathLike) -> Path:
    folder = Path(path).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot export to {path}: {error.strerror}") from None
    return folder
