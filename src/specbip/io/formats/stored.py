"""The graph of a matrix that a binary file holds."""

from dataclasses import replace
from typing import Any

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
        graph = _graph(matrix, request)
    except InputError as error:
        raise InputError(f"{label}: {error}") from error
    names = range(first, first + graph.n_nodes)
    notes = replace(graph.notes, remarks=(*remarks, *graph.notes.remarks))
    return Graph._of(Built(graph._csr, notes, graph._conflicts), names, graph.signs)


def _graph(matrix: Any, request: Request) -> Graph:
    return Graph(
        matrix,
        weighted=request.weighted,
        combine=request.combine,
        signs=request.signs,
        two_mode=request.two_mode,
    )


def _check_weights(matrix: sparse.coo_array, label: str, first: int, request: Request) -> None:
    if (faulty := request.faulty(matrix.data)).any():
        at = faulty.argmax()
        raise InputError(
            f"{label}: entry ({matrix.row[at] + first}, {matrix.col[at] + first}) is "
            f"{matrix.data[at]:g}, which {value_fault(matrix.data[at], request)}"
        )
