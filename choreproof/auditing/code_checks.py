"""All the checks of one algorithm's code, quickest first. Once one fails, those that add nothing are skipped."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from choreproof.auditing.algorithms import ALGORITHM_2, Algorithm
from choreproof.auditing.depths import CALL_SECONDS, SEED, Depth
from choreproof.auditing.diagnosis import faulty_step
from choreproof.auditing.large.plan import MACHINE_SIZE, costs_for_machines
from choreproof.auditing.large.search import ENDLESS, STEPS, check_large
from choreproof.auditing.large.search import ENGINE as LARGE
from choreproof.auditing.watchdog import impatient
from choreproof.core.errors import InputError, Undecided
from choreproof.core.numbers import Exact
from choreproof.core.results import Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone, run_each
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.properties.claims import parse_claims
from choreproof.properties.classes import CLASSES
from choreproof.properties.concrete.challenge import MAX_COST_HINT, challenged
from choreproof.properties.concrete.trials import Trials
from choreproof.properties.contracts.crosshair_verdicts import CONTRACTS, check_contracts
from choreproof.properties.domain import Domain
from choreproof.properties.fuzzing.fuzzer import sample
from choreproof.properties.machines.runs import Effort, Machine, Outcome, lemma_results, run_on, search
from choreproof.reports.contents.audit import Diagnosis
from choreproof.smt.code.prove import prove_and_challenge
from choreproof.smt.induction import conformance
from choreproof.smt.models.shape_search import prove_model

RESTRICTED = CLASSES["restricted"]
EVERY_ROW = "every row"


class Check(NamedTuple):
    about: tuple[str, ...]  # kinds of claim, such as "mms", or ids of rows
    result: Result
    diagnosis: Diagnosis = Diagnosis()


class CodeChecks:
    def __init__(self, algorithm: Algorithm, depth: Depth, run: Run, contracts: dict[str, Result]) -> None:
        """`contracts` holds the results that are known, and gains the new ones, as algorithms share steps."""
        self.algorithm, self._depth, self._run, self._contracts = algorithm, depth, run, contracts
        self._target = Target(algorithm.name)
        self.checks: list[Check] = []
        try:
            self._check()
        except InputError as error:
            self._leave_open(str(error))
        # One fault trips many checks, and those that it only left open say nothing new.
        telling = self._first(Verdict.REFUTED) or self._first(Verdict.UNKNOWN)
        self.checks = [
            check
            for check in self.checks
            if check.result.verdict != Verdict.UNKNOWN or check is telling or self._was_cut_short(check.result)
        ]
        self.fault = telling.result if telling else None
        self.is_unfinished = bool(self.fault and (self._was_cut_short(self.fault) or _is_our_error(self.fault)))
        self.diagnosis = self._diagnosed(telling) if telling else None

    def bearing_on(self, topics: Iterable[str]) -> list[Result]:
        wanted = {EVERY_ROW, *topics}
        return [self._named(result) for about, result, _ in self.checks if wanted.intersection(about)]

    def by(self, engine: str) -> list[Result]:
        return [result for _, result, _ in self.checks if result.engine == engine]

    def _named(self, result: Result) -> Result:
        return replace(result, claim=f"{result.claim} of {self.algorithm.name}")

    def _check(self) -> None:
        if "choose" not in inspect.signature(self._target.function).parameters:
            self._sample(Target(partial(self._target.function)), self.algorithm.claims)
            self._leave_open(conformance.SILENT)
            return
        self._sample(self._target, self.algorithm.claims)
        for epsilon in self.algorithm.more_epsilons:
            variant = Target(self.algorithm.name, epsilon)
            self._sample(variant, variant.default_claims)
        if self._has_failed(Verdict.UNKNOWN):
            self._locate_a_loop()
            return
        large = self._sample_large() if self._all_hold() else []
        # An unfair result goes before all else, but a step that differs is shown better on a small instance.
        self.checks += [check for check in large if check.result.verdict != Verdict.UNKNOWN]
        self._run_machines()
        self.checks += [check for check in large if check.result.verdict == Verdict.UNKNOWN]
        if self._all_hold():
            self._run_machines_on_large()
        if self.algorithm.is_provable and not self._has_failed(Verdict.REFUTED):
            self._prove_code()
        if self.algorithm.is_provable and self._all_hold():
            self._confirm_contracts()
        if self.algorithm.is_provable and self._all_hold():
            self._prove_model()

    def _sample(self, target: Target, claims: Iterable[str]) -> None:
        asked, count = parse_claims(claims), self._depth.samples
        for size in self._depth.sampled:
            if self._all_hold():
                domain, run = Domain(RESTRICTED, *size, edge=True), self._impatient()
                results = sample(target, asked, domain, run, examples=count, seed=SEED, cpu_seconds=CALL_SECONDS)
                self._add(results, target.epsilon)

    def _sample_large(self) -> list[Check]:
        if self.algorithm.searches and "partitioner" not in inspect.signature(self._target.function).parameters:
            self._leave_open("it takes no `partitioner`, so it cannot be run on large instances")
            return []
        results, diagnosis = check_large(self.algorithm, self._depth.large, self._impatient())
        return [_about_its_claim(result, diagnosis or Diagnosis()) for result in results]

    def _locate_a_loop(self) -> None:
        """Sampling tells only that a call did not end. The runs on large instances see where it was stopped."""
        if any(_is_endless(check) for check in self.checks):
            self.checks[:0] = filter(_is_endless, self._sample_large())

    def _run_machines(self) -> None:
        """After a refutation they still show which lemma is the one that breaks."""
        conforming = self.algorithm.conforming if self._all_hold() else ()
        efforts = dict.fromkeys(conforming, self._depth.conformance)
        efforts |= dict.fromkeys(self.algorithm.machines, self._depth.machines)
        for machine, effort, outcome in self._outcomes(_search, efforts):
            if machine in conforming:
                result = conformance.conformance_result(machine, outcome, effort)
                self.checks.append(Check((EVERY_ROW,), result, _by_a_machine(outcome)))
            else:
                results = lemma_results(machine, outcome, effort)
                self.checks += [_about_its_claim(result, _by_a_machine(outcome)) for result in results]

    def _run_machines_on_large(self) -> None:
        effort = Effort(self._depth.large, MACHINE_SIZE, SEED, 5 * CALL_SECONDS)  # the limit is for a whole loop
        for machine, _, outcome in self._outcomes(_run_on_large, dict.fromkeys(self.algorithm.machines, effort)):
            results = (replace(result, engine=LARGE) for result in lemma_results(machine, outcome, effort))
            self.checks += [_about_its_claim(result, _by_a_machine(outcome)) for result in results]

    def _outcomes(
        self, work: Callable[[tuple[Machine, Effort]], Outcome], efforts: Mapping[Machine, Effort]
    ) -> list[tuple[Machine, Effort, Outcome]]:
        """A step that cannot be called as before explains less than anything that was seen, so errors come last."""
        cases = list(efforts.items())
        reached, stop = run_each(work, cases, replace(self._impatient(), cluster=None), "state machines")
        outcomes = [(*case, reached.get(case, Outcome(0, error=stop))) for case in cases]
        return sorted(outcomes, key=lambda each: each[-1].error is not None)

    def _prove_code(self) -> None:
        domain, claims = Domain(RESTRICTED, *self._depth.code, edge=True), parse_claims(self.algorithm.claims)
        self._add(
            map(_without_hint, prove_and_challenge(self._target, claims, domain, self._impatient(), symmetric=True))
        )

    def _confirm_contracts(self) -> None:
        new = {name: CONTRACTS[name] for name in self.algorithm.contracts if name not in self._contracts}
        self._contracts |= check_contracts(self._impatient(), new)
        self.checks += [Check(CONTRACTS[name].supports, self._contracts[name]) for name in self.algorithm.contracts]

    def _prove_model(self) -> None:
        n, m = self._depth.model
        if self.algorithm is ALGORITHM_2:  # Graham's bound is stronger than its claim of 4/3
            self._add(self._by_model(("efx", "cost:2"), n, m))
            self.checks += [Check(("lemma-3.6", "mms"), result) for result in self._grahams_bound(n, m)]
        else:
            self._add(self._by_model(self.algorithm.claims, n, m))

    def _grahams_bound(self, most_agents: int, m: int) -> Iterator[Result]:
        """The bound depends on n, so each n is a question of its own."""
        for n in range(2, most_agents + 1):
            yield from self._by_model([f"mms:{Fraction(4, 3) - Fraction(1, 3 * n)}"], n, m)

    def _by_model(self, claims: Iterable[str], n: int, m: int) -> list[Result]:
        asked, domain = parse_claims(claims), Domain(RESTRICTED, n, m, edge=True)
        results = dict(zip(asked, prove_model(self._target, asked, domain, self._impatient())))
        return list(map(_without_hint, challenged(Trials(self._target, domain), results, self._impatient()).values()))

    def _impatient(self) -> Run:
        return impatient(self._run, self._depth.silence)

    def _add(self, results: Iterable[Result], epsilon: Exact | None = None) -> None:
        self.checks += [_about_its_claim(result, Diagnosis(epsilon=epsilon)) for result in results]

    def _diagnosed(self, check: Check) -> Diagnosis | None:
        example, diagnosis = check.result.counterexample, check.diagnosis
        if example and check.result.engine != LARGE and not diagnosis.step:
            with suppress(Undecided):
                step = run_alone(partial(faulty_step, self.algorithm, example, diagnosis.epsilon), self._run)
                diagnosis = replace(diagnosis, step=step)
        return None if diagnosis == Diagnosis() else diagnosis

    def _leave_open(self, reason: str) -> None:
        result = Result(conformance.CLAIM, Verdict.UNKNOWN, conformance.ENGINE, Scope("restricted"), reason=reason)
        self.checks.append(Check((EVERY_ROW,), result))

    def _first(self, verdict: Verdict) -> Check | None:
        return next((check for check in self.checks if check.result.verdict == verdict), None)

    def _all_hold(self) -> bool:
        return not (self._has_failed(Verdict.REFUTED) or self._has_failed(Verdict.UNKNOWN))

    def _has_failed(self, verdict: Verdict) -> bool:
        return any(result.verdict == verdict and not self._was_cut_short(result) for _, result, _ in self.checks)

    def _was_cut_short(self, result: Result) -> bool:
        """Once time is up, the other checks are still asked for, so that each is listed as unfinished."""
        return self._run.was_stopped(result.reason)


def _about_its_claim(result: Result, diagnosis: Diagnosis) -> Check:
    topic = EVERY_ROW if result.claim == STEPS else result.claim.partition(":")[0]
    remark = f" with ε = {diagnosis.epsilon}" if diagnosis.epsilon else ""
    return Check((topic,), replace(result, claim=result.claim + remark), diagnosis)


def _is_our_error(result: Result) -> bool:
    """It says nothing about the code under audit."""
    return (result.reason or "").startswith("an error in choreproof")


def _is_endless(check: Check) -> bool:
    return (check.result.reason or "").startswith(ENDLESS)


def _without_hint(result: Result) -> Result:
    """The audit has no --max-cost."""
    return replace(result, reason=result.reason and result.reason.removesuffix(f". {MAX_COST_HINT}"))


def _search(case: tuple[Machine, Effort]) -> Outcome:
    return search(*case)


def _run_on_large(case: tuple[Machine, Effort]) -> Outcome:
    machine, effort = case
    for number in range(effort.loops):
        outcome = run_on(machine, costs_for_machines(number), effort.seed, effort.cpu_seconds)
        if not outcome.loops:
            return outcome._replace(loops=number)
    return Outcome(effort.loops)


def _by_a_machine(outcome: Outcome) -> Diagnosis:
    """A machine that takes a whole algorithm as one step has no lemma, and no step to name."""
    failure = outcome.failure
    return Diagnosis(f"`{failure.step}`", program=failure.program or None) if failure and failure.lemma else Diagnosis()
