"""The text of a table, from a plain file or from a sheet of a workbook."""

from dataclasses import replace

from specbip.io.detect import is_workbook
from specbip.io.text.decoding import Text, decode
from specbip.io.text.request import Request
from specbip.io.text.unpack import File


def table_text(file: File, request: Request) -> tuple[Text, Request]:
    """A sheet settles the request's delimiter."""
    if not is_workbook(file):
        return decode(file, request.encoding), request
    from specbip.io.tables.sheet import sheet_text

    text, delimiter = sheet_text(file, request)
    return text, replace(request, delimiter=delimiter or request.delimiter)
