"""From a path or standard input to plain bytes, through any compression or archive."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedIOBase, BytesIO
from pathlib import Path, PurePosixPath
from typing import IO

from specbip.errors import InputError
from specbip.io.text import limits

# Large enough to read at full speed, small enough to stop soon after a limit.
CHUNK_BYTES = 1 << 20

_SIGNATURES = {
    "gz": rb"\x1f\x8b",
    "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x00|  \x00)",
}
# Zip files that are a format of their own, known by one member.
_ZIP_FORMATS = {"format.npy", "[Content_Types].xml"}
# What accompanies a graph in an archive.
_COMPANION = re.compile(
    r"(^|/)(__macosx/|\.[^./]|readme|licen[cs]e|copying|citing|citation|meta\.|ent\.)"
    r"|\.(md|html?|pdf|docx?|png|jpe?g|svg|bib|clu|vec|per|nam)$"
)
# Names of graphs in an archive, the most telling first.
_GRAPH_NAMES = (
    r"\.(net|paj|mtx|sif|npz|mat|edges|edgelist|adjlist|gml|graphml|graph|metis|col|clq|gr|dimacs)"
    r"(\.(gz|bz2|xz))?$|(^|/)out\.",
    r"(edge|link)[^/]*$",
    r"\.(csv|tsv|txt|xlsx)(\.(gz|bz2|xz))?$",
    r"",
)


@dataclass
class File:
    label: str  # how messages name it
    suffix: str  # in lower case, without that of a compression
    content: bytes


def load(path: str) -> File:
    label = "standard input" if path == "-" else path
    name, content = Path(path).name, _read_path(path, label)
    limit = limits.unpacked_bytes(len(content))
    for _ in range(limits.MAX_NESTING + 1):
        packing = next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, content)), "")
        with refusing_damage(label, packing):
            if packing in ("gz", "bz2", "xz"):
                content = _read_stream(_decompressor(packing, content), limit, label)
                name = name.lower().removesuffix(f".{packing}")
            elif packing and (member := _OPEN_ARCHIVE[packing](content, limit, label)):
                name, content = member
                label = f"{label} ({name})"
            else:
                return File(label, PurePosixPath(name).suffix.lower(), content)
    raise InputError(f"{label}: packed more than {limits.MAX_NESTING} times over; unpack it first")


@contextmanager
def refusing_damage(label: str, kind: str) -> Iterator[None]:
    """Libraries report damaged bytes with a dozen exception types, most of them undocumented."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{label}: cannot be read as {kind} ({error}); it may be truncated or damaged, "
            "so download or save it again"
        ) from error


def _read_path(path: str, label: str) -> bytes:
    try:
        if path == "-":
            if not hasattr(sys.stdin, "buffer"):
                raise InputError(f"{label}: is not open for bytes; give a file's path")
            return _read_stream(sys.stdin.buffer, limits.file_bytes(), label)
        check_size(size := Path(path).stat().st_size, limits.file_bytes(), label)
        with Path(path).open("rb") as stream:
            content = stream.read(size)  # straight to its place; a pipe has the size 0
            return _read_stream(stream, limits.file_bytes(), label, content)
    except OSError as error:
        raise InputError(f"{label}: {error.strerror}; give the path of a readable file") from error


def _read_stream(
    stream: IO[bytes] | BufferedIOBase, limit: int, label: str, opening: bytes = b""
) -> bytes:
    content = BytesIO(opening)
    content.seek(len(opening))
    while chunk := stream.read(CHUNK_BYTES):
        check_size(content.tell() + len(chunk), limit, label)
        content.write(chunk)
    return content.getvalue()


def check_size(size: int, limit: int, label: str) -> None:
    if size > limit:
        remedy = "unpack it first"
        if limit == limits.file_bytes():
            remedy = (
                f"reading takes about {limits.MEMORY_PER_BYTE} times a file's size in memory, "
                "so use a machine with more, or work on a part of the graph"
            )
        raise InputError(f"{label}: holds more than the limit of {limit:,} bytes; {remedy}")


def _decompressor(packing: str, content: bytes) -> BufferedIOBase:
    if packing == "gz":
        import gzip

        return gzip.GzipFile(fileobj=BytesIO(content))
    if packing == "bz2":
        import bz2

        return bz2.BZ2File(BytesIO(content))
    import lzma

    return lzma.LZMAFile(BytesIO(content))


def _from_zip(content: bytes, limit: int, label: str) -> tuple[str, bytes] | None:
    import zipfile

    with zipfile.ZipFile(BytesIO(content)) as archive:
        sizes = {item.filename: item.file_size for item in archive.infolist() if not item.is_dir()}
        if _ZIP_FORMATS & sizes.keys() or (sizes and all(n.endswith(".npy") for n in sizes)):
            check_size(sum(sizes.values()), limit, label)
            return None
        name = _the_graph(list(sizes), label)
        check_size(sizes[name], limit, label)
        with archive.open(name) as stream:
            return name, _read_stream(stream, limit, label)


def _from_tar(content: bytes, limit: int, label: str) -> tuple[str, bytes] | None:
    import tarfile

    with tarfile.open(fileobj=BytesIO(content), mode="r:") as archive:
        members = {member.name: member for member in archive if member.isfile()}
        name = _the_graph(list(members), label)
        check_size(members[name].size, limit, label)
        return name, _read_stream(archive.extractfile(members[name]) or BytesIO(), limit, label)


_OPEN_ARCHIVE = {"zip": _from_zip, "tar": _from_tar}


def _the_graph(names: list[str], label: str) -> str:
    candidates = [name for name in names if not _COMPANION.search(name.lower())]
    for pattern in _GRAPH_NAMES:
        graphs = [name for name in candidates if re.search(pattern, name.lower())]
        if len(graphs) == 1:
            return graphs[0]
        if graphs:
            raise InputError(
                f"{label}: holds {len(graphs)} files that may be the graph, such as {graphs[0]} "
                f"and {graphs[1]}; unpack it and name one"
            )
    raise InputError(f"{label}: the archive holds no graph; unpack it and name the file to read")
