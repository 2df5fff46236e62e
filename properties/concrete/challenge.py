"""The challenge of a proof: the real code runs on plain numbers, by means that share nothing with the proof.

It tries every small matrix of whole costs, points on the borders of the proof's paths, the fuzzer's samples, and real
floats after a proof in real arithmetic. The same runs follow a proof that ended `unknown`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from choreproof.core.errors import Undecided
from choreproof.core.numbers import Matrix, in_whole_numbers, largest_part, written
from choreproof.core.results import Counterexample, Result, Verdict, joined
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.budget import FEWEST_RUNS, SmallInstances, affordable_runs
from choreproof.properties.concrete.confirmation import with_grace
from choreproof.properties.concrete.huge_costs import has_long_costs, needs_more_digits_than_floats
from choreproof.properties.concrete.trials import NO_FLOATS, Trials
from choreproof.properties.fuzzing.batches import Plan, listed_plans, sample_plans
from choreproof.properties.fuzzing.fuzzer import Sampling
from choreproof.properties.fuzzing.stream import EVERYDAY

SMALL, BORDERS, SAMPLES, DECIMALS = "small", "borders", "samples", "decimals"
MAX_COST_HINT = "With --max-cost K, any deterministic code can be proved for whole costs up to K."

_EXAMPLES = 1000  # samples of floats, and samples after an `unknown`
_SMALL_AFTER_UNKNOWN = 2  # times the budget
_CPU_SECONDS_AFTER_UNKNOWN = 10  # nothing says that such code ends on large costs
_DRAWS_PER_SAMPLE = 4  # so that a narrow precondition does not multiply the budget
_GRACE_SECONDS = 3  # past the time limit, so that a search which ended in time is not lost to its challenge


def challenged(
    trials: Trials, results: Mapping[Claim, Result], run: Run, borders: Sequence[Matrix] = ()
) -> dict[Claim, Result]:
    """The results as they stand after the challenge. Claims with the same verdict and scope share their runs."""
    groups: dict[object, dict[Claim, Result]] = {}
    for claim, result in results.items():
        groups.setdefault((result.verdict, result.scope.numbers, result.scope.arithmetic), {})[claim] = result
    final = dict(results)
    for group in groups.values():
        verdict = next(iter(group.values())).verdict
        if verdict == Verdict.PROVED:
            final |= _after_a_proof(trials, group, run.extended(_GRACE_SECONDS), borders)
        elif verdict == Verdict.UNKNOWN and not run.reason_to_stop():
            final |= _after_an_unknown(trials, group, run)
    return final


def _after_a_proof(
    trials: Trials, proofs: dict[Claim, Result], run: Run, borders: Sequence[Matrix]
) -> dict[Claim, Result]:
    scope = next(iter(proofs.values())).scope
    trials = replace(trials, numbers="integer" if scope.numbers == "integer" else "exact")
    # Such a proof leaves out rounding and overflow, so a failure on huge costs would not contradict it.
    everyday = bool(scope.arithmetic) or scope.numbers == "integer"
    try:
        plans = exact_plans(trials, list(proofs), run, borders, everyday=everyday)
    except Undecided as doubt:
        return {claim: _unfinished(proof, str(doubt)) for claim, proof in proofs.items()}
    sampling = Sampling(trials, lambda: plans, run)
    results = {c: _judged(proofs[c], found, sampling) for c, found in zip(proofs, sampling.results(list(proofs)))}
    standing = {claim: result for claim, result in results.items() if result.verdict == Verdict.PROVED}
    return results | (_with_floats(trials, standing, run) if standing and scope.arithmetic else {})


def exact_plans(
    trials: Trials, claims: Sequence[Claim], run: Run, borders: Sequence[Matrix], *, everyday: bool
) -> list[Plan]:
    """Half of the budget goes to small matrices, and what they and the borders leave goes to samples."""
    budget = run_alone(partial(affordable_runs, trials, claims), run)
    small = SmallInstances(trials.domain, budget // 2)
    borders = [in_whole_numbers(costs) for costs in borders] if trials.numbers == "integer" else borders
    borders = [costs for costs in borders if not everyday or largest_part(costs) <= EVERYDAY][: budget // 8]
    samples = (budget - small.count - len(borders)) // 2  # a sample is about twice as dear, since it must be drawn
    drawn = sample_plans(SAMPLES, samples, everyday=everyday, draws_per_sample=_DRAWS_PER_SAMPLE)
    return [*listed_plans(SMALL, list(small)), *listed_plans(BORDERS, borders), *drawn]


def _with_floats(trials: Trials, proofs: dict[Claim, Result], run: Run) -> dict[Claim, Result]:
    """A target that fails on floats other than by rounding was not meant for them, and gets the numbers exactly."""
    plans = partial(sample_plans, DECIMALS, _EXAMPLES)
    floats, results = Sampling(replace(trials, numbers="float"), plans, run), {}
    for (claim, proof), found in zip(proofs.items(), floats.results(list(proofs))):
        sampling, kind = floats, "floats"
        if refusal := _refusal_of_floats(found):
            sampling, kind = Sampling(replace(trials, numbers="decimal"), plans, run), "ints and Fractions"
            proof, [found] = _assuming(proof, f"costs are not floats, {refusal}"), sampling.results([claim])
        results[claim] = _judged(proof, found, sampling)
        if results[claim].verdict == Verdict.PROVED and found.scope.examples:
            harmless = f"rounding does no harm, as {found.scope.examples} samples of everyday {kind} bear out"
            results[claim] = _assuming(results[claim], harmless)
    return results


def _refusal_of_floats(found: Result) -> str | None:
    if (example := found.counterexample) and not example.witness.rounding:
        return f"on which it fails for a reason other than rounding: {example.sentence.rstrip('.')}"
    return f"since {found.reason}" if found.reason and found.reason.startswith(NO_FLOATS) else None


def _judged(proof: Result, found: Result, sampling: Sampling) -> Result:
    if example := found.counterexample:
        missed = (
            f"the {proof.engine} engine missed this failure, and running the real code found it: "
            "please report that as an error in choreproof"
        )
        return replace(found, warning=joined(None if example.witness.rounding else missed, found.warning))
    if found.reason:
        return _unfinished(proof, found.reason)
    return replace(proof, scope=replace(proof.scope, challenge=(*proof.scope.challenge, *(+sampling.counts).items())))


def _unfinished(proof: Result, reason: str) -> Result:
    reason = f"the search found no counterexample, but trying the real code on plain numbers did not finish: {reason}"
    return replace(proof, verdict=Verdict.UNKNOWN, reason=reason)


def _assuming(proof: Result, assumption: str) -> Result:
    return replace(proof, scope=replace(proof.scope, assumptions=(*proof.scope.assumptions, assumption)))


def _after_an_unknown(trials: Trials, doubts: dict[Claim, Result], run: Run) -> dict[Claim, Result]:
    trials = replace(trials, cpu_seconds=_CPU_SECONDS_AFTER_UNKNOWN)
    try:
        budget = run_alone(partial(affordable_runs, trials, list(doubts)), run)
    except Undecided:  # the target may hang or die on some costs, and still fail on others
        budget = FEWEST_RUNS
    small = SmallInstances(trials.domain, _SMALL_AFTER_UNKNOWN * budget)
    plans = [*listed_plans(SMALL, list(small)), *sample_plans(SAMPLES, _EXAMPLES)]
    sampling, results = Sampling(trials, lambda: plans, run), {}
    for (claim, doubt), found in zip(doubts.items(), sampling.results(list(doubts))):
        example, samples = found.counterexample, sampling.counts[SAMPLES]
        if example and not _may_be_rounding(trials, claim, example, run):
            results[claim] = found
            continue
        said = [doubt.reason]
        if example:
            said.append(f"it fails on the costs {written(example.costs)}, but was not seen to on their leading digits")
        elif found.reason:
            said.append(f"sampling stopped, since {found.reason}")
        elif samples:
            said.append(f"{samples} samples found no counterexample")
        if (samples or not found.reason) and (reach := small.reach()):
            said.append(f"there is none with {reach}")
        results[claim] = replace(doubt, reason=f"{joined(*said)}. {MAX_COST_HINT}")
    return results


def _may_be_rounding(trials: Trials, claim: Claim, example: Counterexample, run: Run) -> bool:
    """No proof about floats covers costs that are too long for them, so such a failure refutes nothing here either."""
    try:
        return has_long_costs(example) and run_alone(
            partial(needs_more_digits_than_floats, trials, claim, example), with_grace(run)
        )
    except Undecided:
        return True
