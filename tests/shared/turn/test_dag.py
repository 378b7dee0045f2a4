import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphs import all_paths, weighted_dags
from tonfall.turn import CycleError, Dag


@given(weighted_dags())
def test_posteriors_equal_those_from_listing_every_path(case):
    dag, weights = case
    masses = {path: math.exp(sum(weights[edge] for edge in path)) for path in all_paths(dag)}
    through = [sum(mass for path, mass in masses.items() if edge in path) for edge in range(len(weights))]
    assert dag.posteriors(weights) == pytest.approx([mass / sum(masses.values()) for mass in through])


@given(weighted_dags())
def test_no_path_beats_the_best_path(case):
    dag, weights = case
    best = tuple(dag.best_paths(weights).path())
    scores = {path: sum(weights[edge] for edge in path) for path in all_paths(dag)}
    assert scores[best] == pytest.approx(max(scores.values()))


@given(weighted_dags())
def test_posteriors_alone_give_the_same_posteriors_back(case):
    dag, weights = case
    posteriors = dag.posteriors(weights)
    assert dag.posteriors(dag.weights(posteriors)) == pytest.approx(posteriors)


@given(st.floats(1e3, 1e6))
def test_huge_negative_scores_do_not_underflow(depth):
    shares = Dag(2, [0, 0], [1, 1]).posteriors([-depth, -depth - math.log(3)])
    assert shares == pytest.approx([0.75, 0.25])


def test_a_cycle_is_reported_by_an_edge_that_lies_on_it():
    with pytest.raises(CycleError) as raised:
        Dag(5, [3, 0, 1, 2, 2], [4, 1, 2, 1, 3])
    assert raised.value.edge in (2, 3)
