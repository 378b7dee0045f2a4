"""Pruning by posterior, to a set number of edges."""

from collections.abc import Sequence

from tonfall.turn import BestPaths


def prune(paths: BestPaths, posteriors: Sequence[float], budget: int) -> list[int]:
    """The best path, and then the likeliest edges, each with the best way to and from what is kept.

    The best path stays even if it alone is over the budget. Every kept edge lies on a kept path.
    """
    dag = paths.dag
    if len(posteriors) <= budget:
        return list(range(len(posteriors)))
    kept = set(paths.path())
    nodes = {dag.start} | {dag.targets[edge] for edge in kept}
    for edge in sorted(range(len(posteriors)), key=posteriors.__getitem__, reverse=True):
        room = budget - len(kept)
        if room <= 0:
            break
        added = [edge]
        while (node := dag.sources[added[-1]]) not in nodes and len(added) <= room:
            added.append(paths.into[node])
        added.reverse()
        while (node := dag.targets[added[-1]]) not in nodes and len(added) <= room:
            added.append(paths.out_of[node])
        if len(added) <= room:
            kept.update(added)
            nodes.update(dag.targets[edge] for edge in added)
    return sorted(kept)
