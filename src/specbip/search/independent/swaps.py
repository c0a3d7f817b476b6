"""Local search for independent sets.

A node with one neighbour in the set swaps places with it, and whatever that frees comes in too:
one node for two. A node with two neighbours in the set is forced in now and then, ever more rarely.
"""

import math
from typing import NamedTuple

import numpy as np

from specbip._core.components import find_components
from specbip._core.csr import Csr, Ints, Mask, Nodes
from specbip._runtime.control import Control
from specbip._runtime.jit import kernel

# The chance per sweep of forcing a node in falls to this, below which the set no longer changes.
_RAREST = 2e-4
# What a move costs apart from its edges, in edges.
_MOVE = 40


class _State(NamedTuple):
    chosen: Mask
    blockers: Nodes  # per node: its neighbours in the set; -1 for the members
    freed: Nodes  # scratch


def greedy(graph: Csr, order: Ints) -> Mask:
    """Take each node in turn that has no neighbour in the set yet."""
    return _filled(graph, order).chosen


def shake(
    graph: Csr, chosen: Mask, chance: float, work: float, rng: np.random.Generator, control: Control
) -> Mask:
    """Walk from a maximal set to another, which may be smaller."""
    state = _filled(graph, np.flatnonzero(chosen))
    rate = math.log(_RAREST / chance) / work

    def stretch(done: float, amount: float) -> int:
        seed = int(rng.integers(2**63))
        return _walk(graph, state, chance * math.exp(rate * done), rate, amount, seed)

    control.pace(stretch, work)
    return state.chosen


def combine(graph: Csr, chosen: Mask, other: Mask) -> Mask:
    """In each connected region where two sets differ, take the one that has more nodes there."""
    nodes = np.flatnonzero(chosen != other)
    regions = find_components(graph.subgraph(nodes))
    better = regions.totals(other[nodes]) >= regions.totals(chosen[nodes])
    combined = chosen.copy()
    combined[nodes] = other[nodes] == better[regions.labels]
    return _filled(graph, np.append(np.flatnonzero(combined), nodes)).chosen


def _filled(graph: Csr, order: Ints) -> _State:
    n = graph.n
    state = _State(np.zeros(n, np.bool_), np.zeros(n, np.int32), np.empty(n + 2, np.int32))
    _fill(graph, state, order)
    return state


@kernel
def _fill(graph: Csr, state: _State, order: Ints) -> None:
    for node in order:
        if state.blockers[node] == 0:
            state.chosen[node], state.blockers[node] = True, -1
            for entry in range(graph.indptr[node], graph.indptr[node + 1]):
                state.blockers[graph.indices[entry]] += 1


@kernel
def _walk(graph: Csr, state: _State, chance: float, rate: float, stop: float, seed: int) -> int:
    indptr, indices, _ = graph
    chosen, blockers, freed = state
    bits, work = np.uint64(seed), 0
    odds = np.zeros(4, np.uint32)  # by the number of blockers
    odds[1] = 1 << 31
    while work < stop:
        odds[2] = chance * np.exp(rate * work) * 2.0**32
        for node in range(len(chosen)):
            bits = bits * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            if bits >> np.uint64(32) >= odds[min(np.uint32(blockers[node]), np.uint32(3))]:
                continue
            freed[0], count = node, 1
            for entry in range(np.uint32(indptr[node]), np.uint32(indptr[node + 1])):
                leaver = np.uint32(indices[entry])
                if chosen[leaver]:
                    chosen[leaver], blockers[leaver] = False, 0
                    for second in range(np.uint32(indptr[leaver]), np.uint32(indptr[leaver + 1])):
                        other = np.uint32(indices[second])
                        blockers[other] -= 1
                        freed[count] = other
                        count += blockers[other] == 0
                    work += _MOVE + indptr[leaver + 1] - indptr[leaver]
            for position in range(count):
                comer = freed[position]
                if blockers[comer] == 0:
                    chosen[comer], blockers[comer] = True, -1
                    for entry in range(np.uint32(indptr[comer]), np.uint32(indptr[comer + 1])):
                        blockers[np.uint32(indices[entry])] += 1
                    work += _MOVE + 2 * (indptr[comer + 1] - indptr[comer])
        work += 2 * len(chosen) + 1
    return work
