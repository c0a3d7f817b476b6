import numpy as np
from specbip.spectral.fill import elimination_order

from specbip.generators import planted, planted_grid


def test_the_predicted_work_is_that_of_a_cholesky_factor():
    graph = planted(60, 40, xi=0.06, eta=0.02, weighted=True).graph._csr
    order = elimination_order(graph, np.inf)
    matrix = 10 * np.eye(graph.n) - graph.subgraph(order).to_scipy().toarray()
    work = ((np.count_nonzero(np.linalg.cholesky(matrix), axis=0) - 1) ** 2).sum()
    assert elimination_order(graph, work) is not None
    assert elimination_order(graph, work - 1) is None


def test_a_mesh_is_accepted_and_an_expander_of_its_size_is_not():
    assert elimination_order(planted_grid(140, 140).graph._csr, 5e8) is not None
    assert elimination_order(planted(10_000, 10_000, xi=5e-4).graph._csr, 5e8) is None
