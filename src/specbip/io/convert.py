"""The one conversion from whatever users pass to a `Graph`."""

import os
from typing import Any

from specbip.graph import Graph
from specbip.io import read_graph


def as_graph(source: Any) -> Graph:
    """A `Graph`, a path, or anything that `Graph` takes. The source never changes."""
    if isinstance(source, Graph):
        return source
    return read_graph(source) if isinstance(source, str | os.PathLike) else Graph(source)
