"""Hide a library's warnings for a while, without disturbing other threads."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

# Matches every message, and keeps our entries from comparing equal to anybody else's.
_ANY_MESSAGE = re.compile("(?#specbip)")


@contextmanager
def ignoring(category: type[Warning], module: str) -> Iterator[None]:
    """Ignore the warnings blamed on a module, or on anything in a package of that name.

    `warnings.catch_warnings` restores the whole list of filters, which undoes or revives what
    other threads did meanwhile. Here each user adds one entry and removes one.
    """
    entry = ("ignore", _ANY_MESSAGE, category, re.compile(rf"{re.escape(module)}(\.|$)"), 0)
    filters = cast("list[Any]", warnings.filters)
    filters.insert(0, entry)  # `filterwarnings` would merge it with that of another thread
    try:
        yield
    finally:
        with suppress(ValueError):  # somebody reset the filters
            filters.remove(entry)
