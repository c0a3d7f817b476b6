"""Graphs from data frames: a table of edges, or a labelled matrix."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from specbip.errors import InputError
from specbip.graph.column_names import named_ends, names_a_time, plain
from specbip.graph.columns import Advice, AmbiguousColumnsError, Choice, choose_columns, describe
from specbip.graph.frame_columns import Frame, columns_of, is_missing
from specbip.graph.frame_matrix import SAMPLE_ROWS, from_labelled, labelled
from specbip.graph.listings import Listing, node_column, number_as_text, numbered_edges, weights_of
from specbip.graph.rules import Built, Names, Notes, Rules, apply_rules, value_fault
from specbip.graph.sign_columns import column_of, with_signs
from specbip.graph.table_kind import ANNOTATED, Kind, is_annotated_matrix

_IN_MEMORY = Advice(
    ends="Graph.from_edges(frame[source], frame[target])",
    weight="Graph.from_edges(frame, weights=frame[name])",
)


class Picks(NamedTuple):
    """Columns that the user picked, by name or by position, and how they can pick others."""

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    advice: Advice = _IN_MEMORY


def from_frame(
    source: Any,
    rules: Rules,
    *,
    names: Iterable[Hashable] | None = None,
    two_mode: bool = False,
    picks: Picks | None = None,
) -> tuple[Built, Names]:
    """`names` lists the nodes of a table of edges, and renames those of a matrix."""
    frame, picks = columns_of(source), picks or Picks()
    table = labelled(frame)
    kind = table.kind() if picks[:3] == (None, None, None) else Kind.EDGES
    if kind is Kind.UNCLEAR:
        raise InputError(
            "this may be a matrix or a table of edges; for a matrix, move any column of "
            "row names to the index and give Graph(frame.to_numpy()), with two_mode=True if rows "
            "and columns are different nodes; "
            f"for edges, pick the ends with {picks.advice.ends}"
        )
    if kind is Kind.MATRIX:
        built, labels = from_labelled(table, rules, two_mode=two_mode)
        remark = f"read the table as a matrix; if it lists edges, give {picks.advice.ends}"
        if not frame.across:
            notes = replace(built.notes, remarks=(remark, *built.notes.remarks))
            built = built._replace(notes=notes)
        return built, labels if names is None else tuple(names)
    labels, ends, weights, notes = _listing(frame, None, names, rules, two_mode, picks)
    return apply_rules(len(labels), *ends, weights, rules, notes), labels


def from_edge_frame(
    source: Any, weights: Any, names: Iterable[Hashable] | None, rules: Rules, *, two_mode: bool
) -> Listing:
    frame = columns_of(source)
    table = labelled(frame)
    # With no gap in two or three columns, the caller's word that they list edges decides.
    is_matrix = len(table.rows) and weights is None and table.kind() is Kind.MATRIX
    if is_matrix and (frame.across or len(table.body.keys) > 3 or not table.cells().all()):
        raise InputError(
            "this looks like a matrix; give it to Graph(frame), "
            f"or if it does list edges, pick the ends with {_IN_MEMORY.ends}"
        )
    return _listing(frame, weights, names, rules, two_mode, Picks())


def _listing(
    frame: Frame,
    given: Any,
    names: Iterable[Hashable] | None,
    rules: Rules,
    two_mode: bool,
    picks: Picks,
) -> Listing:
    frame = _without_row_labels(frame)
    if len(frame.keys) < 2:
        raise InputError("a table of edges needs two columns of nodes; add the other")
    header = frame.header
    choice = _choose(frame, rules, two_mode, picks, lone_number=given is None)
    first, second = (_nodes(frame, at) for at in choice.ends)
    remarks = [line for line in choice.remarks if given is None or picks.advice.weight not in line]

    weight, origin = choice.weight if given is None else None, None
    values = None if given is None else weights_of(given, rules, "the column of weights")
    if weight is not None:
        origin = describe(weight, header)
        values = weights_of(frame.columns[weight], rules, origin)
        if (faulty := rules.faulty(values)).any():
            bad = values[faulty.argmax()]
            raise InputError(f"{origin} holds {bad:g}, which {value_fault(bad, rules)}")
    # Weights that the caller picked are theirs to judge, unless signs are asked for.
    judged = rules.signs or (given is None and picks.weight is None)
    others = [
        column_of(header[at], describe(at, header), cache(frame.columns[at].tolist))
        for at in range(len(header))
        if judged and at not in (*choice.ends, weight)
    ]
    listing = numbered_edges(first, second, values, names, two_mode=two_mode)
    if not two_mode and names is None and (twin := number_as_text(listing.names)):
        listing = numbered_edges(_as_text(first), _as_text(second), values, None, two_mode=False)
        remarks.append(f"took numbers and their text, such as {twin} and {twin!r}, as one node")
    values, origin = with_signs(values, origin, others, len(first), rules)
    notes = Notes(weight_column=origin, first_mode=listing.notes.first_mode, remarks=tuple(remarks))
    return listing._replace(weights=values, notes=notes)


def _without_row_labels(frame: Frame) -> Frame:
    """An index with no name holds an end only where the columns cannot do without it."""
    if not frame.levels or any(frame.header[: frame.levels]):
        return frame
    rest = frame.without_first(frame.levels)
    index = frame.columns[frame.levels - 1][:SAMPLE_ROWS]
    if len(rest.keys) < 2:
        return rest if frame.levels == 1 and index.dtype.kind in "iu" else frame
    numeric = sum(column.dtype.kind in "iuf" for column in rest.columns)
    needed = (
        index.dtype.kind == "O" and len(rest.keys) - numeric < 2 and not named_ends(rest.header)
    )
    if (
        needed
        and frame.levels < 3
        and (frame.levels == 2 or set(_texts(index)) & set(_texts(rest.columns[0])))
    ):
        return frame._replace(keys=[*("source", "target")[: frame.levels], *rest.keys])
    return rest


def _choose(
    frame: Frame, rules: Rules, two_mode: bool, picks: Picks, *, lone_number: bool
) -> Choice:
    header = frame.header
    source, target, weight = (_find(wanted, header) for wanted in picks[:3])
    if (source, target) == (None, None) and (len(header) == 2 or _index_holds_ends(frame)):
        source, target = 0, 1
    sample = [_texts(column) for column in frame.columns]
    if (source, target, weight) == (None, None, None) and is_annotated_matrix(header, sample):
        raise InputError(f"{ANNOTATED}, or if it lists edges, give {picks.advice.ends}")
    try:
        choice = choose_columns(
            header,
            sample,
            source=source,
            target=target,
            weight=weight,
            lone_number=lone_number,
            two_mode=two_mode,
            signs=rules.signs is not None,
            reads_weights=rules.reads_weights,
            advice=picks.advice,
        )
    except AmbiguousColumnsError as error:
        raise InputError(f"{error}; pick the ends with {picks.advice.ends}") from None
    if max(choice.ends) >= len(header) or len({*choice.ends, choice.weight}) < 3:
        raise InputError("the source, target and weight must be three columns; pick others")
    return choice


def _index_holds_ends(frame: Frame) -> bool:
    """As after grouping by two columns and adding up the rest."""
    if frame.levels != 2 or named_ends(frame.header):
        return False
    numeric = all(column.dtype.kind in "biuf" for column in frame.columns[2:])
    return len(frame.keys) == 3 or (numeric and not any(map(names_a_time, frame.header[:2])))


def _find(wanted: str | int | None, header: list[str]) -> int | None:
    if wanted is None:
        return None
    for spell in (str, plain) if isinstance(wanted, str) else ():
        if spell(str(wanted)) in (names := [spell(name) for name in header]):
            return names.index(spell(str(wanted)))
    if str(wanted).isdecimal() and int(wanted) < len(header):
        return int(wanted)
    raise InputError(
        f"there is no column {wanted!r}; give one of {', '.join(map(repr, header))}, "
        f"or a position from 0 to {len(header) - 1}"
    )


def _texts(column: NDArray[Any]) -> list[str]:
    """The first cells, as a file would have them."""
    return ["" if is_missing(cell) else str(_whole(cell)) for cell in column[:SAMPLE_ROWS]]


def _whole(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float | np.floating) and cell.is_integer() else cell


def _nodes(frame: Frame, at: int) -> NDArray[Any]:
    return node_column(frame.columns[at], describe(at, frame.header), frame.keys[at])


def _as_text(column: NDArray[Any]) -> NDArray[Any]:
    cells = map(_whole, column.tolist())
    return np.fromiter((str(c) if isinstance(c, int | float) else c for c in cells), object)
