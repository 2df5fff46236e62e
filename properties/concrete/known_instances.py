"""Running a target again on instances that are already known."""

from collections.abc import Sequence
from dataclasses import replace

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.results import Counterexample, Result, Scope, Verdict
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.core.weights import first_weights
from choreproof.properties.claims import Claim
from choreproof.properties.classes import narrowest_class
from choreproof.properties.concrete.replay import judge, run_as_shown
from choreproof.properties.concrete.trials import Diagnosis

ENGINE = "replay"


def rerun(
    target: Target,
    claims: Sequence[Claim],
    instance: Instance,
    choices: Sequence[int],
    run: Run,
    *,
    floats: bool,
    diagnosis: Diagnosis,
) -> list[Result]:
    numbers, goods = "float" if floats else None, claims[0].goods
    scope = Scope(narrowest_class(instance.costs), instance.n, instance.m, True, goods=goods, numbers=numbers)
    scope = replace(scope, weights=first_weights(target.weights, instance.n), partial=target.partial)

    def look() -> list[Counterexample | None]:
        # One run serves every claim, since a second could find the target in another state.
        costs, done = run_as_shown(target, instance.costs, choices, floats=floats)
        found = [judge(done, claim, costs, floats=floats) for claim in claims]
        return [example and diagnosis.labelled(target, claim, example) for claim, example in zip(claims, found)]

    try:
        found = run_alone(look, run)
    except Undecided as doubt:
        return [Result(str(claim), Verdict.UNKNOWN, ENGINE, scope, reason=str(doubt)) for claim in claims]
    return [
        Result(str(claim), Verdict.REFUTED, ENGINE, scope, _with_names(example, instance))
        if example
        else Result(str(claim), Verdict.PROVED, ENGINE, replace(scope, ties="the given answers of choose"))
        for claim, example in zip(claims, found)
    ]


def _with_names(example: Counterexample, instance: Instance) -> Counterexample:
    return replace(example, instance=replace(instance, costs=example.costs))
