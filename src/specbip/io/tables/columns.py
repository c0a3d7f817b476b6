"""Which columns of a table hold an edge's ends and its weight."""

import re
from typing import NamedTuple

from specbip.graph.column_names import ITEM, named_ends, named_sign, named_weight, paired, plain
from specbip.graph.sign_columns import BARE_SIGNS
from specbip.io.text.decoding import shown
from specbip.io.text.fields import Rows
from specbip.io.text.numbers import is_count, is_number
from specbip.io.text.request import Request, option

# Unix times from 1990 to 2040, which temporal networks put where others put a weight.
TIMESTAMPS = range(631_152_000, 2_208_988_800)

_INDEX_NAMES = {"id", "index", "edge", "edgeid", "suid"}
# Above the row labels of pandas and R, which may repeat.
_NO_NAME = re.compile(r"(unnamed\d+|level\d)?")
LINK_TYPE = re.compile(r"(interaction|relation(ship)?|predicate|edge|link)?(type)?")


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def names_the_ends(rows: Rows, among_first: int) -> bool:
    return any(map(named_ends, rows[:among_first].table()))


def describe(column: int, header: list[str]) -> str:
    named = column < len(header) and header[column]
    return f"column {shown(header[column])}" if named else f"column {column} (counted from 0)"


def choose(rows: Rows, cells: list[list[str]], header: list[str], request: Request) -> Columns:
    """`cells` holds the first of the rows as strings."""
    source, target, weight = (
        _find(name, getattr(request, name), header, rows) for name in ("source", "target", "weight")
    )
    if source is None or target is None:
        guesses = _likely_ends(cells, header, {source, target, weight})
        source = guesses.pop(0) if source is None else source
        target = guesses.pop(0) if target is None else target
        if _ends_are_in_doubt(cells, header, source, target):
            rows.text.remarks.append(
                f"took {describe(source, header)} and {describe(target, header)} as the ends; "
                f"pick others with {option('source')} and {option('target')}"
            )
        if "weight" in map(plain, header[source:][:1] + header[target:][:1]):
            raise rows.error(
                0,
                f"only one column beside the weight holds nodes; add the other, "
                f"or name both with {option('source')} and {option('target')}",
            )
    if len({source, target, weight}) < 3:
        raise rows.error(0, "the source, target and weight must be three columns; pick others")
    if not request.two_mode and any(re.match(ITEM, plain(name)) for name in header[target:][:1]):
        rows.text.remarks.append(
            f"took equal ids in {describe(source, header)} and {describe(target, header)} as one "
            f"node; keep them apart with {option('two_mode', 'True')}"
        )
    if weight is None:
        weight = _likely_weight(rows, cells, header, (source, target), request)
    return Columns(source, target, weight)


def _find(name: str, wanted: str | int | None, header: list[str], rows: Rows) -> int | None:
    if wanted is None:
        return None
    if isinstance(wanted, str):
        if wanted in header:
            return header.index(wanted)
        if plain(wanted) in (names := [plain(cell) for cell in header]):
            return names.index(plain(wanted))
    width = max(len(header), int(rows.widths.max()))
    if is_count(str(wanted)) and int(wanted) < width:
        return int(wanted)
    choices = f"one of {', '.join(map(shown, header))}, or " if header else ""
    raise rows.error(
        0,
        f"there is no column {wanted!r}; for {name} give {choices}a position from 0 to {width - 1}",
    )


def _likely_ends(cells: list[list[str]], header: list[str], taken: set[int | None]) -> list[int]:
    """Columns that are still free, the likeliest first."""
    filled = sorted({at for row in cells for at, cell in enumerate(row) if cell})
    others = [at for at in filled if at not in (named_weight(header), named_sign(header))]
    if header:
        spare = [at for at in others if at < len(header) and _is_no_end(at, cells, header)]
        others = [at for at in others if at not in spare[: max(len(others) - 2, 0)]]
    elif _counts_rows(cells) and not any(is_number(cell) for row in cells for cell in row[1:3]):
        others = others[1:]
    ranked = [*(named_ends(header) or ()), *others, *filled, *range(4)]
    return [at for at in dict.fromkeys(ranked) if at not in taken]


def _is_no_end(column: int, cells: list[list[str]], header: list[str]) -> bool:
    name = plain(header[column])
    if _NO_NAME.fullmatch(name) or LINK_TYPE.fullmatch(name):
        return True
    return column == 0 and name in _INDEX_NAMES and len({row[0] for row in cells}) == len(cells)


def _counts_rows(cells: list[list[str]]) -> bool:
    """Whether the first of three or more columns runs 0, 1, 2, ... or 1, 2, 3, ..."""
    first = int(cells[0][0] == "1")
    numbered = all(len(row) > 2 and row[0] == str(at) for at, row in enumerate(cells, first))
    return numbered and len(cells) > 2


def _ends_are_in_doubt(cells: list[list[str]], header: list[str], source: int, target: int) -> bool:
    if header:
        several = len(paired([plain(name) for name in header])) > 1
        used = (source, target, named_weight(header), named_sign(header))
        # As in `enzyme,target,source`, where `source` says where the row came from.
        passed_over = any(
            at not in used and not _is_no_end(at, cells, header)
            for at in range(min(max(source, target), len(header)))
        )
        return several or (len(header) > 2 and (passed_over or not named_ends(header)))
    if _counts_rows(cells):  # a row index, unless the third column is plainly a weight
        thirds = {row[2] for row in cells}
        if source > 0 or (len(thirds) > 1 and all(map(is_count, thirds))):
            return True
    return len(cells[0]) > 3 and not _holds_times([row[-1] for row in cells])


def _holds_times(values: list[str]) -> bool:
    return bool(values) and all(is_count(value) and int(value) in TIMESTAMPS for value in values)


def _likely_weight(
    rows: Rows, cells: list[list[str]], header: list[str], ends: tuple[int, int], request: Request
) -> int | None:
    remarks = rows.text.remarks
    remedy = f"take weights from a column with {option('weight')}"
    if [name for name in header if name] == ["0", "1", "2"]:
        header = []  # pandas' stand-ins say no more than no header does
    if header:
        if (column := named_weight(header, ends)) is not None:
            # BioGRID has a score for only a few interactions, and each on a scale of its own.
            if plain(header[column]) != "score" or all(row[column:][:1] != ["-"] for row in cells):
                return column
            remarks.append(f"ignored {describe(column, header)}, which has gaps; {remedy}")
            return None
        unused = [at for at, name in enumerate(header) if name and at not in ends]
        if request.signs and named_sign(header, ends) is not None:
            return None
        for at in unused if request.signs else ():  # elsewhere they may be strands of DNA
            if _holds_signs([row[at] for row in cells if len(row) > at], request):
                return at
        if unused and request.reads_weights:
            remarks.append(f"found no column named like a weight; {remedy}")
        return None
    column = max(ends) + 1
    values = [row[column] for row in cells if len(row) > column]
    if rows.widths.max() <= column:
        return None
    if _holds_signs(values, request):
        return column
    if _holds_times(values):
        remarks.append(f"ignored {describe(column, header)}, which looks like times; {remedy}")
    elif values and not any(map(is_number, values)) and not any(map(_is_odd_number, values)):
        remarks.append(f"ignored {describe(column, header)}, which holds no numbers; {remedy}")
    else:
        return column
    return None


def _holds_signs(values: list[str], request: Request) -> bool:
    """Unless signs are asked for, dashes alone are taken for gaps."""
    kinds = set(values)
    return kinds <= BARE_SIGNS.keys() and len(kinds) > (0 if request.signs else 1)


def _is_odd_number(value: str) -> bool:
    """Meant as a weight, so that it is refused and not passed over."""
    return bool(re.fullmatch(r"(?i)[+-]?(nan|inf|infinity|[\d.,]+(e[+-]?\d+)?)", value))
