import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import csr, matrix, small_graphs
from scipy import optimize, sparse

from specbip._core.matching import crown, maximum_matching
from specbip._runtime.control import Control
from specbip.bounds.groups import core_bound
from specbip.search.independent import reductions, swaps


def best_set(adjacency):
    """By networkx's exact search for a clique of the complement."""
    complement = nx.complement(nx.from_numpy_array(np.asarray(adjacency)))
    return np.isin(np.arange(len(adjacency)), nx.max_weight_clique(complement, None)[0])


def is_independent(adjacency, chosen):
    return not adjacency[chosen][:, chosen].any()


def check_loses_nothing(adjacency, reduction):
    lifted = reduction.lift(best_set(reduction.core.to_scipy().toarray()))
    assert is_independent(adjacency, lifted)
    assert lifted.sum() == best_set(adjacency).sum()


@given(small_graphs(max_nodes=32))
def test_the_reductions_lose_nothing_and_the_bound_holds(adjacency):
    reduction = reductions.reduce(csr(adjacency), Control())
    check_loses_nothing(adjacency, reduction)
    assert core_bound(reduction.core) >= best_set(reduction.core.to_scipy().toarray()).sum()


@pytest.mark.parametrize("rule", ["domination", "folding", "relaxation"])
@given(adjacency=small_graphs(max_nodes=24))
def test_each_rule_alone_loses_nothing(rule, adjacency):
    reduction = reductions.Reduction(csr(adjacency), np.arange(len(adjacency)), [])
    if rule == "folding":
        reduction.fold()
    else:
        reduction.apply(getattr(reductions, f"_by_{rule}"))
    check_loses_nothing(adjacency, reduction)


@given(small_graphs(max_nodes=30, min_nodes=2))
def test_the_crown_solves_the_linear_relaxation(adjacency):
    ones, zeros = crown(csr(adjacency), maximum_matching(csr(adjacency)))
    first, second = np.nonzero(np.triu(adjacency))
    rows = np.eye(len(adjacency))[first] + np.eye(len(adjacency))[second]
    limits = {"A_ub": sparse.csr_array(rows), "b_ub": np.ones(len(rows)), "bounds": (0, 1)}
    best = -optimize.linprog(-np.ones(len(adjacency)), **limits).fun
    assert (len(adjacency) + ones.sum() - zeros.sum()) / 2 == pytest.approx(best)


@given(small_graphs(max_nodes=40), st.integers(0, 99))
def test_walks_and_combinations_keep_a_set_independent_and_maximal(adjacency, seed):
    graph, random = csr(adjacency), np.random.default_rng(seed)
    start = swaps.greedy(graph, random.permutation(graph.n))
    walked = swaps.shake(graph, start, 0.3, 1e4, random, Control())
    combined = swaps.combine(graph, start, walked)
    for chosen in (start, walked, combined):
        assert np.array_equal(chosen, adjacency @ chosen == 0)
    assert combined.sum() >= max(start.sum(), walked.sum())


def test_one_node_is_swapped_for_two():
    graph = csr(matrix(nx.path_graph(3)))
    middle = np.array([False, True, False])
    assert swaps.shake(graph, middle, 1e-3, 1e3, np.random.default_rng(0), Control()).sum() == 2
