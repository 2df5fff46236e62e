"""What the order of the costs alone says about a linear form, so that formulas can leave it out."""

from collections.abc import Collection, Iterable, Sequence

from choreproof.properties.linear import Linear, Space

Ray = Collection[int]  # the variables that are 1, where all others are 0

_LANE = 16  # bits for a form's value on one ray


class Signs:
    """About the sums of non-negative multiples of some rays. A variable that is in none of them gets its own.

    A form's values on all the rays lie side by side in one integer, so one subtraction compares two forms everywhere.
    """

    def __init__(self, space: Space, rays: Sequence[Ray] = ()) -> None:
        covered = set().union(*rays)
        positions = range(-1, len(space.names))  # the constant comes first
        rays = [*rays, *((k,) for k in positions if k not in covered)]
        self._columns = [sum(1 << _LANE * lane for lane, ray in enumerate(rays) if k in ray) for k in positions]
        self._guards = sum(1 << _LANE * lane + _LANE - 1 for lane in range(len(rays)))
        self._packed: dict[Linear, int | None] = {}

    def never_positive(self, form: Linear) -> bool:
        return (values := self._values(form)) is not None and self._at_least_zero(-values)

    def never_negative(self, form: Linear) -> bool:
        return (values := self._values(form)) is not None and self._at_least_zero(values)

    def largest(self, forms: Iterable[Linear]) -> list[Linear]:
        """Some of the forms, one of which is positive wherever any is."""
        guards, kept, unwieldy = self._guards, list[tuple[int, Linear]](), []
        for form in dict.fromkeys(forms):
            if (values := self._values(form)) is None:
                unwieldy.append(form)
            elif (lowered := guards - values) & guards != guards:
                for other, _ in kept:
                    if (lowered + other) & guards == guards:
                        break
                else:
                    raised = guards + values
                    kept = [entry for entry in kept if (raised - entry[0]) & guards != guards]
                    kept.append((values, form))
        return [*(form for _, form in kept), *unwieldy]

    def _at_least_zero(self, values: int) -> bool:
        return (self._guards + values) & self._guards == self._guards

    def _values(self, form: Linear) -> int | None:
        """Those of a positive multiple of the form, or None if a difference of two could overflow its lane."""
        if form not in self._packed:
            terms = form.direction
            fits = sum(map(abs, terms)) < 1 << _LANE - 2
            self._packed[form] = sum(k * column for k, column in zip(terms, self._columns) if k) if fits else None
        return self._packed[form]
