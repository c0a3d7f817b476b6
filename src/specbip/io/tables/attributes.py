"""The dicts that networkx writes behind each edge, as in `a b {'weight': 2}`."""

import re

import numpy as np

from specbip._core.csr import Mask
from specbip.io.text.fields import Fields, Rows


def has_attributes(rows: Rows) -> bool:
    return int(rows.widths[0]) > 2 and rows.cells(0)[2].startswith(("{}", "{'"))


def names(rows: Rows) -> list[str]:
    """Of the first row's attributes."""
    return re.findall(r"'([^']+)': ", rows.text.line(rows.offset(0)))


def attribute(rows: Rows, name: str) -> tuple[Fields, Mask]:
    """The values of one attribute, and which rows have it."""
    line_ends = rows.fields.ends[np.cumsum(rows.widths) - 1]
    closed = rows.text.array[line_ends - 1] == ord("}")
    rows.refuse(
        ~closed | ~rows.column(2).begin_with(b"{"),
        "expected two nodes and a dict of attributes but found {}; mend the line",
    )
    key = re.escape(f"'{name}': ".encode())
    pattern = re.compile(key + rb"(?:np\.\w+\()?([^,})\n]*)")
    matches = pattern.finditer(rows.text.content, rows.text.line_start(rows.offset(0)))
    spans = np.array([match.span(1) for match in matches], np.int64).reshape(-1, 2)
    owners = np.searchsorted(rows.starts, spans[:, 0], side="right") - 1
    inside = spans[:, 0] <= line_ends[owners]  # not in a comment below the row
    owners, firsts = np.unique(owners[inside], return_index=True)
    given = np.zeros(len(rows), np.bool_)
    given[owners] = True
    return Fields(rows.text, spans[inside, 0], spans[inside, 1])[firsts], given
