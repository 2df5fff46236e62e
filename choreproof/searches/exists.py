"""`exists`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from choreproof.core.errors import InputError
from choreproof.core.file_paths import PathLike
from choreproof.core.instance import Instance
from choreproof.core.numbers import Matrix
from choreproof.core.results import Result, Verdict
from choreproof.core.user_code import Function
from choreproof.core.weights import Weights, WeightsSource, first_weights, parse_weights
from choreproof.default_limits import PROOF_SIZE
from choreproof.options import SearchOptions, make_domain, start_run
from choreproof.properties.claims import RATIOS, Claim, Claims, parse_claim, parse_claims
from choreproof.properties.definitions import DEFINITIONS
from choreproof.properties.definitions.quotients import as_factor
from choreproof.reports.report import InstanceReport, RatioReport, Report

if TYPE_CHECKING:
    from choreproof.smt.existence.ratio_bounds import Extreme, Objective


def exists(
    *question: Any,
    claims: Claims | None = None,
    instance: PathLike | Instance | Matrix | None = None,
    best: str | None = None,
    n: int | None = None,
    m: int | None = None,
    costs: str | None = None,
    edge_sizes: bool = False,
    min_n: int | None = None,
    min_m: int | None = None,
    positive: bool = False,
    assume: str | Function | None = None,
    goods: bool = False,
    weights: WeightsSource | None = None,
    agent_types: int | None = None,
    item_types: int | None = None,
    reductions: bool = True,
    certificate: PathLike | None = None,
    free: Any = None,
    item_costs: PathLike | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    agents: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    **options: Unpack[SearchOptions],
) -> Report:
    """Is there an allocation that meets all the claims at once?

    `exists(claims, costs=…, n=…, m=…)` asks about every instance of a class, and `exists(instance, claims)` about one.

    Args:
        *question: The claims, or an instance and then the claims.
        claims: One claim or several, such as `"efx"` or `["efx", "mms:4/3"]`. One of your own is a function of the
            costs and the allocation, or its `file.py:name`.
        instance: A matrix `costs[agent][item]`, an `Instance`, or the path of a file. Without it, a class is searched.
        best: `"efx"`, `"efx-nonzero"`, `"mms"`, `"pmms"` or `"cost"`: find its best factor among the allocations that
            meet the claims, if there are any. For a class, it is that of the worst instance.
        n: The most agents. By default 3, or as many as there are weights.
        m: The most items.
        costs: The class of costs, such as `"additive"` or `"bivalued"`. The default is `"restricted"`.
        edge_sizes: Also cover one agent, and no items.
        min_n: The fewest agents.
        min_m: The fewest items.
        positive: Leave out instances in which some cost is 0.
        assume: A function of the costs, or its `file.py:name`. Only instances on which it is true are covered.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n.
        agent_types: Only instances with at most this many different rows.
        item_types: Only instances with at most this many different columns.
        reductions: Use the lemmas that shorten the search, which `scope.reductions` lists. `False` is slower,
            and a certificate then takes nothing on trust.
        certificate: Also write evidence to this file, which `verify` checks with no solver. A name that ends in `.gz`
            is compressed.
        free: For a file of bids: those that make a paper cost 0.
        item_costs: For a file of bids: a file that gives each paper's cost.
        header: Whether the first row of a table holds names, and not costs. By default it is guessed.
        row_names: Whether the first column holds names, and not costs. By default it is guessed.
        agents: `"rows"` or `"columns"`: the side of a matrix that the agents are on. By default it is guessed.
        columns: For a table with one row for each cost or bid: the headings of the agent, the item and the cost,
            such as `"who,task,hours"`, or the numbers of those columns from 1.
        timeout: A limit in seconds for the whole search.
        jobs: How many processes to use. The result does not depend on it.
        resume: A file in which finished cases are recorded, so that a later run skips them.
        scheduler: The address of a Dask cluster to send the cases to.
        export: A folder for the solver's queries, as SMT-LIB files.
        cross_check: Have cvc5 decide each query too.

    Returns:
        A report with one result. For a class, `proved` means that every instance in its scope has such an allocation,
        and `refuted` comes with an instance that has none. For one instance it is an `InstanceReport`, whose
        `allocation` meets the claims if the verdict is `proved`. With `best` it is a `RatioReport`.

    Example:
        >>> exists([[1, 5], [5, 1]], "ef").allocation
        ((0,), (1,))
        >>> report = exists(["efx", "po"], n=2, m=3)
        >>> print(report.verdict, report.results[0].counterexample.costs)
        refuted ((2, 0, 1), (2, 1, 0))
        >>> print(exists([[1, 1, 1], [1, 1, 1]], best="efx").ratio)
        1
    """
    from choreproof.certificates.writer import Certifier

    run, given = start_run(**options), list(question)
    if best is not None and instance is None and len(given) == 1 and not _names_claims(given[0]):
        instance = given.pop()
    if claims is None and given:
        claims = given.pop()
    if instance is None and given:
        instance = given.pop()
    if given:
        raise TypeError("exists takes claims, or an instance and claims")
    entitled = parse_weights(weights)
    asked = parse_claims(claims or (), goods, entitled) if claims or best is None else ()
    objective = None if best is None else _objective(best, asked, goods, entitled, certificate)
    if instance is None:
        from choreproof.smt.existence.agent_and_item_types import Types
        from choreproof.smt.existence.whole_class.best_factor import best_for_class
        from choreproof.smt.existence.whole_class.class_search import exists_for_class

        if free or item_costs:
            raise InputError("free bids and item costs apply to a file of bids, and none was given")
        if (header, row_names, agents, columns) != (None,) * 4:
            raise InputError("--header, --row-names, --agents and --columns apply to a file, and none was given")
        default_n = len(entitled) if entitled else PROOF_SIZE[0]
        bounds = (default_n if n is None else n, PROOF_SIZE[1] if m is None else m)
        domain = make_domain(
            costs or "restricted", *bounds, edge_sizes, min_n, min_m, positive, assume, goods, weights=entitled
        )
        types, reductions = Types(agent_types, item_types), bool(reductions)
        if objective:
            return _ratio_report(*best_for_class(objective, domain, run, types, reductions))
        certifier = None if certificate is None else Certifier.for_class(certificate, asked, domain, types, reductions)
        result = exists_for_class(asked, domain, run, types, reductions)
        return Report((certifier.certified(result, run) if certifier else result,))

    from choreproof.files import TableOptions, read_input
    from choreproof.smt.existence.one_instance.best_factor import best_for_instance
    from choreproof.smt.existence.one_instance.search import exists_for_instance

    for_a_class = {
        "-n": n,
        "-m": m,
        "--costs": costs,
        "--edge-sizes": edge_sizes or None,
        "--min-n": min_n,
        "--min-m": min_m,
        "--positive": positive or None,
        "--assume": assume,
        "--agent-types": agent_types,
        "--item-types": item_types,
        "--no-reductions": not reductions or None,
        "--resume": run.resume,
        "--scheduler": run.cluster,
    }
    if misplaced := [flag for flag, value in for_a_class.items() if value is not None]:
        raise InputError(f"some options apply to a class, and not to one instance: leave out {', '.join(misplaced)}")
    notes: list[str] = []
    table = TableOptions(header, row_names, agents, columns)
    loaded, _, summary = read_input(instance, table=table, free=free, item_costs=item_costs, notes=notes, goods=goods)
    used = first_weights(entitled, loaded.n)

    def completed(result: Result) -> Result:
        return replace(result, scope=replace(result.scope, weights=used), warning="; ".join(notes) or None)

    if objective:
        result, extreme = best_for_instance(objective, loaded, run)
        return replace(_ratio_report(completed(result), extreme), read=summary)
    certifier = None if certificate is None else Certifier.for_instance(certificate, asked, loaded)
    result, allocation = exists_for_instance(asked, loaded, run)
    result = completed(result)
    result = certifier.certified(result, run, allocation) if certifier else result
    return InstanceReport((result,), loaded, allocation, read=summary)


def _names_claims(argument: object) -> bool:
    """With `best` the claims may be left out, so a lone argument is either they or an instance."""
    if isinstance(argument, list | tuple | set | frozenset):
        return all(isinstance(part, str) or callable(part) for part in argument)
    if not isinstance(argument, str):
        return callable(argument)
    name, _, factor = argument.partition(":")
    return name.strip().lower() in DEFINITIONS or (bool(factor) and argument.rpartition(":")[2].isidentifier())


def _objective(
    best: str, others: tuple[Claim, ...], goods: bool, weights: Weights | None, certificate: PathLike | None
) -> "Objective":
    from choreproof.smt.existence.ratio_bounds import Objective

    if not isinstance(best, str) or best not in DEFINITIONS or not DEFINITIONS[best].ratio:
        raise InputError(f"{best!r} has no best factor: choose from {', '.join(RATIOS)}")
    if certificate is not None:
        raise InputError(f"a certificate cannot state a best factor: find it first, then certify the claim {best}:α")
    return Objective(replace(parse_claim(f"{best}:1", bool(goods)), written="").weighted(weights), others)


def _ratio_report(result: Result, extreme: "Extreme | None") -> RatioReport:
    if extreme is None:
        factor = as_factor(0, result.scope.goods) if result.verdict == Verdict.PROVED else None
        return RatioReport((result,), factor, False, None, None)
    ratio, attained, instance, allocation = extreme
    return RatioReport((result,), as_factor(ratio, result.scope.goods), attained, instance, allocation)
