"""The one result type of every engine."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from enum import StrEnum
from fractions import Fraction
from typing import Any

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Exact, Number, to_json

SCHEMA = 1  # the version of all JSON that is written


class Verdict(StrEnum):
    """How a claim ended: `proved`, `tested`, `unknown` or `refuted`. Each outranks those before it, and is a string.

    Example:
        >>> Verdict.PROVED == "proved"
        True
    """

    PROVED = "proved"
    TESTED = "tested"
    UNKNOWN = "unknown"
    REFUTED = "refuted"


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on several claims together. Nothing checked is nothing proved."""
    return max(verdicts, key=list(Verdict).index, default=Verdict.UNKNOWN)


def joined(*remarks: str | None) -> str | None:
    """Several warnings or reasons as one."""
    return "; ".join(filter(None, remarks)) or None


@dataclass(frozen=True)
class Witness:
    """Why a claim fails. Agents and items are numbered from 0.

    Args:
        kind: The kind of claim, or `raised` or `invalid` if the target gave no allocation.
        template: A sentence whose fields are the other attributes and the names in `amounts`.
        agent: The agent who is wronged.
        other: The agent whose bundle hers is compared with.
        item: The item that the comparison leaves out.
        amounts: The numbers that were compared, each with its name.
        bundles: A better partition or allocation.
        detail: Text from outside, such as an exception's message.
        rounding: In exact arithmetic the target would not fail here.

    Example:
        >>> from choreproof import replay
        >>> [result] = replay(lambda costs: [[0, 1], []], "ef1", [[1, 2], [1, 2]]).results
        >>> witness = result.counterexample.witness
        >>> witness.kind, witness.agent, witness.other, witness.item
        ('ef1', 0, 1, 1)
    """

    kind: str
    template: str
    agent: int | None = None
    other: int | None = None
    item: int | None = None
    amounts: tuple[tuple[str, Number], ...] = ()
    bundles: Allocation | None = None
    detail: str | None = None
    rounding: bool = False

    def sentence(self, instance: Instance) -> str:
        words = {name: str(to_json(value)) for name, value in self.amounts}
        if self.agent is not None:
            words["agent"] = instance.agent_name(self.agent)
        if self.other is not None:
            words["other"] = instance.agent_name(self.other)
        if self.item is not None:
            words["item"] = instance.item_name(self.item)
        if self.bundles is not None:
            words["bundles"] = _bundles_in_words(self.bundles, instance)
        text = self.template.format(detail=self.detail, **words)
        starts_with_a_given_name = self.template.startswith("{agent}") and instance.agents
        return text if starts_with_a_given_name else text[0].upper() + text[1:]

    def to_json(self, instance: Instance) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": self.kind, "sentence": self.sentence(instance)}
        data |= {name: index for name in ("agent", "other", "item") if (index := getattr(self, name)) is not None}
        data |= {name: to_json(value) for name, value in self.amounts}
        if self.bundles is not None:
            data["bundles"] = [list(bundle) for bundle in self.bundles]
        if self.rounding:
            data["rounding"] = True
        return data


def _bundles_in_words(bundles: Allocation, instance: Instance) -> str:
    if len(bundles) + instance.m > 30:
        return "in the JSON output"
    return " ".join("{" + ", ".join(map(instance.item_name, bundle)) + "}" for bundle in bundles)


@dataclass(frozen=True)
class Counterexample:
    """An instance on which a claim fails. `costs` and `sentence` give its matrix, and the witness in words.

    Args:
        instance: The costs, with any names.
        allocation: What the target returned. None if it returned no allocation, or none exists.
        witness: Why the claim fails.
        choices: The position of each answer of `choose` among its options.
        traceback: Where the target raised, if it did.
        goods: The numbers are values.
        floats: The target is given each cost as a float. `instance` has the decimal that the float prints as.

    Example:
        >>> from choreproof import replay
        >>> [result] = replay(lambda costs: [[0, 1], []], "ef1", [[1, 2], [1, 2]]).results
        >>> result.counterexample.costs, result.counterexample.allocation
        (((1, 2), (1, 2)), ((0, 1), ()))
    """

    instance: Instance
    allocation: Allocation | None
    witness: Witness
    choices: tuple[int, ...] = ()
    traceback: str | None = None
    goods: bool = False
    floats: bool = False

    @property
    def costs(self) -> tuple[tuple[Number, ...], ...]:
        return self.instance.costs

    @property
    def sentence(self) -> str:
        return self.witness.sentence(self.instance)

    def to_json(self) -> dict[str, Any]:
        data = self.instance.to_json()
        if self.floats:
            data["costs"] = [[float(cost) if cost != INF else "inf" for cost in row] for row in self.costs]
            data["numbers"] = "float"
        if self.goods:
            data["goods"] = True
        data["allocation"] = None if self.allocation is None else [list(bundle) for bundle in self.allocation]
        data["witness"] = self.witness.to_json(self.instance)
        if self.choices:
            data["choices"] = list(self.choices)
        if self.traceback:
            data["traceback"] = self.traceback
        return data


@dataclass(frozen=True)
class Scope:
    """What a verdict covers.

    Args:
        costs: The class of costs.
        n: The most agents, or None for any number. For a refutation, those of its counterexample.
        m: The same for items.
        one_instance: The verdict is about one instance alone.
        all_sizes: It holds for every n and m.
        edge_sizes: One agent and no items are included.
        ties: Which tie-breaks are covered.
        assumptions: What else the verdict rests on, in sentences.
        finished: Of an unfinished search: everything is done up to each of these sizes.
        examples: How many instances were sampled.
        seed: The seed of the samples.
        certified_factor: Of an undecided `mms`: the α that does hold.
        min_n: The fewest agents, where that is not the usual 2.
        min_m: The fewest items, where that is not the usual 1.
        positive: No cost is 0.
        assume: The name of the user's precondition.
        goods: The numbers are values.
        numbers: What the target is given: `"exact"` for `int`s and `Fraction`s, `"integer"` or `"float"`.
        arithmetic: `"real"` where the code computes in floats, and they were taken to be exact.
        agent_types: At most this many different rows.
        item_types: At most this many different columns.
        reductions: Proved facts by which the search left instances out.
        max_cost: Only whole costs from 0 to this.
        challenge: How many runs of the real code a proof withstood, by their source: `"small"` for every small matrix
            of whole costs, `"borders"` for points where a path's comparisons tie, `"samples"` and `"decimals"`.
        weights: The agents' weights. A size with fewer agents uses the first ones.
        partial: Items may stay unallocated.

    Example:
        >>> Scope("additive", 3, 4, positive=True).to_json()
        {'costs': 'additive', 'n': 3, 'm': 4, 'positive': True}
    """

    costs: str
    n: int | None = None
    m: int | None = None
    one_instance: bool = False
    all_sizes: bool = False
    edge_sizes: bool = False
    ties: str | None = None
    assumptions: tuple[str, ...] = ()
    finished: tuple[tuple[int, int], ...] | None = None
    examples: int | None = None
    seed: int | None = None
    certified_factor: Fraction | None = None
    min_n: int | None = None
    min_m: int | None = None
    positive: bool = False
    assume: str | None = None
    goods: bool = False
    numbers: str | None = None
    arithmetic: str | None = None
    agent_types: int | None = None
    item_types: int | None = None
    reductions: tuple[str, ...] = ()
    max_cost: int | None = None
    challenge: tuple[tuple[str, int], ...] = ()
    weights: tuple[Exact, ...] | None = None
    partial: bool = False

    def to_json(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values["assumptions"] = list(self.assumptions) or None
        values["reductions"] = list(self.reductions) or None
        values["challenge"] = dict(self.challenge) or None
        values["weights"] = self.weights and list(map(to_json, self.weights))
        if self.finished is not None:
            values["finished"] = [{"n": n, "m": m} for n, m in self.finished]
        if self.certified_factor is not None:
            values["certified_factor"] = to_json(self.certified_factor)
        return {name: value for name, value in values.items() if value is not None and value is not False}


@dataclass(frozen=True)
class Result:
    """The verdict on one claim.

    Args:
        claim: The claim, as it was written.
        verdict: How it ended.
        engine: The method that reached the verdict.
        scope: What the verdict covers.
        counterexample: Given exactly when the claim is refuted.
        reason: Why the verdict is `unknown`.
        warning: Anything else that a reader should know.

    Example:
        >>> from choreproof import replay
        >>> [result] = replay(lambda costs: [[0, 1], []], "ef1", [[1, 2], [1, 2]]).results
        >>> print(result.claim, result.verdict, result.engine)
        ef1 refuted replay
    """

    claim: str
    verdict: Verdict
    engine: str
    scope: Scope
    counterexample: Counterexample | None = None
    reason: str | None = None
    warning: str | None = None

    def to_json(self) -> dict[str, Any]:
        data = {"claim": self.claim, "verdict": str(self.verdict), "engine": self.engine, "scope": self.scope.to_json()}
        if self.counterexample:
            data["counterexample"] = self.counterexample.to_json()
        if self.reason:
            data["reason"] = self.reason
        if self.warning:
            data["warning"] = self.warning
        return data
