"""An instance that differs a little from a given one. It may leave the class, which the caller tests."""

from fractions import Fraction

from choreproof.core.numbers import INF, Matrix, Number
from choreproof.properties.concrete.replay import Pick
from choreproof.properties.fuzzing.generators import Costs, one_of


def varied(pick: Pick, original: Matrix) -> Costs:
    costs = [list(row) for row in original]
    if costs[0]:
        change = one_of(pick, _CHANGES)
        change(pick, costs, pick(len(costs)), pick(len(costs[0])))
    return costs


def _near(pick: Pick, costs: Costs, value: Number) -> Number:
    """Short decimals stay short decimals."""
    other = one_of(pick, one_of(pick, costs))
    if isinstance(value, float) or isinstance(other, float):
        return other
    unit = 1 if value.denominator == 1 else Fraction(1, value.denominator)
    steps: list[Number] = [value + unit, value - unit, value + other, value - other]
    options = [*steps, other, 2 * value, value // 2, 0]
    near = one_of(pick, options)
    return near if near >= 0 else -near


def _change_cell(pick: Pick, costs: Costs, i: int, e: int) -> None:
    costs[i][e] = _near(pick, costs, costs[i][e])


def _change_item(pick: Pick, costs: Costs, i: int, e: int) -> None:
    old, new = costs[i][e], _near(pick, costs, costs[i][e])
    for row in costs:
        row[e] = new if row[e] == old else row[e]


def _change_value(pick: Pick, costs: Costs, i: int, e: int) -> None:
    old, new = costs[i][e], _near(pick, costs, costs[i][e])
    costs[:] = [[new if cost == old else cost for cost in row] for row in costs]


def _copy_cell(pick: Pick, costs: Costs, i: int, e: int) -> None:
    costs[i][e] = one_of(pick, costs)[e]


def _shift_cost(pick: Pick, costs: Costs, i: int, e: int) -> None:
    """From one item to another, which keeps each agent's total."""
    f, amount = pick(len(costs[0])), _near(pick, costs, 0)
    for row in one_of(pick, (costs, [costs[i]])):
        if amount <= row[e] < INF and row[f] < INF:
            row[e] -= amount
            row[f] += amount


def _swap_items(pick: Pick, costs: Costs, i: int, e: int) -> None:
    f = pick(len(costs[0]))
    for row in one_of(pick, (costs, [costs[i]])):
        row[e], row[f] = row[f], row[e]


def _copy_item(pick: Pick, costs: Costs, i: int, e: int) -> None:
    for row in costs:
        row.insert(e, row[e])


def _split_item(pick: Pick, costs: Costs, i: int, e: int) -> None:
    for row in costs:
        part = row[e] if row[e] == INF else row[e] // 2
        row[e : e + 1] = part, part if part == INF else row[e] - part


def _drop_item(pick: Pick, costs: Costs, i: int, e: int) -> None:
    for row in costs:
        del row[e]


def _copy_agent(pick: Pick, costs: Costs, i: int, e: int) -> None:
    costs.insert(pick(len(costs) + 1), list(costs[i]))


def _drop_agent(pick: Pick, costs: Costs, i: int, e: int) -> None:
    if len(costs) > 1:
        del costs[i]


_CHANGES = (
    *(_change_cell, _change_item) * 3,
    *(_change_value, _copy_cell, _shift_cost, _swap_items),
    *(_copy_item, _split_item, _drop_item, _copy_agent, _drop_agent),
)
