"""A matrix written out as a table, with or without names for its rows and columns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from specbip._core.csr import Floats, Mask
from specbip.errors import InputError
from specbip.graph import Graph
from specbip.graph.column_names import named_ends
from specbip.io.formats.edges import Edges, nonzero_cells
from specbip.io.tables.dialect import split_table
from specbip.io.tables.header import MAX_TITLE_ROWS
from specbip.io.tables.lookalikes import EDGE_COLUMNS
from specbip.io.tables.table import table_text
from specbip.io.text.decoding import shown
from specbip.io.text.fields import BLANKS, Fields, Rows
from specbip.io.text.numbers import any_numbers, is_number
from specbip.io.text.request import Request, option
from specbip.io.text.unpack import File


class _Grid(NamedTuple):
    body: Rows
    row_names: list[str]  # empty where there are none
    column_names: list[str]
    width: int

    @property
    def is_square(self) -> bool:
        return len(self.body) == self.width

    @property
    def names_match(self) -> bool:
        distinct = set(self.row_names)
        return self.row_names == self.column_names or (
            len(distinct) == len(self.row_names) == self.width
            and distinct == set(self.column_names)
        )

    def cells(self) -> tuple[Fields, Edges]:
        """The cells that are not empty, and their rows and columns."""
        cells, counts = self.body.tails(int(bool(self.row_names)))
        rows = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        firsts = np.cumsum(counts, dtype=np.int32) - counts
        columns = np.arange(len(cells), dtype=np.int32) - firsts[rows]
        return cells[~cells.empty], Edges(rows, columns).only(~cells.empty)

    def dense(self) -> Floats:
        cells, places = self.cells()
        matrix = np.zeros((len(self.body), self.width))
        matrix[places.sources, places.targets] = any_numbers(cells)
        return matrix


def read(file: File, request: Request) -> Graph:
    text, request = table_text(file, request)
    rows, delimiter = split_table(text, file.suffix, request)
    if len(table := _below_title(rows)) < 2:
        raise InputError(f"{rows.text.label}: holds no matrix; check that it is the right file")
    return _to_graph(rows, _grid(table, request.header), delimiter, request)


def read_if_matrix(rows: Rows, delimiter: str, request: Request) -> Graph | None:
    """The graph of a table that can hardly be anything but an adjacency matrix."""
    table = _below_title(rows)
    if len(table) < 3 or abs(len(table) - int(table.widths.max())) > 1:
        return None
    grid = _grid(table, request.header)
    if not grid.is_square or named_ends(table.cells(0)) or not _is_adjacency(grid):
        return None
    rows.text.remarks.append(
        f"read the table as an adjacency matrix; if it lists edges, give {option('source')} "
        f"and {option('target')}"
    )
    return _to_graph(rows, grid, delimiter, request)


def _below_title(rows: Rows) -> Rows:
    titles = 0
    while titles < min(len(rows), MAX_TITLE_ROWS) and rows.widths[titles] == 1:
        if is_number(rows.cells(titles)[0]):
            break
        titles += 1
    return rows[titles:]


def _grid(rows: Rows, header: bool | None) -> _Grid:
    first, heads = rows.cells(0), rows.column(0).strings()
    width = int(rows.widths.max())
    if not (_names_columns(first, heads[1:], width) if header is None else header):
        names = heads if _has_words(heads) else []
        return _Grid(rows, names, [], width - bool(names))
    heads = heads[1:]
    named_rows = _has_words(heads) or not first[0] or width > len(first)
    if not named_rows and (len(heads) == width or len(set(heads)) < len(heads)):
        return _Grid(rows[1:], [], first, width)
    # R, and any writer that parts cells by blanks, leaves no cell above the rows' names.
    no_corner = first[0] and (width > len(first) or first == heads)
    names = first if no_corner else first[1:]
    return _Grid(rows[1:], heads, names, len(names))


def _has_words(cells: list[str]) -> bool:
    """Mostly, so that one faulty value does not change how the table is read."""
    return 2 * sum(bool(cell) and not is_number(cell) for cell in cells) > len(cells)


def _names_columns(first: list[str], heads: list[str], width: int) -> bool:
    if _has_words(first[1:]):
        return True
    if len(set(first)) < len(first):
        return False
    if not first[0] or (first == heads and width > len(first) > 2):
        return True
    if first[1:] == heads and (not is_number(first[0]) or len(heads) >= EDGE_COLUMNS):
        return True
    return len(heads) == width and first == [str(column) for column in range(width)]


def _is_adjacency(grid: _Grid) -> bool:
    if (grid.body.widths > grid.width + bool(grid.row_names)).any():
        return False
    named = bool(grid.row_names and grid.column_names)
    if named and grid.names_match and (_has_words(grid.row_names) or grid.width > EDGE_COLUMNS):
        return not _has_words(grid.body[:2].tails(1)[0].strings())
    if grid.width < 3 or np.isnan(matrix := grid.dense()).any():
        return False
    hollow, symmetric = not matrix.diagonal().any(), bool((matrix == matrix.T).all())
    if grid.names_match if named else grid.width > EDGE_COLUMNS:
        return hollow or symmetric
    return hollow and symmetric


def _to_graph(rows: Rows, grid: _Grid, delimiter: str, request: Request) -> Graph:
    text = rows.text
    if len(rows) > len(grid.body) + bool(grid.column_names):
        text.remarks.append(f"skipped the title {shown(text.line(rows.offset(0)))}")
    _check_widths(grid, delimiter)
    cells, edges = grid.cells()
    cells.refuse(
        np.isnan(any_numbers(cells)),
        "the cell {} is not a number; write 0 or nothing where there is no edge",
    )
    nonzero, weights = nonzero_cells(cells, request, comma_is_likely=delimiter == ";")
    unread = 0 if request.reads_weights else int(nonzero.sum())
    edges = replace(edges.only(nonzero), weights=weights, unread=unread)
    height = len(grid.body)
    if request.two_mode or not _is_one_mode(grid):
        names = (
            *(grid.row_names or range(1, height + 1)),
            *(grid.column_names or range(height + 1, height + grid.width + 1)),
        )
        edges = replace(edges, targets=edges.targets + height)
        return edges.to_graph(names, text, request, first_mode=height)
    if grid.row_names != grid.column_names and grid.names_match:
        positions = {name: at for at, name in enumerate(grid.row_names)}
        order = np.array([positions[name] for name in grid.column_names], np.int32)
        edges = replace(edges, targets=order[edges.targets])
    labels = tuple(grid.row_names or grid.column_names) or range(1, height + 1)
    return edges.without_mirror_images(symmetric=False).to_graph(labels, text, request)


def _check_widths(grid: _Grid, delimiter: str) -> None:
    """Between blanks an empty cell leaves no trace; elsewhere it leaves its delimiter."""
    full, body = grid.width + bool(grid.row_names), grid.body
    faulty: Mask = body.widths != full if delimiter == BLANKS else body.widths > full
    if delimiter != BLANKS and body.widths[-1] < full and (body.widths[:-1] == full).all():
        line = body.text.content[body.offset(-1) : body.text.line_end(body.offset(-1))]
        faulty[-1] = line.count(delimiter.encode()) < full - 1 and delimiter != "\t"
    body.refuse(faulty, f"{{}} does not have {grid.width:,} cells; mend it, or get the whole file")
    if grid.row_names:
        body.refuse(body.column(0).empty, "{} has no name, as the other rows do; add one")


def _is_one_mode(grid: _Grid) -> bool:
    if not grid.row_names or not grid.column_names or grid.names_match:
        return grid.is_square
    if grid.is_square and _is_adjacency(grid):  # as where R renames the columns to V1, V2, ...
        grid.body.text.remarks.append(
            "took each column for the node of its row, though their names differ; "
            f"keep them apart with {option('two_mode', 'True')}"
        )
        return True
    if not set(grid.row_names).isdisjoint(grid.column_names):
        raise grid.body.error(
            0,
            "the rows and the columns share some names but not all; get the whole file, give "
            f"each node a row and a column, or keep them apart with {option('two_mode', 'True')}",
        )
    return False
