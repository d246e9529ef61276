"""Which mules to hire, so that each piece of a network is visited: weighted set cover.

This is CGCSS-like. Only an outline of that scheme is known to us: greedy, by gain for cost.
"""

from collections.abc import Sequence, Set


def choose_mules(visited: Sequence[Set[int]], costs: Sequence[float]) -> list[int]:
    """Mules that between them visit every piece that any of them does.

    They cost at most 1 + 1/2 + … + 1/d times the least, where one mule visits at most d pieces.
    """
    waiting = set[int]().union(*visited)
    chosen: list[int] = []
    while waiting:
        gains = {mule: len(pieces & waiting) for mule, pieces in enumerate(visited)}
        useful = [mule for mule, gain in gains.items() if gain]
        chosen.append(min(useful, key=lambda mule: (costs[mule] / gains[mule], -gains[mule])))
        waiting -= visited[chosen[-1]]
    # Later choices may have made an early one needless.
    for mule in sorted(chosen, key=lambda each: -costs[each]):
        if visited[mule] <= set[int]().union(*(visited[each] for each in chosen if each != mule)):
            chosen.remove(mule)
    return sorted(chosen)
