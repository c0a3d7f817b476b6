"""The columns of a text table in which its signs may be."""

from functools import cache, partial

from specbip._core.csr import Floats
from specbip.graph.columns import describe
from specbip.graph.sign_columns import Column, column_of, is_sign_word, words_fault
from specbip.io.tables import attributes
from specbip.io.tables.columns import Columns
from specbip.io.text.decoding import shown
from specbip.io.text.fields import Rows
from specbip.io.text.numbers import signed_numbers


def among_columns(rows: Rows, header: list[str], used: Columns) -> list[Column]:
    names = header or [""] * int(rows.widths[0])
    return [
        Column(name, describe(at, header), partial(_cell, rows, at), partial(_values, rows, at))
        for at, name in enumerate(names)
        if at not in used
    ]


def among_attributes(rows: Rows, weight: str) -> list[Column]:
    return [
        column_of(name, f"attribute {name!r}", cache(partial(_attribute_cells, rows, name)))
        for name in attributes.names(rows)
        if name != weight
    ]


def refuse_sign_words(rows: Rows, cells: list[list[str]]) -> None:
    """As in `a inhibits b` and `a b inhibition`, which would else be refused for their shape."""
    for column in (1, 2):
        if all(len(row) == 3 and is_sign_word(row[column]) for row in cells):
            raise rows.error(
                0, words_fault(f"{describe(column, [])} holds {shown(cells[0][column])}")
            )


def _cell(rows: Rows, column: int, row: int) -> str:
    return "".join(rows.cells(row)[column : column + 1])


def _values(rows: Rows, column: int) -> Floats:
    return signed_numbers(rows.column(column))


def _attribute_cells(rows: Rows, name: str) -> list[str]:
    values, given = attributes.attribute(rows, name)
    words = iter(values.strings())
    return [next(words).strip("'") if has_one else "" for has_one in given.tolist()]
