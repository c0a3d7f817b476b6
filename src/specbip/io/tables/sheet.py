"""A sheet of an Excel workbook as text with a line for each row, so that CSV's rules apply."""

import re
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO
from itertools import islice
from typing import Any

from specbip._runtime.quiet import ignoring
from specbip.errors import InputError
from specbip.graph.column_names import named_ends
from specbip.io.tables.header import MAX_TITLE_ROWS
from specbip.io.text import limits
from specbip.io.text.decoding import Text, decode, shown
from specbip.io.text.request import Request, chosen_network, option
from specbip.io.text.unpack import File, check_size, refusing_damage

_EDGE_SHEET = re.compile(r"(?i)\b(edge|link|tie|interaction)s?(\b|_|list)")
_BREAKS = re.compile(r"[\t\r\n]+")


def sheet_text(file: File, request: Request) -> tuple[Text, str | None]:
    """The text and its delimiter, which is unknown where whole lines were pasted into a column."""
    try:
        import openpyxl
    except ImportError as error:
        raise InputError(
            f"{file.label}: Excel files need openpyxl; run pip install 'specbip[xlsx]', "
            "or save the sheet as CSV"
        ) from error
    # The warnings are about styles and extensions, which hold no data.
    with refusing_damage(file.label, "an Excel workbook"), ignoring(Warning, "openpyxl"):
        options = {"read_only": True, "data_only": True, "keep_links": False}
        with closing(openpyxl.load_workbook(BytesIO(file.content), **options)) as workbook:
            sheets = workbook.worksheets
            sheet = _chosen(sheets, request, file.label)
            label = f"{file.label}, sheet {shown(sheet.title)}"
            rows = list(_rows(sheet, request.decimal or ".", file))
    is_table = any(len(row) > 1 for row in rows)
    lines = ("\t".join(map(_quoted, row) if is_table else row) for row in rows)
    text = decode(File(label, "", "\n".join(lines).encode(errors="replace")), "utf-8")
    if len(sheets) > 1 and request.network is None:
        text.remarks.append(
            f"read the sheet {shown(sheet.title)}, one of {len(sheets)}; "
            f"pick another with {option('network')}"
        )
    return text, "\t" if is_table else None


def _chosen(sheets: list[Any], request: Request, label: str) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare too few rows, and the rest would be lost
    if request.network is not None:
        return sheets[chosen_network(len(sheets), request, label, [])]
    return max(sheets, key=_promise)


def _promise(sheet: Any) -> tuple[bool, ...]:
    """Signs that a sheet holds the graph, the weightiest first."""
    rows = [[str(value) for value in row] for row in islice(sheet.values, MAX_TITLE_ROWS)]
    named, headed = bool(_EDGE_SHEET.search(sheet.title)), any(map(named_ends, rows))
    return bool(rows), sheet.sheet_state == "visible", named, headed


def _rows(sheet: Any, decimal: str, file: File) -> Iterator[list[str]]:
    limit, size = limits.unpacked_bytes(len(file.content)), 0
    for number, values in enumerate(sheet.values, start=1):
        if number > limits.MAX_SHEET_ROWS:
            raise ValueError(f"more rows than Excel's limit of {limits.MAX_SHEET_ROWS:,}")
        row = ["" if value is None else _written(value, decimal) for value in values]
        size += 8 * len(row) + sum(map(len, row))  # an empty cell still takes a pointer
        check_size(size, limit, file.label)
        yield row


def _written(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    return _BREAKS.sub(" ", str(value)).strip()


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
