"""Planted graphs as shuffled text edge lists, written in pieces so that any size fits in memory."""

import gzip
from pathlib import Path

import numpy as np

MEAN_DEGREE = 10
NOISE = 0.01
# Rows formatted at once: a few dozen megabytes.
PIECE_ROWS = 1 << 20

# The header, the prefix of a node's number, the delimiter, and whether weights follow.
STYLES = {
    "integers": (b"", b"", b" ", False),
    "names": (b"source,target\n", b"n", b",", False),
    "weights": (b"", b"", b"\t", True),
}


def write_planted(path: Path, edges: int, style: str, seed: int) -> int:
    """Independent rows, so they come shuffled. Returns the weight inside the planted sides."""
    header, prefix, delimiter, weighted = STYLES[style]
    random = np.random.default_rng(seed)
    half = max(edges // MEAN_DEGREE, 2)
    ids = random.permutation(2 * half).astype(np.int32).reshape(2, half)
    inside = 0
    with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as file:
        file.write(header)
        for done in range(0, edges, PIECE_ROWS):
            count = min(PIECE_ROWS, edges - done)
            sides, noisy = random.integers(0, 2, count), random.random(count) < NOISE
            sources, targets = (
                _digits(ids[side, random.integers(0, half, count)])
                for side in (sides, sides ^ ~noisy)
            )
            columns: list[bytes | np.ndarray] = [prefix, sources, delimiter + prefix, targets]
            weights = random.integers(1, 10, count) if weighted else np.ones(count, np.int8)
            inside += int(weights[noisy].sum())
            if weighted:
                columns += [delimiter, _digits(weights)]
            file.write(_lines([*columns, b"\n"], count))
    return inside


def _digits(numbers: np.ndarray) -> np.ndarray:
    """A row of characters for each number, with NUL in place of leading zeros."""
    width = len(str(numbers.max()))
    table = np.empty((width, len(numbers)), np.uint8)
    for place in range(width):
        table[-1 - place] = (numbers % 10 + ord("0")) * ((numbers > 0) | (place == 0))
        numbers = numbers // 10
    return table.T


def _lines(columns: list[bytes | np.ndarray], count: int) -> bytes:
    tables = [
        np.tile(np.frombuffer(c, np.uint8), (count, 1)) if isinstance(c, bytes) else c
        for c in columns
    ]
    return np.hstack(tables).tobytes().replace(b"\0", b"")
