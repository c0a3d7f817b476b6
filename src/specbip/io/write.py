"""Results to files: whole or not at all."""

import csv
import io
import json
import os
import re
import secrets
import stat
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from specbip.errors import InputError

Columns = dict[str, NDArray[Any]]

# A spreadsheet runs a cell that starts like this, unless it is a plain number.
_FORMULA = re.compile(r"(?![+-]\d+(\.\d*)?\Z)(\s*[=+\-@]|[\t\r])")


def checked(path: str | os.PathLike[str], endings: Sequence[str]) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"{path!r} is not a path; give a file's name")
    if Path(path).suffix.lower() not in endings:
        raise InputError(f"{path}: the ending picks the format; use {', '.join(endings)}")
    return Path(path)


def write_table(path: Path, names: Mapping[str, Sequence[Hashable]], numbers: Columns) -> None:
    """Columns of names and then of numbers, as CSV or TSV."""
    columns = [map(_as_text, column) for column in names.values()]
    with replacing_text(path) as file:
        writer = csv.writer(file, delimiter="," if path.suffix.lower() == ".csv" else "\t")
        writer.writerow((*names, *numbers))
        writer.writerows(zip(*columns, *(c.tolist() for c in numbers.values()), strict=True))


def write_array(path: Path, array: NDArray[Any]) -> None:
    with replacing(path) as file:
        np.save(file, array)


def write_partition(path: Path, values: list[int]) -> None:
    """Pajek's .clu: a number per node, with no names."""
    with replacing_text(path) as file:
        file.write(f"*Vertices {len(values)}\r\n")
        file.writelines(f"{value}\r\n" for value in values)


def write_record(path: Path, record: dict[str, Any]) -> None:
    with replacing_text(path) as file:
        file.write(json.dumps(record) + "\n")


def write_matrix(path: Path, matrix: sparse.csr_array, comment: str) -> None:
    from scipy.io import mmwrite

    with replacing(path) as file:
        mmwrite(file, sparse.coo_array(matrix), comment=f" {comment}", symmetry="symmetric")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the path's place only once it is complete."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".specbip-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from error
    finally:
        with suppress(OSError):  # after success the draft is gone
            draft.chmod(stat.S_IRUSR | stat.S_IWUSR)  # Windows deletes no read-only file
            draft.unlink()


@contextmanager
def replacing_text(path: Path) -> Iterator[TextIO]:
    with (
        replacing(path) as raw,
        io.TextIOWrapper(raw, "utf-8", "backslashreplace", newline="") as file,
    ):
        yield file


def unguarded(cell: str) -> str:
    """The name that a table's cell was written for."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell


def _as_text(name: Hashable) -> str:
    text = str(name)
    return f"'{text}" if _FORMULA.match(text) else text
