"""The counterexamples that a project keeps beside its tests, and trying them again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from choreproof.core.errors import Undecided
from choreproof.core.instance import Instance
from choreproof.core.results import SCHEMA, Counterexample
from choreproof.core.scheduler.cases import run_alone
from choreproof.core.scheduler.run import Run
from choreproof.core.targets import Target
from choreproof.files import load_instance
from choreproof.files.documents import opened
from choreproof.files.objects import find_object, is_about_goods
from choreproof.files.output import write_whole
from choreproof.properties.claims import Claim
from choreproof.properties.concrete.replay import as_floats, as_shown, every_attempt, replay
from choreproof.properties.domain import Domain
from choreproof.smt.code.diagnosis import caused_by_rounding

_MAX_ATTEMPTS = 2000


def save(folder: Path, example: Counterexample) -> Path:
    data = example.to_json()
    content = json.dumps(data["costs"]) + "goods" * example.goods + "floats" * example.floats
    path = folder / f"{hashlib.sha256(content.encode()).hexdigest()[:12]}.json"
    folder.mkdir(parents=True, exist_ok=True)
    if not path.exists():
        write_whole(path, json.dumps({"schema": SCHEMA, **data}) + "\n")
    return path


def load(files: Iterable[Path], *, goods: bool, floats: bool) -> Iterator[Instance]:
    """Only those that were saved for the same kind of question."""
    for file in files:
        with opened(file, []) as document:
            data = document.json()
            fields = find_object(data, "costs") if isinstance(data, dict) else None
        if is_about_goods(data) == goods and ((fields or {}).get("numbers") == "float") == floats:
            yield load_instance(file, goods=goods)


def failures_among(
    instances: Sequence[Instance],
    target: Target,
    claims: Sequence[Claim],
    domain: Domain,
    run: Run,
    numbers: str | None,
) -> dict[Claim, Counterexample]:
    """A head start for a search, which decides whatever this leaves. `numbers` is None for a proof."""
    floats = numbers == "float"

    def failure(claim: Claim, instance: Instance, choices: Sequence[int]) -> Counterexample | None:
        example = replay(target, claim, instance.costs, choices, floats=floats)
        # The replay may have scaled the costs, and outside the scope it would refute a claim that nobody made.
        if example is None or not domain.covers(example.instance):
            return None
        rounding = caused_by_rounding(target, claim, example, domain.assume)
        if rounding and numbers is None:  # whether that overturns a proof is for the prover to say
            return None
        named = replace(instance, costs=example.costs)
        return replace(example, instance=named, witness=replace(example.witness, rounding=rounding))

    def look() -> dict[int, tuple[Instance, tuple[int, ...]]]:
        """Old answers of `choose` may not fit new code, so all are tried."""
        suspects: dict[int, tuple[Instance, tuple[int, ...]]] = {}
        for instance in filter(domain.covers, instances):
            costs = as_floats(instance.costs) if floats else as_shown(instance.costs)
            for done in islice(every_attempt(target, costs), _MAX_ATTEMPTS):
                for k, claim in enumerate(claims):
                    is_new = k not in suspects and done.counterexample(claim, instance.costs)
                    if is_new and failure(claim, instance, done.choices):
                        suspects[k] = instance, done.choices
        return suspects

    found = {}
    with suppress(Undecided):
        for k, suspect in run_alone(look, run).items() if instances else ():
            # Alone in a new worker, as when it is pasted.
            if example := run_alone(partial(failure, claims[k], *suspect), run):
                found[claims[k]] = example
    return found
