"""Graphs from files, and results to files.

`text/` gives bytes and fields, `detect` names their format, and that format's module in `formats/`
builds the graph. A new format is one module with a `read` function, listed in `read`.
"""

from specbip.io.read import FORMATS, read_graph

__all__ = ["FORMATS", "read_graph"]
