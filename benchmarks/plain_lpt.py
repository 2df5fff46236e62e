"""Algorithm 2 as a user would write it: no `choose`, and ties go to the first."""


def allocate(costs):
    n, m = len(costs), len(costs[0])
    bundles = [[] for _ in range(n)]
    costly = [e for e in range(m) if all(row[e] > 0 for row in costs)]
    loads = [0] * n
    for e in sorted(costly, key=lambda e: costs[0][e], reverse=True):
        j = min(range(n), key=lambda j: loads[j])
        bundles[j].append(e)
        loads[j] += costs[0][e]

    remaining = [e for e in range(m) if e not in costly]
    last = [None] * n
    for i, row in enumerate(costs):
        j = min(range(n), key=lambda j: sum(row[e] for e in bundles[j]))
        bundles[j] += [e for e in remaining if row[e] == 0]
        remaining = [e for e in remaining if row[e] != 0]
        last[j] = i

    unmodified = [bundles[j] for j in range(n) if last[j] is None]
    return [bundles[last.index(i)] if i in last else unmodified.pop() for i in range(n)]
