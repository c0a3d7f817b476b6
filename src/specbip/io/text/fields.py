"""Text split into rows of fields. A field is a pair of offsets: no string is made until asked."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specbip._core.csr import Mask
from specbip._runtime.jit import kernel
from specbip.errors import InputError
from specbip.io.text.decoding import Bytes, Text, shown

Offsets = NDArray[np.int32]
Selection = slice | NDArray[Any]

BLANKS = " "  # as a delimiter: any run of spaces and tabs
TAB, NEWLINE, SPACE, QUOTE = b'\t\n "'
# What a byte at the start of a line means.
_DATA, _COMMENT, _COMMENT_IF_ALONE = range(3)
# Why a field that opens with a quote has no closing one.
_NEVER_CLOSED, _PARTLY_QUOTED = -1, -2


@dataclass(frozen=True)
class Fields:
    """Stretches of a text, without the blanks and quotes around them."""

    text: Text
    starts: Offsets
    ends: Offsets

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Selection) -> "Fields":
        starts, ends = (np.ascontiguousarray(side[which]) for side in (self.starts, self.ends))
        return Fields(self.text, starts, ends)

    @property
    def empty(self) -> Mask:
        return np.equal(self.starts, self.ends)

    def begin_with(self, characters: bytes) -> Mask:
        return np.isin(self.text.array[self.starts], list(characters))

    @property
    def quoted(self) -> Mask:
        return np.equal(self.text.array[self.starts - 1], QUOTE)  # before the start comes "\n"

    def strings(self) -> list[str]:
        content = self.text.content
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        strings = [content[start:end].decode() for start, end in spans]
        for position in np.flatnonzero(self.quoted).tolist():
            strings[position] = strings[position].replace('""', '"')
        return strings

    def error(self, position: int, message: str) -> InputError:
        """An error at one field's line; `{}` in the message stands for the field."""
        value = shown(self[position : position + 1].strings()[0])
        return self.text.error(int(self.starts[position]), message.replace("{}", value, 1))

    def refuse(self, faulty: Mask, message: str) -> None:
        if faulty.any():
            raise self.error(int(faulty.argmax()), message)


@dataclass(frozen=True)
class Rows:
    """The lines that hold data. A row's width reaches to its last field that is not empty."""

    fields: Fields
    firsts: Offsets  # each row's first field
    widths: Offsets

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, which: Selection) -> "Rows":
        return Rows(self.fields, self.firsts[which], self.widths[which])

    @property
    def text(self) -> Text:
        return self.fields.text

    def offset(self, row: int) -> int:
        return int(self.fields.starts[self.firsts[row]])

    def cells(self, row: int) -> list[str]:
        return self.fields[self.firsts[row] : self.firsts[row] + self.widths[row]].strings()

    def column(self, position: int) -> Fields:
        """One field of each row; an empty one where the row is too short."""
        short = self.widths <= position
        if not short.any():
            return self.fields[self.firsts + position]
        column = self.fields[np.where(short, self.firsts, self.firsts + position)]
        column.ends[short] = column.starts[short]
        return column

    def pairs(self, first: int, second: int) -> Fields:
        """Two columns in turn, row by row. A table of just these two is not copied."""
        if (first, second) == (0, 1) and (self.widths == 2).all():
            start, stop = self.firsts[0], self.firsts[-1] + 2
            if stop - start == 2 * len(self):
                return self.fields[start:stop]
        left, right = self.column(first), self.column(second)
        starts = np.column_stack((left.starts, right.starts)).ravel()
        return Fields(self.text, starts, np.column_stack((left.ends, right.ends)).ravel())

    def tails(self, position: int) -> tuple[Fields, Offsets]:
        """All fields from a column on, and how many of them each row has."""
        counts = np.maximum(self.widths - position, 0)
        shifts = self.firsts + position - (np.cumsum(counts, dtype=np.int32) - counts)
        which = np.repeat(shifts, counts) + np.arange(counts.sum(), dtype=np.int32)
        return self.fields[which], counts

    def error(self, row: int, message: str) -> InputError:
        """An error at one row; `{}` in the message stands for its line."""
        offset = self.offset(row)
        return self.text.error(offset, message.replace("{}", shown(self.text.line(offset)), 1))

    def refuse(self, faulty: Mask, message: str) -> None:
        if faulty.any():
            raise self.error(int(faulty.argmax()), message)


def split(
    text: Text,
    start: int = 0,
    stop: int | None = None,
    *,
    delimiter: str = BLANKS,
    comments: str = "%#",
    lone_comments: str = "",
    lenient: bool = False,
) -> Rows:
    """Split whole lines, leaving out empty ones and comments.

    `lone_comments` start a comment only when no word is attached, since `#tag` may be a name.
    A quote that never closes is an error, or with `lenient` an ordinary character.
    """
    stop = len(text.content) if stop is None else stop
    roles = np.full(256, _DATA, np.uint8)
    roles[list(lone_comments.encode())] = _COMMENT_IF_ALONE
    roles[list(comments.encode())] = _COMMENT
    lines, room = _count(text.array[start:stop], ord(delimiter))
    starts, ends, bounds = (np.zeros(size, np.int32) for size in (room, room, lines + 1))
    n_rows, unclosed = _split(text.array, start, stop, ord(delimiter), roles, starts, ends, bounds)
    if unclosed >= 0 and not lenient:
        raise text.error(unclosed, "a quote opens here and is not closed; close or remove it")
    bounds = bounds[: n_rows + 1]
    fields = Fields(text, starts[: bounds[-1]], ends[: bounds[-1]])
    return Rows(fields, bounds[:-1], np.diff(bounds))


@kernel
def _count(data: Bytes, delimiter: int) -> tuple[int, int]:
    """The most rows and fields that the text can hold."""
    lines, fields = 0, 0
    for at in range(len(data)):
        lines += data[at] == NEWLINE
        fields += _ends_field(data[at], delimiter)
    return lines, fields


@kernel
def _split(
    data: Bytes,
    at: int,
    stop: int,
    delimiter: int,
    roles: Bytes,
    starts: Offsets,
    ends: Offsets,
    bounds: Offsets,
) -> tuple[int, int]:
    """Every scan ends at a newline, and `data[stop - 1]` is one."""
    n_rows, n_fields, n_kept, unclosed = 0, 0, 0, -1
    while at < stop:
        while _is_padding(data[at], delimiter):
            at += 1
        column = n_fields - bounds[n_rows]
        role = roles[data[at]]
        if role != _DATA and data[at] != NEWLINE:
            after = data[at + 1]
            if column == 0:
                comment = role == _COMMENT or after <= SPACE or roles[after] != _DATA
            else:  # a remark behind an edge
                comment = column >= 2 and delimiter == SPACE and after <= SPACE
            while comment and data[at] != NEWLINE:
                at += 1
        first, last = at, -1
        if data[at] == QUOTE:
            last = _closing_quote(data, at, stop, delimiter)
            if last >= 0:
                first, at = at + 1, last + 1
            elif last == _NEVER_CLOSED and unclosed < 0:
                unclosed = at
        while not _ends_field(data[at], delimiter):
            at += 1
        if last < 0:
            last = at
            while last > first and _is_padding(data[last - 1], delimiter):
                last -= 1
        starts[n_fields], ends[n_fields] = first, last
        n_fields += 1
        if last > first:
            n_kept = n_fields
        if data[at] == NEWLINE:
            n_fields = n_kept
            if n_kept > bounds[n_rows]:
                n_rows += 1
                bounds[n_rows] = n_kept
        at += 1
    return n_rows, unclosed


@kernel
def _closing_quote(data: Bytes, at: int, stop: int, delimiter: int) -> int:
    """Where a quoted field ends. Between blanks it stays on its line and may hold bare quotes."""
    at += 1
    while at < stop and (data[at] != NEWLINE or delimiter != SPACE):
        if data[at] == QUOTE:
            if data[at + 1] == QUOTE and delimiter != SPACE:
                at += 2
                continue
            after = at + 1
            while delimiter != SPACE and _is_padding(data[after], delimiter):
                after += 1
            if _ends_field(data[after], delimiter):
                return at
            if delimiter != SPACE:
                return _PARTLY_QUOTED
        at += 1
    return _NEVER_CLOSED


@kernel
def _is_padding(byte: int, delimiter: int) -> bool:
    return byte == SPACE or (byte == TAB and delimiter != TAB)


@kernel
def _ends_field(byte: int, delimiter: int) -> bool:
    return (byte == delimiter) | (byte == NEWLINE) | ((byte == TAB) & (delimiter == SPACE))
