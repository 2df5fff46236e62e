"""The paper's Section 2, written out by brute force, and the strategies that its statements range over.

The definitions share nothing with choreproof's checkers, so the tests can be read with the paper alone.
"""

from fractions import Fraction
from itertools import chain, product
from math import inf

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st

from choreproof.properties import cost_matrices
from choreproof.properties.machines.base import checks_of

# Shares and Pareto optimality are found by trying every allocation, so the instances are small.
RESTRICTED = cost_matrices("restricted", max_agents=3, max_items=6)
IDENTICAL = cost_matrices("identical", max_agents=3, max_items=6, positive=True)

# "Arbitrary" in the paper means every choice, so the algorithms' `choose` is drawn too.
CHOICES = st.randoms(use_true_random=False).map(lambda random: random.choice)


def epsilons(below=1):
    return st.fractions(0, below, max_denominator=1000).filter(lambda epsilon: 0 < epsilon < below)


def repeatable(test):
    """For a test or a machine: seeded, and short. A profile with more examples makes it search further."""
    examples = max(1, settings().max_examples // 4)
    untimed = settings(deadline=None, suppress_health_check=[HealthCheck.too_slow])
    return seed(0)(settings(untimed, max_examples=examples, stateful_step_count=10, database=None)(test))


def cost(row, bundle):
    return sum(row[e] for e in bundle)


def allocations(costs):
    """All of them, apart from those that give someone an item that is infinite to her."""
    takers = [[i for i, price in enumerate(column) if price < inf] for column in zip(*costs)]
    for owners in product(*takers):
        yield [[e for e, owner in enumerate(owners) if owner == i] for i in range(len(costs))]


def is_complete(costs, allocation):
    return len(allocation) == len(costs) and sorted(chain(*allocation)) == list(range(len(costs[0])))


def is_efx_feasible(row, bundle, bundles):
    return all(cost(row, bundle) - row[e] <= cost(row, other) for e in bundle for other in bundles)


def is_efx(costs, allocation):
    return all(is_efx_feasible(row, own, allocation) for row, own in zip(costs, allocation))


def is_ef1(costs, allocation):
    return all(
        not own or any(cost(row, own) - row[e] <= cost(row, other) for e in own)
        for row, own in zip(costs, allocation)
        for other in allocation
    )


def maximin_share(row, n):
    return min(max(cost(row, bundle) for bundle in partition) for partition in allocations([row] * n))


def is_mms(costs, allocation, factor=1):
    return all(cost(row, own) <= factor * maximin_share(row, len(costs)) for row, own in zip(costs, allocation))


def is_pareto_optimal(costs, allocation):
    paid = list(map(cost, costs, allocation))
    rivals = (list(map(cost, costs, other)) for other in allocations(costs))
    return not any(rival != paid and all(new <= old for new, old in zip(rival, paid)) for rival in rivals)


def social_cost(costs, allocation):
    return sum(map(cost, costs, allocation))


def optimum(costs):
    return min(social_cost(costs, allocation) for allocation in allocations(costs))


def efx_allocations(costs):
    return [allocation for allocation in allocations(costs) if is_efx(costs, allocation)]


def table_1(epsilon):
    return [[1 + epsilon, 1, 0], [1 + epsilon, 0, 1]]


def table_3(epsilon):
    half = Fraction(1, 2)
    return [[half + epsilon, half - epsilon, 0], [half + epsilon, 0, half - epsilon]]


def run_machine(machine, *lemmas):
    """Run it under Hypothesis, and check these of its invariants after every step."""
    assert set(lemmas) <= set(checks_of(machine))
    others = dict.fromkeys(set(checks_of(machine)) - set(lemmas))
    repeatable(type(machine.__name__, (machine,), others)).TestCase().runTest()
