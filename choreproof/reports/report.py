"""What the Python functions return: contents that can show themselves, and fail a test."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

from choreproof.core.results import Verdict
from choreproof.properties.claims import Claim
from choreproof.pytest_plugin.guard import current_guard
from choreproof.reports.contents.allocation import AllocationContents
from choreproof.reports.contents.audit import AuditContents
from choreproof.reports.contents.results import Contents, InstanceContents, RatioContents


@dataclass(frozen=True, repr=False)
class Report(Contents):
    """The verdict on each claim. It prints as the command line would, and is true if all are proved or tested.

    Attributes:
        results: One `Result` for each claim, in the order given.
        verdict: The worst of their verdicts, in the order refuted, unknown, tested, proved.
        counterexample: That of the first refuted claim, or None.
        exit_status: 0 for proved or tested, 1 for refuted and 3 for unknown.
        target: The function that was checked, if there was one.
        claims: The claims that it was checked against.
        read: If a file or a table was read, what was taken from it. It prints as one line.

    Example:
        >>> from choreproof import prove
        >>> report = prove(lambda costs: [0] * len(costs[0]), "ef1", n=2, m=2)  # agent 0 does everything
        >>> print(report.verdict, bool(report), report.exit_status)
        refuted False 1
        >>> report.counterexample.allocation
        ((0, 1), ())
        >>> report.to_json()["results"][0]["claim"]
        'ef1'
    """

    claims: tuple[Claim, ...] = field(default=(), kw_only=True, compare=False)

    def require(self) -> Self:
        """Fail a test unless every claim is proved or tested. Under pytest, a counterexample is also saved.

        Returns:
            The report itself.

        Raises:
            AssertionError: With the report, and a line of Python that reproduces each counterexample.

        Example:
            >>> from choreproof import prove
            >>> print(prove("efx-lpt", "efx", n=2, m=2).require().verdict)
            proved
        """
        __tracebackhide__ = True
        if not self:
            raise AssertionError("\n".join([repr(self), *self._ways_to_reproduce()]))
        return self

    def _ways_to_reproduce(self) -> Iterator[str]:
        from choreproof.pytest_plugin.reproducers import how_to_reproduce

        own = {str(claim): claim.predicate.source for claim in self.claims if claim.predicate}
        for result in self.results:
            if self.target and (example := result.counterexample):
                yield "\n" + how_to_reproduce(self.target, own.get(result.claim, result.claim), example)
                if saved := current_guard().save(self.target, example):
                    yield saved

    def __bool__(self) -> bool:
        """So that `assert prove(...)` cannot pass on a refutation."""
        return self.verdict in (Verdict.PROVED, Verdict.TESTED)

    def __repr__(self) -> str:
        from choreproof.reports.text.results_text import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from choreproof.reports.html.results_page import as_fragment

        return as_fragment(self)


@dataclass(frozen=True, repr=False)
class InstanceReport(InstanceContents, Report):
    """A `Report` about one instance, as `exists` gives.

    Attributes:
        instance: The `Instance` that was read.
        allocation: Each agent's items, counted from 0, or None if no allocation meets the claims.

    Example:
        >>> from choreproof import exists
        >>> exists([[1, 5], [5, 1]], "ef").allocation
        ((0,), (1,))
    """


@dataclass(frozen=True, repr=False)
class AllocationReport(AllocationContents, InstanceReport):
    """An `InstanceReport` with the figures of its allocation, as `allocate` and `check` give.

    Attributes:
        agent_costs: What each agent's bundle costs her.
        social_cost: Their sum, or None if there is no valid allocation.
        unallocated: The items that a partial allocation leaves out.
        optimal_cost: The least social cost of any allocation; for goods, the greatest total value.
        goods: Whether these amounts are values, of which more is better.
        largest_load: The most items that one agent holds.
        load_before_balancing: With `balance=True`, what `largest_load` was before.
        may_be_evened: Whether the report suggests balancing.
        contacts: Each reviewer's id and email, if the bids had them.
        share_bounds: For each agent, a lower and an upper bound on her maximin share.
        conflicts: Each (agent, item) that is assigned despite a conflict of interest.
        notes: What had to be assumed about the input.
        warnings: The notes, and a sentence for each conflict.
        steps: What a built-in algorithm chose, in order.
        show_trace: Whether the steps are printed and written to JSON.

    Example:
        >>> from choreproof import check
        >>> report = check([[1, 5], [5, 1]], [[1], [0]], "ef1")
        >>> report.agent_costs, report.social_cost, report.optimal_cost
        ((5, 5), 10, 2)
    """


@dataclass(frozen=True, repr=False)
class RatioReport(RatioContents, Report):
    """A `Report` with the worst case, as `ratio` gives, and `exists` with `best`.

    Attributes:
        ratio: The exact worst ratio, which is infinite if it has no bound. Unless the verdict is `proved`, it is
            only the worst that was seen, or None.
        attained: Whether an instance reaches the ratio. If not, instances only come ever closer to it.
        instance: An `Instance` that reaches it, or comes close.
        allocation: What the target returns on that instance. From `exists`, its best allocation.

    Example:
        >>> from choreproof import ratio
        >>> report = ratio(lambda costs: [0] * len(costs[0]), "mms", n=2, m=2)  # agent 0 does everything
        >>> print(report.ratio, report.attained)
        2 True
    """


@dataclass(frozen=True, repr=False)
class AuditReport(AuditContents, Report):
    """One row for each claim of the paper."""
