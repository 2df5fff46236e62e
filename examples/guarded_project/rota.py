"""A project's own allocator. It knows nothing of choreproof."""


def take_turns(costs):
    """Agents take turns to pick the chore that they mind least."""
    left = list(range(len(costs[0])))
    bundles = [[] for _ in costs]
    for turn in range(len(left)):
        agent = turn % len(costs)
        chore = min(left, key=lambda e: costs[agent][e])
        bundles[agent].append(chore)
        left.remove(chore)
    return bundles
