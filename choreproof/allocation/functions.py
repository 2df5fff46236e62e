"""Allocating one instance, and checking an allocation made elsewhere."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from choreproof.allocation.balance import balanced, may_be_evened
from choreproof.allocation.built_in_runs import run_built_in
from choreproof.allocation.claim_checks import Judge
from choreproof.core.allocations import as_allocation
from choreproof.core.errors import InputError, Undecided
from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Exact, to_json
from choreproof.core.results import Counterexample, Verdict, Witness
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Allocator, Target
from choreproof.core.weights import WeightsSource, parse_weights
from choreproof.default_limits import INSTANCE_TIMEOUT
from choreproof.files.allocations.bundles import AllocationSource, load_allocation
from choreproof.files.bids.costs import Free
from choreproof.files.bids.item_costs import ItemCosts
from choreproof.files.matrices.guesses import restriction_leaning
from choreproof.files.sources import InstanceSource, Reading, read_input
from choreproof.files.table_options import TableOptions
from choreproof.options import claims_for, make_target, need_extra, start_run
from choreproof.properties.claims import Claim, Claims, parse_claims
from choreproof.properties.concrete.replay import attempt, scripted
from choreproof.properties.hints import with_partial_hint
from choreproof.reference.bundles import Costs
from choreproof.reports.contents.allocation import Step
from choreproof.reports.report import AllocationReport

_Outcome = Allocation | Counterexample | Undecided  # the allocation, or why there is none


def allocate(
    instance: InstanceSource,
    claims: Claims | None = None,
    *,
    algorithm: str | Allocator = "efx-mms",
    epsilon: Exact | str | None = None,
    free: Free | None = None,
    item_costs: ItemCosts | None = None,
    trace: bool = False,
    timeout: float | None = None,
    balance: bool = False,
    goods: bool = False,
    weights: WeightsSource | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    agents: str | None = None,
    columns: str | Sequence[str | int] | None = None,
) -> AllocationReport:
    """Run an algorithm on one instance, then check the claims on its allocation.

    Args:
        instance: A path to costs or bids, or `-` for standard input; or an `Instance`, a list of rows (one for each
            agent), a numpy array, a data frame, or a dictionary from each agent to her costs.
        claims: One claim or several: names such as `"efx"` and `"mms:4/3"`, or functions of the costs and the
            allocation. A built-in algorithm has its own by default.
        algorithm: `"efx-mms"`, `"efx-lpt"`, `"ef1-mms-po"` or `"ef1-ptas"`, which need restricted costs; or your own,
            as a function of the costs or as `"file.py:name"`.
        epsilon: The accuracy of `ef1-ptas`, 1/10 by default.
        free: The bids that make a paper free, such as `"yes,maybe"` or `">=5"`. By default they are yes and any
            positive preference.
        item_costs: What each paper costs without a bid, as a path or a dictionary. By default each costs 1.
        trace: Show a built-in's steps in the report.
        timeout: Seconds for the whole call, 30 by default. A claim that is still open then is `unknown`.
        balance: Afterwards, make the largest number of items that one agent holds as small as can be found, keeping
            the claims and adding no conflict of interest. The verdicts are then about the balanced allocation.
        goods: The numbers are values, and more is better. This needs an algorithm of your own.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n. A target with a
            parameter `weights` is given them.
        header: Whether the first row of a table holds names, and not costs. By default it is guessed.
        row_names: Whether the first column holds names, and not costs. By default it is guessed.
        agents: `"rows"` or `"columns"`: the side of a matrix that the agents are on. By default it is guessed.
        columns: For a table with one row for each cost or bid: the headings of the agent, the item and the cost,
            such as `"who,task,hours"`, or the numbers of those columns from 1.

    Returns:
        An `AllocationReport` with the allocation, the verdict on each claim, and any warnings about the input.

    Raises:
        InputError: If the instance cannot be read, or an argument makes no sense.

    Example:
        >>> from choreproof import allocate
        >>> report = allocate([[4, 0, 2], [4, 3, 2]], algorithm="efx-lpt")
        >>> print(report.verdict, report.allocation, report.social_cost)
        proved ((1, 2), (0,)) 6
    """
    run, target = start_run(INSTANCE_TIMEOUT, timeout=timeout), make_target(algorithm, epsilon, weights)
    if balance:
        need_extra("ortools", "balance", "balancing")
    asked, notes = claims_for(target, claims, goods), list[str]()
    table = TableOptions(header, row_names, agents, columns)
    reading = read_input(instance, table=table, free=free, item_costs=item_costs, notes=notes, goods=goods)
    judge = Judge(reading.instance, run, bool(goods), target.weights)
    outcome: _Outcome
    steps: Sequence[Step] = ()
    try:
        if target.built_in:
            outcome, steps = _run_built_in(target, judge, run, notes)
        else:
            outcome = run_alone(lambda: _run_own(target, asked[0], reading.instance), run)
    except Undecided as doubt:
        outcome = Undecided(f"{target.name} did not finish: {doubt}")
    if trace and not target.built_in:
        notes.append("only the built-ins have a trace")
    report = _report(judge, asked, outcome, reading, notes)
    if report.allocation is not None and balance:
        report = _balanced(report, report.allocation, judge, reading, trace and bool(steps))
        if run.watcher.interrupted.is_set():  # the unbalanced result is not what was asked for
            report = _report(judge, asked, Undecided("interrupted"), reading, notes)
    elif report.allocation is not None:
        report = replace(report, may_be_evened=may_be_evened(reading.instance, report.allocation, goods))
    return replace(report, target=target, steps=tuple(steps), show_trace=trace)


def check(
    instance: InstanceSource,
    allocation: AllocationSource,
    claims: Claims,
    *,
    free: Free | None = None,
    item_costs: ItemCosts | None = None,
    timeout: float | None = None,
    goods: bool = False,
    weights: WeightsSource | None = None,
    partial: bool = False,
    header: bool | None = None,
    row_names: bool | None = None,
    agents: str | None = None,
    columns: str | Sequence[str | int] | None = None,
) -> AllocationReport:
    """Check the claims on an allocation that was made elsewhere.

    Args:
        instance: The costs or bids, in any form that `allocate` takes.
        allocation: A list with each agent's items, a dictionary from agents to their items, or a path to either or
            to a table of agents and items. An integer is an index from 0, and a string is a name.
        claims: One claim or several: names such as `"efx"` and `"mms:4/3"`, or functions of the costs and the
            allocation.
        free: The bids that make a paper free, as in `allocate`.
        item_costs: What each paper costs without a bid, as in `allocate`.
        timeout: Seconds for the whole call, 30 by default. A claim that is still open then is `unknown`.
        goods: The numbers are values, and more is better.
        weights: The agents' positive weights, such as `[2, 1]`. A size with n agents uses the first n.
        partial: Items may stay unallocated. Shares, totals and `po` still range over all items.
        header: Whether the first row of a table holds names, and not costs. By default it is guessed.
        row_names: Whether the first column holds names, and not costs. By default it is guessed.
        agents: `"rows"` or `"columns"`: the side of a matrix that the agents are on. By default it is guessed.
        columns: For a table with one row for each cost or bid: the headings of the agent, the item and the cost,
            such as `"who,task,hours"`, or the numbers of those columns from 1.

    Returns:
        An `AllocationReport` with the verdict on each claim. An allocation that gives an item out twice refutes them
        all, as does one that leaves an item out, unless `partial` allows that.

    Raises:
        InputError: If an input cannot be read, or the allocation names an agent or item that the instance lacks.

    Example:
        >>> from choreproof import check
        >>> values = {"Ann": {"car": 9, "mug": 1}, "Bo": {"car": 7, "mug": 2}}
        >>> report = check(values, {"Ann": ["car"], "Bo": ["mug"]}, ["ef1", "ef"], goods=True)
        >>> [str(result.verdict) for result in report.results]
        ['proved', 'refuted']
        >>> report.counterexample.sentence
        "Bo values her bundle at 2, but Ann's at 7."
    """
    entitled = parse_weights(weights)
    run, asked = start_run(INSTANCE_TIMEOUT, timeout=timeout), parse_claims(claims, goods, entitled)
    if sum(isinstance(source, str) and source == "-" for source in (instance, allocation, item_costs)) > 1:
        raise InputError("standard input can stand for one file only")
    notes: list[str] = []
    table = TableOptions(header, row_names, agents, columns)
    reading = read_input(instance, table=table, free=free, item_costs=item_costs, notes=notes, goods=goods)
    judge = Judge(reading.instance, run, bool(goods), entitled, bool(partial))
    outcome = _validated(load_allocation(allocation, reading, notes, goods), reading.instance, bool(partial))
    report = _report(judge, asked, outcome, reading, notes)
    return replace(report, results=with_partial_hint(report.results))


def _run_built_in(target: Target, judge: Judge, run: Run, notes: Sequence[str]) -> tuple[_Outcome, Sequence[Step]]:
    instance = judge.instance
    if judge.scope.costs != "restricted":
        # A doubt about the input may well be the cause.
        turned = ["they would be restricted with agents and items exchanged"] * (
            min(instance.n, instance.m) > 2 and restriction_leaning(instance.costs) < 0
        )
        doubts = "".join(f" ({doubt})" for doubt in notes or turned)
        raise InputError(f"{target.built_in} needs restricted costs, but {_unrestricted_item(instance)}{doubts}")
    # The check of the shares gets the other half of the time.
    costs, deadline = cast(Costs, judge.whole_costs), judge.part_of_the_time(2)
    # The approximation scheme has nothing to show until it ends, so it is stopped on time.
    limits = run if target.built_in == "ef1-ptas" else judge.with_grace()
    bundles, steps = run_alone(lambda: run_built_in(target, costs, instance.conflicts, deadline), limits)
    return _validated(bundles, instance), steps


def _unrestricted_item(instance: Instance) -> str:
    e, column = next((e, c) for e, c in enumerate(zip(*instance.costs)) if INF in c or len(set(c) - {0}) > 1)
    paid = [INF] if INF in column else [cost for cost in dict.fromkeys(column) if cost][:2]
    who = " and ".join(f"{to_json(cost)} for {instance.agent_name(column.index(cost))}" for cost in paid)
    return f"{instance.item_name(e)} costs {who}: an item must cost each agent either 0 or one finite amount"


def _run_own(target: Target, claim: Claim, instance: Instance) -> Allocation | Counterexample:
    done = attempt(target, instance.costs, scripted(()))
    if not isinstance(done.outcome, Witness):
        return done.outcome
    return replace(cast(Counterexample, done.counterexample(claim, instance.costs)), instance=instance)


def _validated(bundles: list[list[int]], instance: Instance, partial: bool = False) -> Allocation | Counterexample:
    found = as_allocation(bundles, instance.costs, partial)
    return Counterexample(instance, None, found) if isinstance(found, Witness) else found


def _balanced(
    report: AllocationReport, start: Allocation, judge: Judge, reading: Reading, is_traced: bool
) -> AllocationReport:
    """The algorithm's report gives way only to one that proves all that it did."""
    notes, verdicts = list(report.notes), dict(zip(report.claims, (result.verdict for result in report.results)))
    kept = [claim for claim, verdict in verdicts.items() if verdict != Verdict.REFUTED]
    found = balanced(judge, kept, start, reading.bids, notes)
    if found != start:
        again = _report(judge, report.claims, found, reading, notes)
        after = dict(zip(report.claims, (result.verdict for result in again.results)))
        if all(after[claim] in (Verdict.PROVED, verdicts[claim]) for claim in kept):
            if failed := [str(claim) for claim in verdicts if claim not in kept]:
                notes.append(f"before balancing, the algorithm's own result failed {', '.join(failed)}")
            notes += ["the trace shows the algorithm's steps, before balancing"] * is_traced
            return replace(again, notes=tuple(notes), load_before_balancing=report.largest_load)
        notes.append("the balanced allocation was not confirmed in time, so this is the algorithm's own result")
    return replace(report, notes=tuple(notes), load_before_balancing=report.largest_load)


def _report(
    judge: Judge, claims: Sequence[Claim], outcome: _Outcome, reading: Reading, notes: Sequence[str]
) -> AllocationReport:
    allocation = None
    if isinstance(outcome, Undecided):
        results = tuple(judge.unknown(claim, outcome) for claim in claims)
    elif isinstance(outcome, Counterexample):
        results = tuple(judge.refuted(claim, outcome) for claim in claims)
    else:
        results, allocation = judge.results(claims, outcome), outcome
    return AllocationReport(
        results,
        judge.instance,
        allocation,
        judge.optimal_cost,
        notes=tuple(notes),
        goods=judge.goods,
        contacts=reading.contacts,
        claims=tuple(claims),
        read=reading.summary,
    )
