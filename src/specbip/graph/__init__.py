"""`Graph`, the rules for its edges, its sources, and the choice of a table's columns."""

from specbip.graph.graph import Graph

__all__ = ["Graph"]
