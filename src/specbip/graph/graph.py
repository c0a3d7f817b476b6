"""The graph that every job works on."""

from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from specbip._core.components import find_components
from specbip._core.csr import Csr, Floats, Ints, Mask, Nodes
from specbip._runtime.options import check_choice
from specbip.errors import InputError
from specbip.graph.listings import from_columns, from_library
from specbip.graph.matrices import from_matrix, is_matrix
from specbip.graph.rules import Combine, Names, Notes, apply_rules, counted

# Of the records. It goes up only if a key is ever removed or changes its meaning.
_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Graph:
    """An undirected graph with positive weights, no loops, and a name for each node.

    `Graph(source)` copies a networkx or igraph graph, or any scipy sparse or 2-D numpy array; a
    rectangular one is a two-mode graph with its rows first. Direction is ignored, and a pair that
    is given more than once keeps its largest weight, or with `combine="sum"` their sum.

    >>> Graph(np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0]]), names=["a", "b", "c"])
    Graph(3 nodes, 2 edges, weighted)
    """

    adjacency: sparse.csr_array
    names: Names
    notes: Notes
    _kept: Mask | None = None  # after `largest_component`: which nodes of the input remain

    def __init__(
        self,
        source: Any,
        *,
        names: Iterable[Hashable] | None = None,
        weighted: bool = True,
        combine: Combine = "max",
    ) -> None:
        check_choice("combine", combine, ("max", "sum"))
        if is_matrix(source):
            csr, notes = from_matrix(source, weighted, combine)
            labels: Names = range(csr.n)
        else:
            labels, ends, weights, notes = from_library(source, weighted)
            csr, notes = apply_rules(len(labels), *ends, weights, weighted, combine, notes)
        labels = labels if names is None else tuple(names)
        if len(labels) != csr.n:
            raise InputError(f"{len(labels)} names for {csr.n} nodes; give one name per node")
        self._hold(csr, labels, notes)

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        *,
        names: Iterable[Hashable] | None = None,
        two_mode: bool = False,
        weighted: bool = True,
        combine: Combine = "max",
    ) -> Self:
        """A graph from columns of node names, or from one table of pairs or triples.

        Integer ids come in ascending order and other names in order of first appearance, unless
        `names` lists all the nodes, isolated ones too. `two_mode` keeps the columns' ids apart.

        >>> Graph.from_edges(["a", "b"], ["b", "c"], [0.5, 2]).names
        ('a', 'b', 'c')
        """
        labels, ends, values, notes = from_columns(
            sources, targets, weights, names, two_mode=two_mode, weighted=weighted
        )
        return cls._from_indices(
            labels, *ends, values, weighted=weighted, combine=combine, notes=notes
        )

    def _hold(self, csr: Csr, names: Names, notes: Notes) -> Self:
        vars(self).update(adjacency=csr.to_scipy(), names=names, notes=notes)
        return self

    @classmethod
    def _of(cls, csr: Csr, names: Names, notes: Notes) -> Self:
        """Wrap arrays that already keep the rules."""
        return cls.__new__(cls)._hold(csr, names, notes)

    @classmethod
    def _from_indices(
        cls,
        names: Names,
        sources: NDArray[np.integer],
        targets: NDArray[np.integer],
        weights: Floats | None = None,
        *,
        weighted: bool = True,
        combine: Combine = "max",
        notes: Notes | None = None,
    ) -> Self:
        """Build from edges whose ends are positions in `names`, adding to a reader's notes."""
        check_choice("combine", combine, ("max", "sum"))
        csr, notes = apply_rules(
            len(names), sources, targets, weights, weighted, combine, notes or Notes()
        )
        return cls._of(csr, names, notes)

    @property
    def n_nodes(self) -> int:
        return len(self.names)

    @property
    def n_edges(self) -> int:
        return int(self.adjacency.nnz) // 2

    @property
    def weighted(self) -> bool:
        """Whether any edge has a weight other than 1."""
        return bool((self.adjacency.data != 1).any())

    @property
    def component_sizes(self) -> Ints:
        """The number of nodes in each component, in the order of their first nodes."""
        return find_components(self._csr).sizes

    @cached_property
    def odd_cycle(self) -> Ints | None:
        """The nodes of a cycle that shows why some edge is frustrated; None if there is none."""
        return find_components(self._csr).odd_cycle()

    def to_dict(self) -> dict[str, Any]:
        """The sizes and the notes, with which the record of every result starts."""
        return {
            "format_version": _FORMAT_VERSION,
            "n_nodes": self.n_nodes,
            "n_edges": self.n_edges,
            "notes": asdict(self.notes) | {"remarks": list(self.notes.remarks)},
        }

    def _edges(self) -> tuple[Nodes, Nodes, Floats]:
        return self._csr.edges()

    @property
    def _csr(self) -> Csr:
        return Csr.of(self.adjacency)

    def _names_of(self, nodes: NDArray[np.integer]) -> tuple[Hashable, ...]:
        return tuple(map(self.names.__getitem__, nodes.tolist()))

    def largest_component(self) -> "Graph":
        """The component with the most nodes (the first of equals), in the same node order."""
        components = find_components(self._csr)
        kept = np.equal(components.labels, components.sizes.argmax() if self.n_nodes else 0)
        if kept.all():
            return self
        nodes = np.flatnonzero(kept)
        csr = self._csr.subgraph(nodes)
        first_mode = self.notes.first_mode
        notes = replace(
            self.notes,
            nodes_left_out=self.n_nodes - csr.n,
            edges_left_out=self.n_edges - csr.nnz // 2,
            first_mode=None if first_mode is None else int((nodes < first_mode).sum()),
        )
        part = Graph._of(csr, self._names_of(nodes), notes)
        vars(part)["_kept"] = kept
        return part

    def __repr__(self) -> str:
        kind = ", weighted" if self.weighted else ""
        return f"Graph({counted(self.n_nodes, 'node')}, {counted(self.n_edges, 'edge')}{kind})"
