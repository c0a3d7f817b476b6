"""Moves of many nodes at once: from another split, and from a hierarchy of coarser graphs."""

import numpy as np

from specbip._core.csr import Csr, Floats, Mask, Nodes, Spins
from specbip._runtime.control import Control
from specbip._runtime.jit import kernel
from specbip.search.cut.annealing import anneal
from specbip.search.cut.contraction import contract

# Coarsening stops at this size, or when a level keeps this share of the nodes.
_COARSEST, _STALLED = 8, 0.9
# Each level gets this share of the work of the one above, for about a third of its nodes.
_SHARE = 0.55


def combine(graph: Csr, spins: Spins, other: Spins) -> Spins:
    """Take over each connected region in which another split differs and is no worse.

    The result is at least as good as either, in every component.
    """
    combined = spins.copy()
    if 2 * np.count_nonzero(spins != other) > graph.n:
        other = -other
    _adopt(graph, combined, other, np.zeros(graph.n, np.bool_), np.empty(graph.n, np.int32))
    return combined


def multilevel_cycle(
    graph: Csr, spins: Spins, heat: float, work: float, rng: np.random.Generator, control: Control
) -> Spins:
    """Contract satisfied edges, improve the coarse graph likewise, and anneal on the way back."""
    if graph.n > _COARSEST and not control.expired:
        groups = np.full(graph.n, -1, np.int32)
        noise = 1 + rng.random(4096)
        count = _cluster(graph, spins, noise, groups)
        if count < _STALLED * graph.n:
            coarse, same = contract(graph, groups, spins), np.ones(count, np.int8)
            flips = multilevel_cycle(coarse, same, heat, work * _SHARE, rng, control)
            spins = spins * flips[groups]
    return combine(graph, spins, anneal(graph, spins, heat, work * (1 - _SHARE), rng, control))


@kernel
def _adopt(graph: Csr, spins: Spins, other: Spins, seen: Mask, region: Nodes) -> None:
    indptr, indices, weights = graph
    for root in range(len(spins)):
        if seen[root] or spins[root] == other[root]:
            continue
        region[0], seen[root] = root, True
        head, tail, gain = 0, 1, 0.0
        while head < tail:
            node = region[head]
            head += 1
            for entry in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
                end = np.uint32(indices[entry])
                if spins[end] == other[end]:
                    gain += weights[entry] * spins[node] * spins[end]
                elif not seen[end]:
                    region[tail], seen[end] = end, True
                    tail += 1
        if gain >= 0:
            for position in range(tail):
                spins[region[position]] = other[region[position]]


@kernel
def _cluster(graph: Csr, spins: Spins, noise: Floats, groups: Nodes) -> int:
    """Each node in turn joins the other end of its heaviest satisfied edge, give or take noise."""
    indptr, indices, weights = graph
    count = 0
    for node in range(len(groups)):
        if groups[node] >= 0:
            continue
        heaviest, partner = 0.0, node
        for entry in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
            bond = -weights[entry] * spins[node] * spins[np.uint32(indices[entry])]
            if bond * noise[entry & 4095] > heaviest:
                heaviest, partner = bond * noise[entry & 4095], indices[entry]
        if groups[partner] < 0:
            groups[partner] = count
            count += 1
        groups[node] = groups[partner]
    return count
