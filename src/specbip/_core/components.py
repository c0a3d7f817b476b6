"""Connected components, found by one breadth-first search that also two-colours them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specbip._core.csr import Csr, Floats, Ints, Mask, Nodes, Spins
from specbip._runtime.jit import kernel
from specbip._runtime.prefetch import prefetch

# Matrix entries in one stack of small components: 32 MB, and well under a second of LAPACK.
_STACK_ENTRIES = 1 << 22


@dataclass(frozen=True, eq=False)
class Components:
    """The components of a graph, numbered by their first nodes."""

    graph: Csr
    labels: Nodes  # per node: its component
    depth: Nodes  # per node: its distance from the first node of its component
    visit_order: Nodes  # the nodes, component by component, in breadth-first order
    sizes: Ints  # per component
    bipartite: Mask  # per component

    @property
    def colours(self) -> Spins:
        """+1 at even depth and -1 at odd: a proper colouring of each bipartite component."""
        return (1 - 2 * (self.depth & 1)).astype(np.int8)

    @cached_property
    def mesh_like(self) -> bool:
        """Whether distances are long, as in grids and road maps and unlike in small worlds."""
        return bool(self.depth.mean() > 2 * math.log2(len(self.depth)))

    def odd_cycle(self) -> Ints | None:
        """The nodes of one odd cycle, in order; None if the graph is bipartite."""
        if self.bipartite.all():
            return None
        arms = np.empty((2, int(self.depth.max()) + 1), np.int64)
        length = _climb(self.graph, self.visit_order, self.depth, arms)
        return np.concatenate([arms[0, : length + 1][::-1], arms[1, :length]])

    def totals(self, values: NDArray[Any]) -> Floats:
        """Per component, the sum of a value over its nodes."""
        return np.bincount(self.labels, values, len(self.sizes)).astype(np.float64, copy=False)

    def larger_first(self, spins: Spins) -> Spins:
        """The same split, with the larger side of each component as V1."""
        return np.where((self.totals(spins) < 0)[self.labels], -spins, spins)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def _grouped(self) -> Nodes:
        return np.argsort(self.labels, kind="stable").astype(np.int32)

    def nodes(self, component: int) -> Nodes:
        start = self.starts[component]
        return self._grouped[start : start + self.sizes[component]]

    def each(self, chosen: Mask) -> Iterator[tuple[Nodes, Csr]]:
        """The nodes and the subgraph of each chosen component."""
        for component in np.flatnonzero(chosen):
            nodes = self.nodes(int(component))
            yield nodes, self._extract(nodes)

    def stacks(self, chosen: Mask) -> Iterator[tuple[Nodes, Csr]]:
        """The chosen components in batches of one size, so that numpy loops over them.

        Each batch is a table of nodes with a row per component, and their block-diagonal subgraph.
        """
        for size in np.unique(self.sizes[chosen]):
            starts = self.starts[chosen & (self.sizes == size)]
            height = max(_STACK_ENTRIES // size**2, 1)
            for first in range(0, len(starts), height):
                nodes = self._grouped[starts[first : first + height, None] + np.arange(size)]
                yield nodes, self._extract(nodes.ravel())

    @cached_property
    def _position(self) -> Nodes:
        return np.empty(self.graph.n, np.int32)

    def _extract(self, nodes: Nodes) -> Csr:
        if len(self.sizes) == 1:
            return self.graph
        # No edge leaves a component, so stale positions are never read and need no clearing.
        self._position[nodes] = np.arange(len(nodes), dtype=np.int32)
        return self.graph.renumbered(nodes, self._position)


def find_components(graph: Csr) -> Components:
    labels = np.empty(graph.n, np.int32)
    depth = np.full(graph.n, -1, np.int32)
    order = np.empty(graph.n, np.int32)
    bipartite = np.ones(graph.n, np.bool_)
    count = _search(graph, labels, depth, order, bipartite)
    return Components(graph, labels, depth, order, np.bincount(labels), bipartite[:count])


@kernel
def _search(graph: Csr, labels: Nodes, depth: Nodes, order: Nodes, bipartite: Mask) -> int:
    indptr, indices, _ = graph
    count = head = tail = 0
    for root in range(len(labels)):
        if depth[root] >= 0:
            continue
        depth[root] = 0
        order[tail] = root
        tail += 1
        while head < tail:
            if head + 16 < tail:
                prefetch(indptr, order[head + 16])
                prefetch(indices, indptr[order[head + 8]])
            node = order[head]
            head += 1
            labels[node] = count
            for entry in range(indptr[node], indptr[node + 1]):
                other = indices[entry]
                if depth[other] < 0:
                    depth[other] = depth[node] + 1
                    order[tail] = other
                    tail += 1
                elif depth[other] == depth[node]:
                    bipartite[count] = False
        count += 1
    return count


@kernel
def _climb(graph: Csr, order: Nodes, depth: Nodes, arms: Ints) -> int:
    """From the first edge within one level of the search, climb until its ends' paths meet."""
    indptr, indices, _ = graph
    arms[0, 0] = -1
    for node in order:
        for entry in range(indptr[node], indptr[node + 1]):
            if depth[indices[entry]] == depth[node]:
                arms[0, 0], arms[1, 0] = node, indices[entry]
        if arms[0, 0] >= 0:
            break
    length = 0
    while arms[0, length] != arms[1, length]:
        for arm in range(2):
            node = arms[arm, length]
            for entry in range(indptr[node], indptr[node + 1]):
                if depth[indices[entry]] < depth[node]:
                    arms[arm, length + 1] = indices[entry]
        length += 1
    return length
