"""The graph of a matrix that a binary file holds."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from specbip.errors import InputError
from specbip.graph import Graph
from specbip.graph.rules import Built, value_fault
from specbip.io.text.request import Request


def to_graph(
    matrix: Any, label: str, request: Request, *, first: int, remarks: tuple[str, ...] = ()
) -> Graph:
    """Rows and nodes are numbered from `first`, as in the program that saved them."""
    if request.reads_weights and matrix.ndim == 2 and matrix.dtype.kind in "if":
        _check_weights(matrix.tocoo(), label, first, request)
    try:
        if request.two_mode and matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]:
            graph = _two_mode(matrix, request)
        else:
            graph = _graph(matrix, request)
    except InputError as error:
        raise InputError(f"{label}: {error}") from error
    names = range(first, first + graph.n_nodes)
    notes = replace(graph.notes, remarks=(*remarks, *graph.notes.remarks))
    return Graph._of(Built(graph._csr, notes, graph._conflicts), names, graph.signs)


def _graph(matrix: Any, request: Request) -> Graph:
    return Graph(matrix, weighted=request.weighted, combine=request.combine, signs=request.signs)


def _check_weights(matrix: sparse.coo_array, label: str, first: int, request: Request) -> None:
    if (faulty := request.faulty(matrix.data)).any():
        at = faulty.argmax()
        raise InputError(
            f"{label}: entry ({matrix.row[at] + first}, {matrix.col[at] + first}) is "
            f"{matrix.data[at]:g}, which {value_fault(matrix.data[at], request)}"
        )


def _two_mode(matrix: sparse.sparray, request: Request) -> Graph:
    """A spare column makes the matrix rectangular, so that the usual rules apply; then it goes."""
    n = matrix.shape[0]
    entries = matrix.tocoo()
    entries.resize((n, n + 1))
    graph = _graph(entries, request)
    built = Built(graph._csr.subgraph(np.arange(2 * n)), graph.notes)
    return Graph._of(built, range(2 * n), graph.signs)
