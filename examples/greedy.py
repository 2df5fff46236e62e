def allocate(costs):
    """Dearest item first, to whoever would then pay least."""
    bundles = [[] for _ in costs]
    loads = [0] * len(costs)
    items = range(len(costs[0]))
    for e in sorted(items, key=lambda e: -max(row[e] for row in costs)):
        i = min(range(len(costs)), key=lambda i: loads[i] + costs[i][e])
        bundles[i].append(e)
        loads[i] += costs[i][e]
    return bundles
