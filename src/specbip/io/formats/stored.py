"""The graph of a matrix that a binary file holds."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from specbip.errors import InputError
from specbip.graph import Graph
from specbip.io.text.request import UNWEIGHTED, Request


def to_graph(
    matrix: Any, label: str, request: Request, *, first: int, remarks: tuple[str, ...] = ()
) -> Graph:
    """Rows and nodes are numbered from `first`, as in the program that saved them."""
    if request.weighted and matrix.ndim == 2 and matrix.dtype.kind in "if":
        _check_weights(matrix.tocoo(), label, first)
    try:
        if request.two_mode and matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]:
            graph = _two_mode(matrix, request)
        else:
            graph = Graph(matrix, weighted=request.weighted, combine=request.combine)
    except InputError as error:
        raise InputError(f"{label}: {error}") from error
    names = range(first, first + graph.n_nodes)
    return Graph._of(graph._csr, names, replace(graph.notes, remarks=remarks))


def _check_weights(matrix: sparse.coo_array, label: str, first: int) -> None:
    if (faulty := ~np.isfinite(matrix.data) | (matrix.data < 0)).any():
        at = faulty.argmax()
        raise InputError(
            f"{label}: entry ({matrix.row[at] + first}, {matrix.col[at] + first}) is "
            f"{matrix.data[at]:g}, but weights must be finite and not negative; mend it, "
            f"or ignore them with {UNWEIGHTED}"
        )


def _two_mode(matrix: sparse.sparray, request: Request) -> Graph:
    """A spare column makes the matrix rectangular, so that the usual rules apply; then it goes."""
    n = matrix.shape[0]
    entries = matrix.tocoo()
    entries.resize((n, n + 1))
    graph = Graph(entries, weighted=request.weighted, combine=request.combine)
    return Graph._of(graph._csr.subgraph(np.arange(2 * n)), range(2 * n), graph.notes)
