"""What the names of a table's columns say about edges, in files and data frames alike."""

import re

_ENDING = r"(node|vertex)?(id|name|label)?"
ITEM = "(item|movie|product)"
_END_PAIRS = [
    (re.compile(source + _ENDING), re.compile(target + _ENDING))
    for source, target in [
        ("source", "target"),
        ("from", "to"),
        ("(source|src|origin|orig)", "(destination|dest|dst|tgt|trg)"),
        ("sender", "(receiver|recipient)"),
        ("start", "end"),
        ("head", "tail"),
        ("parent", "child"),
        ("bait", "prey"),
        ("ego", "alter"),
        ("citing", "cited"),
        ("follower", "follow(ee|ed|ing)"),
        ("subject", "object"),
        ("(tf|regulator|mirna|drug|compound)", "target(gene)?"),
        ("(tf|regulator|mirna)", "gene"),
        ("ligand", "receptor"),
        ("host", "(parasite|pathogen)"),
        ("plant", "pollinator"),
        ("predator", "prey"),
        ("user", ITEM),
    ]
]
# Two columns named alike but for a last 1 and 2, or A and B.
_FIRST_OF_TWO = re.compile(r"(.*[a-z]{2})(1|a)")
_STEM = re.compile(
    r".*(node|vertex|id|name|protein|gene|interactor|symbol|user|person|author|character)"
)
# The most telling first.
_WEIGHT_NAMES = [
    re.compile(pattern)
    for pattern in (
        "(edge|link)?weights?",
        "combinedscore",
        "w|wt|value|score|strength|count|freq|frequency|rating",
        "weight(?!ed).*|.*weight",
    )
]
_SIGN_NAME = re.compile("(edge|link)?(signs?|polarity|valence|sentiment)")


def plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


def named_ends(header: list[str]) -> tuple[int, int] | None:
    """The two columns whose names are those of an edge's ends."""
    names = [plain(name) for name in header]
    matches = ([_matching(pattern, names) for pattern in patterns] for patterns in _END_PAIRS)
    if pairs := [(sources[0], targets[0]) for sources, targets in matches if sources and targets]:
        # In `drug,target,source` the last is no end, so a pair in its usual order comes first.
        return min(pairs, key=lambda pair: pair[0] > pair[1])
    pairs = paired(names)
    # BioGRID's other ids are missing for some genes, or shared between species.
    return min(pairs, key=lambda pair: names[pair[0]] != "biogrididinteractora", default=None)


def paired(names: list[str]) -> list[tuple[int, int]]:
    pairs = []
    for source, name in enumerate(names):
        if (match := _FIRST_OF_TWO.fullmatch(name)) and _STEM.fullmatch(match[1]):
            partner = match[1] + {"1": "2", "a": "b"}[match[2]]
            if partner in names:
                pairs.append((source, names.index(partner)))
    return pairs


def named_weight(header: list[str], ends: tuple[int, ...] = ()) -> int | None:
    names = [plain(name) for name in header]
    found = (at for pattern in _WEIGHT_NAMES for at in _matching(pattern, names))
    return next((at for at in found if at not in ends), None)


def named_sign(header: list[str], ends: tuple[int, ...] = ()) -> int | None:
    found = _matching(_SIGN_NAME, [plain(name) for name in header])
    return next((at for at in found if at not in ends), None)


def named_value(header: list[str], ends: tuple[int, ...] = ()) -> int | None:
    """The column of the weights, or else of the signs."""
    weight = named_weight(header, ends)
    return named_sign(header, ends) if weight is None else weight


def _matching(pattern: re.Pattern[str], names: list[str]) -> list[int]:
    return [at for at, name in enumerate(names) if pattern.fullmatch(name)]
