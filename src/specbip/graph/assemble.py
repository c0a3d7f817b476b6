"""From a list of edges to a symmetric matrix with sorted rows."""

import math
from itertools import product

import numpy as np

from specbip._core.csr import Csr, Floats, Ints, Nodes
from specbip._runtime.jit import kernel

# With more, the places that a pass of the radix sort writes to no longer fit the cache.
MAX_DIGIT_BITS = 11


def assemble(n: int, sources: Nodes, targets: Nodes, weights: Floats | None, *, add: bool) -> Csr:
    """Drop loops and direction; a repeated pair adds its weights, or keeps the largest.

    The ends must lie in `range(n)`, and the weights be positive. None stands for all ones.
    """
    sources, targets = (np.require(ends, np.int32, ["C", "W"]) for ends in (sources, targets))
    if weights is None and not add:
        return _pattern(n, sources, targets)
    given = (
        np.ones(len(sources)) if weights is None else np.require(weights, np.float64, ["C", "W"])
    )
    lower = Csr(np.zeros(n + 1, np.int32), np.empty(len(sources), np.int32), np.empty(len(sources)))
    _bucket_by_larger_end(sources, targets, given, lower)
    counts = np.zeros(n + 1, np.int32)
    _merge_repeats(lower, add, np.full(n, -1, np.int32), counts[1:])
    indptr = np.cumsum(counts, dtype=np.int32)
    graph = Csr(indptr, np.empty(indptr[-1], np.int32), np.empty(indptr[-1]))
    _mirror(lower, graph, indptr[:-1] + lower.degrees)
    return graph


def is_assembled(matrix: Csr) -> bool:
    """Whether a matrix with sorted rows is already symmetric, with no loop and no stored zero."""
    return _is_assembled(matrix, matrix.indptr[:-1].copy())


def _pattern(n: int, sources: Nodes, targets: Nodes) -> Csr:
    """With no weights to carry along, sorting the pairs beats the cache misses of buckets."""
    keys = np.empty(2 * len(sources), np.int64)
    _pair_up(sources, targets, keys)
    keys = _sorted_pairs(keys, int(n).bit_length())
    indptr, indices = np.zeros(n + 1, np.int32), np.empty(len(keys), np.int32)
    count = _distinct(keys, indptr[1:], indices)
    weights = keys.view(np.float64)[:count]  # the keys are done with, and fresh memory is slow
    weights[:] = 1
    if count < 0.9 * len(keys):
        indices, weights = indices[:count].copy(), weights.copy()
    return Csr(np.cumsum(indptr, dtype=np.int32), indices[:count], weights)


def _sorted_pairs(keys: Ints, id_bits: int) -> Ints:
    """A radix sort. numpy's own is as fast on most processors, but 5 times slower on AMD Zen 4."""
    digits = max(math.ceil(id_bits / MAX_DIGIT_BITS), 1)
    width = math.ceil(id_bits / digits)
    spare = np.empty_like(keys)
    for end, digit in product((0, 32), range(digits)):
        _sort_by_digit(keys, end + digit * width, np.zeros(1 << width, np.int64), spare)
        keys, spare = spare, keys
    return keys


@kernel
def _sort_by_digit(keys: Ints, shift: int, cursor: Ints, ordered: Ints) -> None:
    mask = len(cursor) - 1
    for key in keys:
        cursor[key >> shift & mask] += 1
    filled = 0
    for digit in range(len(cursor)):
        cursor[digit], filled = filled, filled + cursor[digit]
    for key in keys:
        digit = key >> shift & mask
        ordered[cursor[digit]] = key
        cursor[digit] += 1


@kernel
def _pair_up(sources: Nodes, targets: Nodes, keys: Ints) -> None:
    for edge in range(len(sources)):
        keys[2 * edge] = np.int64(sources[edge]) << 32 | targets[edge]
        keys[2 * edge + 1] = np.int64(targets[edge]) << 32 | sources[edge]


@kernel
def _distinct(keys: Ints, degrees: Nodes, indices: Nodes) -> int:
    count, previous = 0, -1
    for key in keys:
        row, column = key >> 32, key & 0xFFFFFFFF
        if key != previous and row != column:
            degrees[row] += 1
            indices[count], previous = column, key
            count += 1
    return count


@kernel
def _bucket_by_larger_end(sources: Nodes, targets: Nodes, given: Floats, lower: Csr) -> None:
    indptr, indices, weights = lower
    for edge in range(len(sources)):
        if sources[edge] != targets[edge]:
            indptr[max(sources[edge], targets[edge])] += 1
    for node in range(1, len(indptr)):
        indptr[node] += indptr[node - 1]
    for edge in range(len(sources) - 1, -1, -1):
        if sources[edge] != targets[edge]:
            row = max(sources[edge], targets[edge])
            indptr[row] -= 1
            indices[indptr[row]] = min(sources[edge], targets[edge])
            weights[indptr[row]] = given[edge]


@kernel
def _merge_repeats(lower: Csr, add: bool, slot: Nodes, degrees: Nodes) -> None:
    indptr, indices, weights = lower
    filled = 0
    for row in range(len(slot)):
        start = filled
        for entry in range(indptr[row], indptr[row + 1]):
            column = indices[entry]
            seen = slot[column]
            if seen < start:
                slot[column] = filled
                indices[filled], weights[filled] = column, weights[entry]
                degrees[column] += 1
                filled += 1
            elif add:
                weights[seen] += weights[entry]
            else:
                weights[seen] = max(weights[seen], weights[entry])
        indptr[row] = start
        degrees[row] += filled - start
    indptr[len(slot)] = filled


@kernel
def _mirror(lower: Csr, graph: Csr, cursor: Nodes) -> None:
    """Transposing sorts: first the lower triangle into the upper, then the upper back."""
    indptr, indices, weights = graph
    for row in range(len(cursor)):
        for entry in range(lower.indptr[row], lower.indptr[row + 1]):
            column = lower.indices[entry]
            indices[cursor[column]], weights[cursor[column]] = row, lower.weights[entry]
            cursor[column] += 1
    for row in range(len(cursor)):
        cursor[row] = indptr[row]
    for row in range(len(cursor)):
        for entry in range(cursor[row], indptr[row + 1]):
            column = indices[entry]
            indices[cursor[column]], weights[cursor[column]] = row, weights[entry]
            cursor[column] += 1


@kernel
def _is_assembled(matrix: Csr, cursor: Nodes) -> bool:
    indptr, indices, weights = matrix
    for row in range(len(cursor)):
        for entry in range(cursor[row], indptr[row + 1]):
            column = indices[entry]
            mirror = cursor[column]
            if column <= row or weights[entry] == 0 or mirror == indptr[column + 1]:
                return False
            if indices[mirror] != row or weights[mirror] != weights[entry]:
                return False
            cursor[column] += 1
    return True
