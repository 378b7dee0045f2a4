"""N-best lists merged into a graph that has their hypotheses as its paths, and no others."""

import math
from dataclasses import dataclass, field, replace

from tonfall_ingest.lattice import Arc, Lattice

Hypotheses = list[tuple[float, Lattice]]
"""Single paths, each with its log score."""


@dataclass
class _Prefix:
    """A node of the tree of all the hypotheses' beginnings."""

    arc: Arc
    mass: float = -math.inf
    """The log of the summed scores of the hypotheses that begin so."""
    children: dict[object, "_Prefix"] = field(default_factory=dict)
    node: int = 0


def merge(lists: list[Hypotheses]) -> Lattice:
    """The lists follow one another in time. Hypotheses share their common beginnings and endings."""
    lattice = Lattice([lists[0][0][1].times[0] and min(path.times[0] or 0.0 for _, path in lists[0])], [])
    node = 0
    for hypotheses in lists:
        node = _append(lattice, node, hypotheses)
    warnings = [warning for hypotheses in lists for warning in hypotheses[0][1].warnings]
    lattice.warnings = list({warning.code: warning for warning in reversed(warnings)}.values())
    return lattice


def _append(lattice: Lattice, start: int, hypotheses: Hypotheses) -> int:
    """Add the list after the node, and return its last node."""
    ends = [time for _, path in hypotheses if (time := path.times[-1]) is not None]
    prefixes = _tree(hypotheses, lattice.times[start], max(ends, default=None))
    nodes: dict[object, int] = {}
    for prefix in reversed(prefixes):
        weights = {key: round(child.mass - prefix.mass, 9) for key, child in prefix.children.items()}
        future = frozenset((key, weights[key], child.node) for key, child in prefix.children.items())
        if prefix is prefixes[0]:
            prefix.node = start
        elif (prefix.arc.end, future) in nodes:
            prefix.node = nodes[prefix.arc.end, future]
            continue
        else:
            prefix.node = nodes[prefix.arc.end, future] = len(lattice.times)
            lattice.times.append(prefix.arc.end)
        lattice.arcs += [
            replace(child.arc, source=prefix.node, target=child.node, weight=weights[key])
            for key, child in prefix.children.items()
        ]
    return prefixes[-1].node


def _tree(hypotheses: Hypotheses, opening: float | None, closing: float | None) -> list[_Prefix]:
    """Parents come before their children, and the last is a leaf."""
    prefixes = [_Prefix(Arc(0, 0, "!NULL", spoken=False))]
    for score, path in hypotheses:
        first, last = path.times[0], path.times[-1]
        pause = [Arc(0, 0, "<sil>", False, opening, first)] if (first or 0.0) > (opening or 0.0) else []
        prefix = prefixes[0]
        prefix.mass = _add(prefix.mass, score)
        for arc in [*pause, *path.arcs, Arc(0, 0, "!NULL", False, last, closing)]:
            # A hypothesis's own !NULL is not the one that ends it.
            key = (arc.word, arc.start, arc.end, arc.source == arc.target)
            if key not in prefix.children:
                prefixes.append(prefix.children.setdefault(key, _Prefix(arc)))
            prefix = prefix.children[key]
            prefix.mass = _add(prefix.mass, score)
    return prefixes


def _add(one: float, other: float) -> float:
    return max(one, other) + math.log1p(math.exp(-abs(one - other)))
