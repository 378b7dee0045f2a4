"""From an utterance as read to the Turn's graph: one start, one end, acyclic, pruned, with posteriors."""

from collections.abc import Sequence

from tonfall.turn import CycleError, Dag, Edge, Graph, Node
from tonfall_ingest.graph.pruning import prune
from tonfall_ingest.graph.vocabulary import respell_terms
from tonfall_ingest.lattice import Arc, Lattice, Source
from tonfall_ingest.text.spelling import standard_spelling

Times = list[float | None]
_JITTER = 0.05  # seconds that a link may run backwards: Sphinx-4 rounds a word's start and end differently


def build_graph(lattice: Lattice, source: Source) -> Graph:
    """Uses the lattice up: its arcs are changed in place, since there can be a million."""
    lattice = pruned(lattice, source)
    arcs, times = lattice.arcs, lattice.times
    letters = "".join(arc.word for arc in arcs if arc.spoken and arc.word[0] != "<").replace("ß", "")
    cased = not letters.isupper()
    posteriors = _dag(len(times), arcs).posteriors([arc.weight for arc in arcs])
    edges = [
        _edge(number, arc, posterior, source.language, cased=cased)
        for number, (arc, posterior) in enumerate(zip(arcs, posteriors, strict=True))
    ]
    graph = Graph(nodes=[Node(id=node, time=time) for node, time in enumerate(times)], edges=edges)
    if source.options.vocabulary:
        respell_terms(graph, source.options.vocabulary, source.language)
    return graph


def has_words(lattice: Lattice) -> bool:
    """Whether the best path has. All that ranks a path must be in the arcs' weights."""
    path = _dag(len(lattice.times), lattice.arcs).best_paths([arc.weight for arc in lattice.arcs]).path()
    return any(lattice.arcs[edge].spoken for edge in path)


def pruned(lattice: Lattice, source: Source) -> Lattice:
    """Connected, with its nodes in order, and with all that ranks a path in the arcs' weights."""
    source.check_size(len(lattice.arcs))
    dag, arcs, times = _connected(lattice, source)
    given = [arc.posterior for arc in arcs if arc.posterior is not None]
    if len(given) == len(arcs):
        for arc, weight in zip(arcs, dag.weights(given), strict=True):
            arc.weight = weight + lattice.missing_acoustic_weight * (arc.acoustic or 0.0)
            arc.posterior = None
    weights = [arc.weight for arc in arcs]
    paths = dag.best_paths(weights)
    spoken = sum(arcs[edge].spoken for edge in paths.path())
    kept = prune(paths, dag.posteriors(weights), int(source.options.density * max(1, spoken)))
    return _renumbered([arcs[edge] for edge in kept], times)


def _dag(size: int, arcs: Sequence[Arc]) -> Dag:
    return Dag(size, [arc.source for arc in arcs], [arc.target for arc in arcs])


def _connected(lattice: Lattice, source: Source) -> tuple[Dag, list[Arc], Times]:
    """The arcs on a path from the start to the end. Several of either, at one time, become one."""
    arcs, times = lattice.arcs, lattice.times
    try:
        dag = _dag(len(times), arcs)
    except CycleError as cycle:
        reason = "the lattice has a cycle through this link; a word graph has none (is it a grammar network?)"
        raise source.fault(reason, arcs[cycle.edge].line) from None
    _repair_times(lattice, source)
    linked = [node for node in dag.order if dag.incoming[node] or dag.outgoing[node]]
    firsts = [node for node in linked if not dag.incoming[node]]
    lasts = [node for node in linked if not dag.outgoing[node]]
    starts, ends = (
        _extreme_nodes(lattice.start, firsts, times, -1),
        _extreme_nodes(lattice.end, lasts, times, +1),
    )
    if len(linked) == dag.size and len(firsts) == len(lasts) == 1 and (starts, ends) == ({*firsts}, {*lasts}):
        return dag, arcs, times
    reached = set(starts)
    for node in dag.order:
        if node in reached:
            reached.update([dag.targets[edge] for edge in dag.outgoing[node]])
    useful = reached & ends
    for node in reversed(dag.order):
        if node in useful:
            useful.update(reached & {dag.sources[edge] for edge in dag.incoming[node]})
    kept = [arc for arc in arcs if arc.source in useful and arc.target in useful]
    if not kept:
        raise source.fault("no path leads from the lattice's start to its end; links are missing")
    starts, ends = starts & useful, ends & useful
    merged = dict.fromkeys(starts, min(starts)) | dict.fromkeys(ends, min(ends))
    nodes = [node for node in sorted(useful) if merged.get(node, node) == node]
    numbers = {node: number for number, node in enumerate(nodes)}
    numbers |= {node: numbers[one] for node, one in merged.items()}
    for arc in kept:
        arc.source, arc.target = numbers[arc.source], numbers[arc.target]
    return _dag(len(nodes), kept), kept, [times[node] for node in nodes]


def _repair_times(lattice: Lattice, source: Source) -> None:
    repaired = []
    for arc in lattice.arcs:
        if arc.start is not None and arc.end is not None and arc.end < arc.start:
            if arc.start - arc.end > _JITTER:
                reason = f"{arc.word!r} starts at {arc.start} s and ends before, at {arc.end} s"
                raise source.fault(reason, arc.line)
            arc.end = arc.start
            repaired.append(arc.line)
    if repaired:
        lattice.warnings.append(source.times_repaired(repaired))


def _extreme_nodes(named: int | None, candidates: list[int], times: Times, direction: int) -> set[int]:
    if named is not None:
        return {named}
    rank = {node: direction * (times[node] or 0.0) for node in candidates}
    outermost = max(rank.values())
    return {node for node in candidates if rank[node] == outermost}


def _renumbered(arcs: list[Arc], times: Times) -> Lattice:
    """Drop unused nodes, number the rest so that every arc leads upwards, and sort the arcs likewise."""
    dag = _dag(len(times), arcs)
    order = [node for node in dag.order if dag.incoming[node] or dag.outgoing[node]]
    by_time = sorted(order, key=lambda node: times[node] or 0.0)
    numbers = {node: number for number, node in enumerate(by_time)}
    if all(numbers[arc.source] < numbers[arc.target] for arc in arcs):
        order = by_time
    numbers = {node: number for number, node in enumerate(order)}
    for arc in arcs:
        arc.source, arc.target = numbers[arc.source], numbers[arc.target]
    arcs.sort(key=lambda arc: arc.source)
    return Lattice([times[node] for node in order], arcs)


def _edge(number: int, arc: Arc, posterior: float, language: str, *, cased: bool) -> Edge:
    fields = {"acoustic": arc.acoustic, "lm": arc.lm, **(arc.fields or {})}
    if arc.spoken and not fields.get("normal"):
        fields["normal"] = standard_spelling(arc.word, language, cased=cased, dotted=arc.dotted)
    return Edge(
        id=number,
        source=arc.source,
        target=arc.target,
        word=arc.word,
        kind="word" if arc.spoken else "nonword",
        start=arc.start,
        end=arc.end,
        posterior=float(f"{posterior:.6g}"),
        **fields,
    )
