"""An instance that a report shows, with all that its table and pictures need."""

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction

from choreproof.core.instance import Instance
from choreproof.core.numbers import INF, Allocation, Number
from choreproof.core.results import Counterexample, Witness
from choreproof.core.weights import Weights
from choreproof.reports.contents.results import Contents, InstanceContents, RatioContents
from choreproof.reports.phrases import number


@dataclass(frozen=True)
class Exhibit:
    instance: Instance
    allocation: Allocation | None = None
    witness: Witness | None = None
    goods: bool = False
    floats: bool = False
    weights: Weights | None = None

    @classmethod
    def of(cls, example: Counterexample) -> "Exhibit":
        return cls(example.instance, example.allocation, example.witness, example.goods, example.floats)

    def entry(self, cost: Number) -> str:
        """A cost as the target was given it."""
        return repr(float(cost)) if self.floats else number(cost)

    def amount(self, value: Number) -> str:
        """A sum of costs, exactly. Where the costs are floats, it is written as a decimal if that is exact."""
        if not self.floats or value == INF:
            return number(value)
        exact = Fraction(value)
        with localcontext(prec=exact.numerator.bit_length() + exact.denominator.bit_length()):
            decimal = Decimal(exact.numerator) / exact.denominator
        return f"{decimal:f}" if decimal == exact else number(value)

    @property
    def sentence(self) -> str:
        if self.witness is None:
            return ""
        template = self.witness.template
        for name, value in self.witness.amounts:
            template = template if name == "factor" else template.replace(f"{{{name}}}", self.amount(value))
        return replace(self.witness, template=template).sentence(self.instance)


def own_exhibit(report: Contents) -> Exhibit | None:
    """The worst case of a ratio, or the instance that was asked about unless a counterexample shows it."""
    goods = any(result.scope.goods for result in report.results)
    weights = report.results[0].scope.weights if report.results else None
    if isinstance(report, RatioContents) and report.instance:
        return Exhibit(report.instance, report.allocation, goods=goods, weights=weights)
    if isinstance(report, InstanceContents) and not report.counterexample:
        return Exhibit(report.instance, report.allocation, goods=goods, weights=weights)
    return None
