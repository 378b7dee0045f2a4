"""Random acyclic graphs, and brute force on them."""

from hypothesis import strategies as st

from tonfall.turn import Dag


@st.composite
def weighted_dags(draw):
    size = draw(st.integers(2, 7))
    pairs = st.lists(st.integers(0, size - 1), min_size=2, max_size=2, unique=True).map(sorted)
    edges = [(node, node + 1) for node in range(size - 1)] + draw(st.lists(pairs, max_size=9))
    weights = draw(st.lists(st.floats(-6, 0), min_size=len(edges), max_size=len(edges)))
    return Dag(size, *zip(*edges, strict=True)), weights


def all_paths(dag, node=0):
    if node == dag.size - 1:
        return [()]
    leaving = [edge for edge, source in enumerate(dag.sources) if source == node]
    return [(edge, *rest) for edge in leaving for rest in all_paths(dag, dag.targets[edge])]
