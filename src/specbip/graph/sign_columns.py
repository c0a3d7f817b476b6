"""Signs that come in a column or attribute of their own, in files and in memory alike."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from specbip._core.csr import Floats
from specbip.errors import InputError
from specbip.graph.column_names import named_sign, plain
from specbip.graph.rules import SIGN_CHOICES, Rules

BARE_SIGNS = {"+": 1.0, "-": -1.0, "\N{MINUS SIGN}": -1.0}
# Enough cells to tell what kind of column they are from.
SAMPLE_CELLS = 100

_SIGN_WORD = re.compile(
    r"(?i)(activat|inhibit|repress|stimulat|(up|down)\W?regulat).*"
    r"|pos(itive)?|neg(ative)?|friend(ly)?|foe|enemy|hostile|(dis)?trust"
)


class Column(NamedTuple):
    """One value per edge, parsed only if it is needed."""

    name: str
    label: str  # as a message calls it
    cell: Callable[[int], Any]  # of one edge; "" where it is missing
    values: Callable[[], Floats]  # NaN for what is neither a number nor a sign


def signed_number(value: Any) -> float:
    if isinstance(value, str) and value.strip() in BARE_SIGNS:
        return BARE_SIGNS[value.strip()]
    try:
        return math.nan if isinstance(value, str) and "_" in value else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def is_sign_word(word: str) -> bool:
    return bool(_SIGN_WORD.fullmatch(word))


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha()


def words_fault(what: str) -> str:
    return (
        f"{what}, which is no sign; write +1 and -1, or + and -, in place of the words, as with "
        "frame['sign'] = frame['type'].map({'activation': 1, 'inhibition': -1}), "
        "or leave out signs (--signs) if the edges have none"
    )


def column_of(name: str, label: str, cells: Callable[[], Sequence[Any]]) -> Column:
    """`cells` must be cheap to call again."""
    return Column(
        name,
        label,
        lambda edge: "" if (cell := cells()[edge]) is None else cell,
        lambda: np.fromiter(map(signed_number, cells()), np.float64),
    )


def with_signs(
    weights: Floats | None,
    origin: str | None,
    others: list[Column],
    n_edges: int,
    rules: Rules,
    fail: Callable[[int, str], InputError] = lambda _, message: InputError(message),
) -> tuple[Floats | None, str | None]:
    """The weights and where they came from, once any signs among the other columns are applied.

    Weights of which some are negative have their signs already.
    """
    if not rules.reads_weights or (weights is not None and (weights < 0).any()):
        return weights, origin
    names = [column.name for column in others]
    at = named_sign(names)
    if at is None and (rules.signs or weights is None):
        at = next((at for at, name in enumerate(names) if plain(name) == "rating"), None)
    if at is None:
        if rules.signs:
            _refuse_words(others, n_edges, fail, any_word=weights is None)
        return weights, origin
    column = others[at]
    signs = column.values()
    if not rules.signs:
        if (signs < 0).any():
            edge = int((signs < 0).argmax())
            raise fail(edge, f"{column.label} has a negative sign; {SIGN_CHOICES}")
        return weights, origin
    if (faulty := ~np.isfinite(signs)).any():
        edge = int(faulty.argmax())
        if isinstance(cell := column.cell(edge), str) and cell:
            raise fail(edge, words_fault(f"{column.label} holds {cell[:40]!r}"))
        raise fail(edge, f"{column.label} lacks an edge's sign; fill it in, or drop the edge")
    if weights is None:
        return signs, column.label
    rules.check_coding(signs)
    return weights * np.sign(signs), f"{origin or 'those given'}, and the signs from {column.label}"


def _refuse_words(
    columns: list[Column], n_edges: int, fail: Callable[[int, str], InputError], *, any_word: bool
) -> None:
    """With no numbers to take the signs from, the user must have meant a column of words."""
    for telling in (is_sign_word, _is_word) if any_word else (is_sign_word,):
        for column in columns:
            for edge in range(min(n_edges, SAMPLE_CELLS)):
                if isinstance(cell := column.cell(edge), str) and telling(cell):
                    raise fail(edge, words_fault(f"{column.label} holds {cell[:40]!r}"))
