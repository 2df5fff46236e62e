"""Picking sequences for agents with weights.

choreproof prove examples/weighted.py:picking_goods --goods --weights 2,1 --claim ef1 --costs additive -m 4
choreproof prove examples/weighted.py:reversed_picking_chores --weights 2,1 --claim ef1 --costs additive -m 4
"""


def _turns(weights, m):
    """Each turn goes to the agent who has had the fewest for her weight."""
    counts, turns = [0] * len(weights), []
    for _ in range(m):
        agent = min(range(len(weights)), key=lambda i: counts[i] / weights[i])
        counts[agent] += 1
        turns.append(agent)
    return turns


def _pick(numbers, turns, best):
    left, bundles = list(range(len(numbers[0]))), [[] for _ in numbers]
    for agent in turns:
        item = best(left, key=lambda e: numbers[agent][e])
        left.remove(item)
        bundles[agent].append(item)
    return bundles


def picking_goods(values, weights):
    """Weighted EF1."""
    return _pick(values, _turns(weights, len(values[0])), max)


def picking_chores(costs, weights):
    """The same turns are not weighted EF1 for chores."""
    return _pick(costs, _turns(weights, len(costs[0])), min)


def reversed_picking_chores(costs, weights):
    """In reverse they are."""
    return _pick(costs, reversed(_turns(weights, len(costs[0]))), min)
