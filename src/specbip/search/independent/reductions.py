"""Exact reductions for independent sets: some largest set survives each of them.

- A node with at most one neighbour is taken.
- A node is dropped if a neighbour has no neighbours beyond its own (domination).
- A node with two neighbours that are not linked is folded: they become one node, and it goes.
- The nodes at 1 in the linear relaxation are taken, and then a side of each bipartite component.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from specbip._core.components import find_components
from specbip._core.csr import Csr, Mask, Nodes
from specbip._core.matching import crown, maximum_matching
from specbip._runtime.control import Control
from specbip._runtime.jit import kernel
from specbip.search.cut.contraction import contract

# A round rebuilds the graph several times, which pays only if it removes this share of the nodes.
_WORTHWHILE = 0.01
# Past this many entries each rule takes seconds and has to pay, which a sample of nodes foretells.
_LARGE, _SAMPLE = 5e6, 2000
_TAKEN, _DROPPED = -1, -2


@dataclass(frozen=True, eq=False)
class _Step:
    places: Nodes  # per node: what it became in the smaller graph, or _TAKEN, or _DROPPED
    opposed: Mask  # per node: whether it is in the set exactly when its place is not


@dataclass(eq=False)
class Reduction:
    core: Csr
    origins: Nodes  # per node of the core: a node of the graph that it stands for
    steps: list[_Step]

    def lift(self, chosen: Mask) -> Mask:
        for step in reversed(self.steps):
            chosen = np.append(chosen, [False, True])[step.places] ^ step.opposed
        return chosen

    def apply(self, rule: Callable[[Csr], Nodes]) -> None:
        """Remove the nodes that a rule marks as taken or dropped."""
        places = rule(self.core)
        kept = np.flatnonzero(places >= 0)
        if len(kept) < self.core.n:
            places[kept] = np.arange(len(kept))
            self.steps.append(_Step(places, np.zeros(len(places), np.bool_)))
            self.core, self.origins = self.core.subgraph(kept), self.origins[kept]

    def fold(self) -> None:
        n = self.core.n
        leaders, centres = np.arange(n, dtype=np.int32), np.zeros(n, np.bool_)
        _fold(self.core, leaders, centres, np.zeros(n, np.bool_))
        if centres.any() and _pays(self.core, centres):
            leads = leaders == np.arange(n)
            places = (np.cumsum(leads, dtype=np.int32) - 1)[leaders]
            self.steps.append(_Step(places, centres))
            self.core = contract(self.core, places, np.ones(n, np.int8))
            self.origins = self.origins[leads]


def reduce(graph: Csr, control: Control) -> Reduction:
    reduction = Reduction(graph, np.arange(graph.n, dtype=np.int32), [])
    while size := reduction.core.n:
        control.report("reducing", 1 - size / graph.n)
        reduction.apply(_by_domination)
        reduction.fold()
        if reduction.core.n < (1 - _WORTHWHILE) * size:
            continue
        # The matching is the dearest rule, so it waits until the others have stalled.
        reduction.apply(_by_relaxation)
        reduction.apply(_by_colouring)
        if reduction.core.n >= (1 - _WORTHWHILE) * size or control.expired:
            break
    return reduction


def _pays(graph: Csr, removed: Mask) -> bool:
    return graph.nnz <= _LARGE or bool(removed.mean() >= _WORTHWHILE)


def _by_domination(graph: Csr) -> Nodes:
    places, marks = np.zeros(graph.n, np.int32), np.full(graph.n, -1, np.int32)
    degrees = graph.degrees
    sample = range(0, graph.n, graph.n // _SAMPLE + 1) if graph.nnz > _LARGE else ()
    hits = [degrees[v] <= 1 or _is_dominated(graph, degrees, places, marks, v) for v in sample]
    if _pays(graph, np.array(hits)):
        _dominate(graph, degrees, places, marks, np.empty(graph.n, np.int32))
    return places


def _by_relaxation(graph: Csr) -> Nodes:
    ones, zeros = crown(graph, maximum_matching(graph))
    return np.select([ones, zeros], [_TAKEN, _DROPPED]).astype(np.int32)


def _by_colouring(graph: Csr) -> Nodes:
    """Right after the relaxation no set holds more than half a component, so a side is best."""
    parts = find_components(graph)
    verdicts = np.where(parts.colours > 0, _TAKEN, _DROPPED)
    return (verdicts * parts.bipartite[parts.labels]).astype(np.int32)


@kernel
def _dominate(graph: Csr, degrees: Nodes, places: Nodes, marks: Nodes, queue: Nodes) -> None:
    """One sweep for dominated nodes. Leaves are taken as soon as they appear."""
    indptr, indices, _ = graph
    head = tail = sweep = 0
    for node in range(len(places)):
        if degrees[node] <= 1:
            queue[tail] = node
            tail += 1
    while head < tail or sweep < len(places):
        dropped = -1
        if head < tail:
            leaf = queue[head]
            head += 1
            if places[leaf] == 0:
                places[leaf] = _TAKEN
                for entry in range(indptr[leaf], indptr[leaf + 1]):
                    if places[indices[entry]] == 0:
                        dropped = indices[entry]
        else:
            if places[sweep] == 0 and _is_dominated(graph, degrees, places, marks, sweep):
                dropped = sweep
            sweep += 1
        if dropped >= 0:
            places[dropped] = _DROPPED
            for entry in range(indptr[dropped], indptr[dropped + 1]):
                other = indices[entry]
                degrees[other] -= 1
                if places[other] == 0 and degrees[other] == 1:
                    queue[tail] = other
                    tail += 1


@kernel
def _is_dominated(graph: Csr, degrees: Nodes, places: Nodes, marks: Nodes, node: int) -> bool:
    indptr, indices, _ = graph
    marks[node] = node
    for entry in range(indptr[node], indptr[node + 1]):
        marks[np.uint32(indices[entry])] = node
    for entry in range(indptr[node], indptr[node + 1]):
        other = np.uint32(indices[entry])
        if degrees[other] <= degrees[node] and places[other] == 0:
            for second in range(indptr[other], indptr[other + 1]):
                if marks[indices[second]] != node and places[indices[second]] == 0:
                    break
            else:
                return True
    return False


@kernel
def _fold(graph: Csr, leaders: Nodes, centres: Mask, touched: Mask) -> None:
    """A group may grow by several folds, each of which adds a centre and an untouched node."""
    indptr, indices, _ = graph
    for centre in range(len(leaders)):
        if touched[centre] or indptr[centre + 1] - indptr[centre] != 2:
            continue
        host, guest = indices[indptr[centre]], indices[indptr[centre] + 1]
        smaller = indptr[host + 1] - indptr[host] < indptr[guest + 1] - indptr[guest]
        if touched[guest] or (smaller and not touched[host]):
            host, guest = guest, host
        linked = touched[guest]
        for entry in range(indptr[guest], indptr[guest + 1]):
            if linked:
                break
            linked = leaders[indices[entry]] == leaders[host]
        if not linked:
            leaders[centre] = leaders[guest] = leaders[host]
            centres[centre] = touched[centre] = touched[guest] = touched[host] = True
