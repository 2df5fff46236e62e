"""A few algorithms, each in the several ways that people write it."""

import heapq
import itertools
from collections import deque
from dataclasses import dataclass, field


def _turns(costs, pick):
    left, bundles = list(range(len(costs[0]))), [[] for _ in costs]
    for turn in range(len(left)):
        chore = pick(costs[turn % len(costs)], left)
        bundles[turn % len(costs)].append(chore)
        left.remove(chore)
    return bundles


def turns_by_min(costs):
    return _turns(costs, lambda row, left: min(left, key=row.__getitem__))


def turns_by_default_argument(costs, best=min):
    return _turns(costs, lambda row, left: best(left, key=row.__getitem__))


def turns_by_first_of_sorted(costs):
    return _turns(costs, lambda row, left: sorted(left, key=row.__getitem__)[0])


def turns_by_pairs(costs):
    return _turns(costs, lambda row, left: min((row[e], e) for e in left)[1])


def turns_by_nsmallest(costs):
    return _turns(costs, lambda row, left: heapq.nsmallest(1, left, key=row.__getitem__)[0])


def turns_by_loop(costs):
    def cheapest(row, left):
        best = left[0]
        for e in left[1:]:
            if row[e] < row[best]:
                best = e
        return best

    return _turns(costs, cheapest)


def turns_by_rankings(costs):
    rankings = [sorted(range(len(row)), key=row.__getitem__) for row in costs]
    owners = {}
    for turn in range(len(costs[0])):
        owners[next(e for e in rankings[turn % len(costs)] if e not in owners)] = turn % len(costs)
    return [[e for e in owners if owners[e] == i] for i in range(len(costs))]


def _turns_down_queues(queues, m, take):
    owners = {}
    for turn in range(m):
        while (e := take(queues[turn % len(queues)])) in owners:
            pass
        owners[e] = turn % len(queues)
    return [[e for e in owners if owners[e] == i] for i in range(len(queues))]


def turns_by_deques(costs):
    queues = [deque(sorted(range(len(row)), key=row.__getitem__)) for row in costs]
    return _turns_down_queues(queues, len(costs[0]), lambda queue: queue.popleft())


def turns_by_tuples(costs):
    queues = [iter(tuple(sorted(range(len(row)), key=row.__getitem__))) for row in costs]
    return _turns_down_queues(queues, len(costs[0]), next)


def turns_by_heaps(costs):
    heaps = [[(cost, e) for e, cost in enumerate(row)] for row in costs]
    for heap in heaps:
        heapq.heapify(heap)
    return _turns_down_queues(heaps, len(costs[0]), lambda heap: heapq.heappop(heap)[1])


def turns_in_a_set(costs):
    left, bundles = set(range(len(costs[0]))), [set() for _ in costs]
    for i in itertools.islice(itertools.cycle(range(len(costs))), len(left)):
        bundles[i] |= {min(left, key=lambda e: costs[i][e])}
        left = left - bundles[i]
    return bundles


@dataclass
class _Agent:
    costs: list
    bundle: list = field(default_factory=list)

    def take_from(self, left):
        self.bundle.append(min(left, key=self.costs.__getitem__))
        left.remove(self.bundle[-1])


def turns_of_objects(costs):
    agents, left = [_Agent(row) for row in costs], list(range(len(costs[0])))
    for agent in itertools.islice(itertools.cycle(agents), len(left)):
        agent.take_from(left)
    return [agent.bundle for agent in agents]


def envy_cycles_by_networkx(costs):
    import networkx as nx

    bundles = [[] for _ in costs]
    for e in range(len(costs[0])):
        while True:
            graph = nx.empty_graph(len(costs), create_using=nx.DiGraph)
            for i, row in enumerate(costs):
                prices = [sum(row[f] for f in bundle) for bundle in bundles]
                if min(prices) < prices[i]:
                    graph.add_edge(i, prices.index(min(prices)))
            if content := [i for i, degree in graph.out_degree if not degree]:
                break
            moves = {i: bundles[j] for i, j in nx.find_cycle(graph)}
            bundles = [moves.get(i, bundle) for i, bundle in enumerate(bundles)]
        bundles[content[0]].append(e)
    return bundles


def longest_first_by_index(costs):
    loads, bundles = [0] * len(costs), [[] for _ in costs]
    for cost, e in sorted(zip(costs[0], itertools.count()), reverse=True):
        i = loads.index(min(loads))
        loads[i] += cost
        bundles[i].append(e)
    return bundles


def longest_first_by_sorting_again(costs):
    row, bins = costs[0], [[0, []] for _ in costs]
    for e in sorted(range(len(row)), key=row.__getitem__, reverse=True):
        bins.sort(key=lambda entry: entry[0])
        bins[0][0] += row[e]
        bins[0][1].append(e)
    return [items for _, items in bins]


def cut_and_choose_by_names(costs):
    cutter, chooser = ({f"chore {e}": cost for e, cost in enumerate(row)} for row in costs)

    def price(table, pile):
        return sum([table.get(name) for name in pile])

    piles = [set(), set()]
    for name in sorted(set(cutter), key=cutter.get, reverse=True):
        min(piles, key=lambda pile: price(cutter, pile)).add(name)
    piles.sort(key=lambda pile: price(chooser, pile), reverse=True)
    return [{int(name.split()[1]) for name in pile} for pile in piles]


def best_split_by_states(costs):
    """Dynamic programming over a set of states, each a load and the items that make it up."""
    states = {(0, ())}
    for e, cost in enumerate(costs[0]):
        grown = set()
        for load, items in states:
            grown.add((load, items))
            grown.add((load + cost, (*items, e)))
        states = grown
    _, mine = min((max(load, sum(costs[0]) - load), items) for load, items in states)
    return [mine, [e for e in range(len(costs[0])) if e not in mine]]
