"""Fields as nodes: equal names get one index, and only distinct names become strings."""

import unicodedata

import numpy as np
from numpy.typing import NDArray

from specbip._core.csr import Ints, Mask, Nodes
from specbip._runtime.jit import kernel
from specbip.io.text.decoding import Bytes, shown
from specbip.io.text.fields import Fields, Offsets
from specbip.io.text.numbers import integers, is_number

Keys = NDArray[np.uint64]

# Integer ids index a table directly if it needs at most this many slots per field.
SLOTS_PER_FIELD = 4
# Names that are rarer than this among integer ids deserve a remark.
STRAY_SHARE = 0.25
# A name this short is its own key, so equal keys need no second look at the text.
PACKED_BYTES = 7
_HASHED = np.uint64(1 << 63)  # marks the keys of longer names
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio spreads keys evenly


def intern(fields: Fields, numbers: Ints | None = None) -> tuple[tuple[str, ...], Nodes]:
    """The distinct names, and each field's position among them.

    Integer ids come in ascending order, other names in order of first appearance. `numbers` may
    pass on `integers(fields)`.
    """
    if not len(fields):
        return (), np.empty(0, np.int32)
    numbers = integers(fields) if numbers is None else numbers
    if numbers.min() < 0:
        _remark_on_stray_ids(fields, numbers < 0)
        keys = np.empty(len(fields), np.uint64)
        _make_keys(fields.text.array, fields.starts, fields.ends, keys)
        firsts, nodes = _by_hashing(fields, keys)
        return _merge_spellings(fields[firsts], nodes)
    if numbers.max() < SLOTS_PER_FIELD * len(fields):
        used = np.zeros(numbers.max() + 1, np.bool_)
        used[numbers] = True
        ids, nodes = np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[numbers]
    else:
        firsts, nodes = _by_hashing(fields, numbers.view(np.uint64))
        ids, ranks = np.unique(numbers[firsts], return_inverse=True)
        nodes = ranks.astype(np.int32)[nodes]
    return tuple(map(str, ids.tolist())), nodes


def _by_hashing(fields: Fields, keys: Keys) -> tuple[Offsets, Nodes]:
    """Each distinct name's first field, and each field's node."""
    nodes, firsts = np.empty(len(fields), np.int32), np.empty(len(fields), np.int32)
    bits = (len(fields) * 5 // 4).bit_length()  # never more than four fifths full
    count = _look_up(keys, np.zeros(1 << bits, np.int32), bits, firsts, np.empty_like(keys), nodes)
    firsts = firsts[:count]
    if keys.max() >= _HASHED:
        originals = fields[firsts]
        array = fields.text.array
        if not _all_equal(
            array, fields.starts, fields.ends, originals.starts, originals.ends, nodes
        ):
            return _by_dictionary(fields)
    return firsts, nodes


def _by_dictionary(fields: Fields) -> tuple[Offsets, Nodes]:
    """For the rare file in which two long names share a key."""
    first_of: dict[str, int] = {}
    same = [first_of.setdefault(name, at) for at, name in enumerate(fields.strings())]
    firsts, nodes = np.unique(same, return_inverse=True)
    return firsts.astype(np.int32), nodes.astype(np.int32)


def _merge_spellings(distinct: Fields, nodes: Nodes) -> tuple[tuple[str, ...], Nodes]:
    """Names that no reader could tell apart are one node, under its first spelling."""
    names = distinct.strings()
    joined = "\n".join(names)
    _remark_on_near_twins(distinct, names, joined)
    if '"' not in joined and _canonical(joined) == joined:
        return tuple(names), nodes
    first_of: dict[str, int] = {}
    same = [first_of.setdefault(_canonical(name), at) for at, name in enumerate(names)]
    if variants := [name for name, at in zip(names, same, strict=True) if name != names[at]]:
        distinct.text.remarks.append(
            f"joined names that differ only in how accents or spaces are stored, "
            f"such as {shown(variants[0])}"
        )
    kept, ranks = np.unique(same, return_inverse=True)
    return tuple(names[at] for at in kept.tolist()), ranks.astype(np.int32)[nodes]


def _remark_on_near_twins(distinct: Fields, names: list[str], joined: str) -> None:
    """`Bob` and `bob.` may be a slip of the hand, but `Tp53` and `TP53` are two genes."""
    folded = unicodedata.normalize("NFKC", joined + "\n").casefold().replace(".\n", "\n")
    keys = folded.split("\n")[:-1]
    if len(keys) != len(names) or len(set(keys)) == len(keys):
        return
    first_of: dict[str, str] = {}
    for key, name in zip(keys, names, strict=True):
        if _canonical(twin := first_of.setdefault(key, name)) != _canonical(name):
            distinct.text.remarks.append(
                f"kept names apart that look alike, such as {shown(twin)} and {shown(name)}"
            )
            return


def _canonical(name: str) -> str:
    if "\N{NO-BREAK SPACE}" in name:
        name = name.replace("\N{NO-BREAK SPACE}", " ").strip()
    return unicodedata.normalize("NFC", name)


def _remark_on_stray_ids(fields: Fields, stray: Mask) -> None:
    """Among integer ids, a `7.0` or an `NA` is more often an accident than a node of its own."""
    first = int(stray.argmax())
    (name,) = fields[first : first + 1].strings()
    if not stray.all() and (stray.mean() < STRAY_SHARE or is_number(name)):
        line = fields.text.line_number(int(fields.starts[first]))
        fields.text.remarks.append(
            f"kept ids that are not plain integers, such as {shown(name)} on line {line}, "
            "as nodes of their own"
        )


@kernel
def _make_keys(data: Bytes, starts: Offsets, ends: Offsets, keys: Keys) -> None:
    for field in range(len(keys)):
        key = np.uint64(0)
        if ends[field] - starts[field] <= PACKED_BYTES:
            for at in range(starts[field], ends[field]):
                key = key << np.uint64(8) | np.uint64(data[at])
        else:
            for at in range(starts[field], ends[field]):
                key = (key ^ key >> np.uint64(32) ^ np.uint64(data[at])) * _GOLDEN
            key |= _HASHED
        keys[field] = key


@kernel
def _look_up(
    keys: Keys, table: Nodes, bits: int, firsts: Offsets, distinct: Keys, nodes: Nodes
) -> int:
    """Open addressing; a slot holds a node plus one, so that 0 is free."""
    count = 0
    for field in range(len(keys)):
        key = keys[field]
        slot = np.int64((key ^ key >> np.uint64(29)) * _GOLDEN >> np.uint64(64 - bits))
        while table[slot] and distinct[table[slot] - 1] != key:
            slot = (slot + 1) & (len(table) - 1)
        if not table[slot]:
            firsts[count], distinct[count] = field, key
            count += 1
            table[slot] = count
        nodes[field] = table[slot] - 1
    return count


@kernel
def _all_equal(
    data: Bytes,
    starts: Offsets,
    ends: Offsets,
    node_starts: Offsets,
    node_ends: Offsets,
    nodes: Nodes,
) -> bool:
    """Whether each field spells its node's name. In a pass of its own, the cache misses overlap."""
    differences = 0
    for field in range(len(nodes)):
        start, original = starts[field], node_starts[nodes[field]]
        if ends[field] - start != node_ends[nodes[field]] - original:
            return False
        for step in range(ends[field] - start):
            differences |= data[start + step] ^ data[original + step]
    return differences == 0
