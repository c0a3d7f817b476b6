import numpy as np
from hypothesis import given
from oracles import lapack_null_space, small_graphs
from specbip.spectral.elimination import eliminate

from specbip import Graph


@given(small_graphs(max_nodes=25))
def test_lifted_vectors_span_the_null_space(adjacency):
    elimination = eliminate(Graph(adjacency)._csr)
    core = elimination.core.to_scipy().toarray()
    inner = lapack_null_space(core) if len(core) else np.empty((0, 0))
    free = elimination.free_nodes
    vectors = np.zeros((len(adjacency), inner.shape[1] + len(free)))
    vectors[elimination.core_nodes, : inner.shape[1]] = inner
    vectors[free, inner.shape[1] :] = np.eye(len(free))

    elimination.lift(vectors, 1e-9)

    assert np.allclose(adjacency @ vectors, 0)
    assert np.linalg.matrix_rank(vectors) == lapack_null_space(adjacency).shape[1]
    assert (elimination.core.degrees >= 2).all()


def test_rows_that_are_multiples_are_twins():
    block = np.array([[1, 2, 5], [0.1, 0.2, 0.5], [3, 6, 15], [1, 2, 4], [2, 1, 1]])
    assert eliminate(Graph(block)._csr).free_nodes.tolist() == [1, 2]
