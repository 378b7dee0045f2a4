"""What ingest does with any format: building and pruning the graph."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphs import all_paths, weighted_dags
from tonfall import analyse
from tonfall_ingest.graph.pruning import prune


@given(weighted_dags(), st.integers(1, 12))
def test_pruning_keeps_the_best_path_and_only_whole_paths_within_the_budget(case, budget):
    dag, weights = case
    paths = dag.best_paths(weights)
    kept = set(prune(paths, dag.posteriors(weights), budget))
    assert kept >= set(paths.path())
    assert len(kept) <= max(budget, len(paths.path()))
    assert kept == {edge for path in all_paths(dag) if kept.issuperset(path) for edge in path}


@given(weighted_dags(), st.lists(st.sampled_from(["ja", "GRÜN", "geht's", "<sil>", "<äh>"]), min_size=15))
def test_any_graph_survives_being_written_and_read(case, labels):
    dag, weights = case
    arcs = list(zip(dag.sources, dag.targets, labels, weights, strict=False))
    lines = [f"I={node} t={node / 4}" for node in range(dag.size)]
    lines += [f'J={n} S={s} E={e} W="{word}" a={score!r}' for n, (s, e, word, score) in enumerate(arcs)]
    first = analyse(lattice="\n".join(lines).encode(), density=100, stop_after="ingest")
    read = [(4 * edge.start, 4 * edge.end, edge.word, edge.acoustic) for edge in first.graph.edges]
    assert sorted(read) == [(*arc[:3], pytest.approx(arc[3], abs=1e-4)) for arc in sorted(arcs)]
    again = analyse(lattice=first.model_dump_json().encode(), density=100, stop_after="ingest")
    assert again.graph.nodes == first.graph.nodes
    for old, new in zip(first.graph.edges, again.graph.edges, strict=True):
        assert vars(new) == vars(old) | {"posterior": pytest.approx(old.posterior, abs=1e-4)}


@pytest.mark.parametrize(("density", "size"), [(None, 26), (2, 4)])
def test_pruning_keeps_the_likeliest_rivals_up_to_the_density(density, size):
    links = [f"J={2 * n + s} S={s} E={s + 1} W=w{n} a={-n}" for n in range(30) for s in (0, 1)]
    slf = "\n".join(["I=0 t=0", "I=1 t=1", "I=2 t=2", *links]).encode()
    edges = analyse(lattice=slf, stop_after="ingest", density=density).graph.edges
    assert sorted(edge.word for edge in edges) == sorted(2 * [f"w{n}" for n in range(size // 2)])
    assert sum(edge.posterior for edge in edges) == pytest.approx(2, abs=1e-4)
