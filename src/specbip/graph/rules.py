"""The one set of rules by which edges enter a graph, and the record of what they did."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from specbip._core.csr import Csr, Floats, Nodes
from specbip.errors import InputError
from specbip.graph.assemble import assemble

Combine = Literal["max", "sum"]
Names = Sequence[Hashable]

# Kernels index with 32 bits, and the matrix holds each edge twice.
MAX_NODES = 1_000_000_000
MAX_EDGES = 1_000_000_000


@dataclass(frozen=True)
class Notes:
    """What was dropped, merged or assumed on the way from the input to a `Graph`."""

    loops: int = 0  # loops dropped
    zeros: int = 0  # edges dropped for their weight of 0
    merged: int = 0  # listings of a pair, in either direction, beyond its first
    combine: Combine = "max"  # how their weights were merged
    arcs: int = 0  # edges given as directed, whose direction was ignored
    weights_ignored: int = 0  # weights left unread because of weighted=False
    weight_column: str | None = None  # the column or attribute taken as the weight
    first_mode: int | None = None  # in a two-mode graph, how many leading nodes form one mode
    nodes_left_out: int = 0  # by largest_component
    edges_left_out: int = 0
    remarks: tuple[str, ...] = ()  # anything else that a reader decided

    def lines(self) -> list[str]:
        """One phrase for each thing that happened."""
        merging = "adding their weights" if self.combine == "sum" else "keeping the largest weight"
        phrases = [
            (self.loops, f"dropped {counted(self.loops, 'loop')}"),
            (self.zeros, f"dropped {counted(self.zeros, 'edge')} of weight 0"),
            (self.arcs, f"ignored the direction of {counted(self.arcs, 'arc')}"),
            (self.merged, f"merged {counted(self.merged, 'repeated pair')}, {merging}"),
            (self.weights_ignored, f"ignored {counted(self.weights_ignored, 'weight')}"),
            (self.weight_column, f"took the weights from {self.weight_column}"),
            (self.first_mode, f"two-mode, with {self.first_mode or 0:,} nodes in the first mode"),
            (
                self.nodes_left_out,
                f"dropped {counted(self.nodes_left_out, 'node')} and "
                f"{counted(self.edges_left_out, 'edge')} outside the largest component",
            ),
        ]
        return [phrase for happened, phrase in phrases if happened] + list(self.remarks)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def apply_rules(
    n: int,
    sources: NDArray[np.integer],
    targets: NDArray[np.integer],
    weights: Floats | None,
    weighted: bool,
    combine: Combine,
    notes: Notes,
) -> tuple[Csr, Notes]:
    check_size(n, len(sources))
    if any(len(ends) and not 0 <= ends.min() <= ends.max() < n for ends in (sources, targets)):
        raise InputError(f"an edge ends outside the {n:,} nodes; number the nodes from 0")
    if weights is not None and not weighted:
        notes = replace(notes, weights_ignored=len(weights), weight_column=None)
        weights = None
    if weights is not None:
        check_weights(weights)
        if not (kept := weights > 0).all():
            notes = replace(notes, zeros=len(kept) - int(kept.sum()))
            sources, targets, weights = sources[kept], targets[kept], weights[kept]
    ends: list[Nodes] = [side.astype(np.int32, copy=False) for side in (sources, targets)]
    csr = assemble(n, ends[0], ends[1], weights, add=weighted and combine == "sum")
    if combine == "sum":
        check_weights(csr.weights)
    loops = int((sources == targets).sum())
    merged = len(sources) - loops - csr.nnz // 2
    return csr, replace(notes, loops=loops, merged=merged, combine=combine)


def check_size(n_nodes: int, n_edges: int) -> None:
    if n_nodes > MAX_NODES or n_edges > MAX_EDGES:
        raise InputError(
            f"{n_nodes:,} nodes and {n_edges:,} edges are past the limit of {MAX_NODES:,} nodes "
            f"and {MAX_EDGES:,} edges; work on a part of the graph"
        )


def check_weights(weights: Floats) -> None:
    if len(weights) and not 0 <= weights.min() <= weights.max() < np.inf:
        bad = weights[~(np.isfinite(weights) & (weights >= 0))][0]
        raise InputError(
            f"an edge has the weight {bad:g}, but weights must be finite and not negative; "
            "mend it, or ignore all weights with weighted=False when you make the Graph"
        )
