"""The largest group as an integer program, with a variable per node that is 1 for a member."""

import math

import numpy as np
from scipy import sparse

from specbip._core.csr import Csr, Floats, Ints, Mask, Nodes
from specbip._runtime.control import Control
from specbip._runtime.jit import kernel
from specbip.bounds.groups import core_bound
from specbip.bounds.proof.branching import Branch
from specbip.bounds.proof.cycles import short_cycles
from specbip.bounds.proof.relaxation import Rows
from specbip.search.independent.crossover import combine
from specbip.search.independent.largest import GroupSearch
from specbip.search.independent.starts import greedy
from specbip.search.schedule import Rung

# A clique is violated if its nodes sum to more than this.
_VIOLATED = 1.001
# Odd cycles and cliques added in one round, at most.
_MOST, _MOST_CLIQUES = 10_000, 200_000
# Entries looked at between looks at the clock.
_STRETCH = 10_000_000


class GroupProblem:
    """A group holds at most one node of a clique, and under half of an odd cycle."""

    def __init__(self, graph: Csr, chosen: Mask, rng: np.random.Generator) -> None:
        self.chosen, self.costs = chosen, np.full(graph.n, -1.0)
        self._rng, self._effort = rng, 1.0
        self._search: GroupSearch | None = None
        self._one, self._other, _ = graph.edges()
        numbers = np.arange(1.0, len(self._one) + 1)
        numbered = Csr.from_edges(graph.n, self._one, self._other, numbers)
        self._graph = numbered.with_weights(np.ones(numbered.nnz))
        self._edges = numbered.weights.astype(np.int32) - 1
        ends = np.column_stack([self._one, self._other]).ravel()
        self._incidence = sparse.csr_array(
            (np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)),
            shape=(len(numbers), graph.n),
        )

    @property
    def best(self) -> float:
        return -float(self.chosen.sum())

    def gap(self, bound: float) -> float:
        if self._search is not None:
            bound = max(bound, -self._search.bound)
        return max(math.floor(self.best - bound + 1e-9), 0)

    def violated(self, x: Floats, control: Control) -> Rows:
        graph, slack = self._graph, 1 - x[self._one] - x[self._other]
        starts, members = (
            np.zeros(len(slack) + 1, np.int32),
            np.empty(2 * graph.nnz + graph.n, np.int32),
        )
        keys = x + 1e-4 * self._rng.random(graph.n)
        scratch = np.zeros(len(slack), np.bool_), np.zeros(graph.n, np.int32)
        order, count, first = np.argsort(-keys), 0, 0
        while first < graph.n and count < _MOST_CLIQUES and not control.expired:
            arguments = graph, self._edges, x, keys, order[first:], *scratch, starts, members
            count, done = _cliques(*arguments, count)
            first += done
        arrays = -np.ones(starts[count]), members[: starts[count]], starts[: count + 1]
        found = [Rows(sparse.csr_array(arrays, shape=(count, graph.n)), -np.ones(count))]
        if slack.min() > 1 - _VIOLATED:
            lengths = np.column_stack([np.ones(len(slack)), np.maximum(slack, 0)])
            _, cycles = short_cycles(
                graph, self._edges, lengths, min(graph.n, _MOST), self._rng, control
            )
            found.append(Rows(cycles @ self._incidence / -2, (1 - cycles.sum(axis=1)) / 2))
        return Rows.stacked(graph.n, found)

    def round(self, x: Floats, branch: Branch) -> None:
        keys = x + 1e-3 * self._rng.random(len(x))
        keys[[node for node, member in branch if member]] = 2
        self._take(greedy(self._graph, np.argsort(-keys)))

    def search(self, control: Control) -> None:
        search = self._search = self._search or GroupSearch(
            self._graph, core_bound, self._rng, control
        )
        self._effort *= 2
        self._take(search.advance(Rung(self._effort, self._effort / 2, control), control))

    def undecided(self, branch: Branch) -> Mask:
        free = np.ones(self._graph.n, np.bool_)
        for node, member in branch:
            free[node] = False
            if member:
                free[self._graph.indices[slice(*self._graph.indptr[node : node + 2])]] = False
        return free

    def _take(self, chosen: Mask) -> None:
        self.chosen = combine(self._graph, self.chosen, chosen)


@kernel
def _cliques(
    graph: Csr,
    edges: Nodes,
    x: Floats,
    keys: Floats,
    order: Ints,
    covered: Mask,
    links: Nodes,
    starts: Nodes,
    members: Nodes,
    count: int,
) -> tuple[int, int]:
    """From each edge that no violated clique holds yet, grow one by the highest keys.

    Return how many cliques there are now, and how many nodes of the order are done.
    """
    indptr, indices, _ = graph
    work = 0
    for done, seed in enumerate(order):
        if work > _STRETCH:
            return count, done
        around = indices[indptr[seed] : indptr[seed + 1]]
        for first in range(indptr[seed], indptr[seed + 1]):
            if covered[edges[first]] or min(x[seed], x[indices[first]]) < 1e-3:
                continue
            if starts[count] + len(links) > len(members):
                return count, len(order)
            covered[edges[first]] = True
            for other in around:
                links[other] = 1
            members[starts[count]], size, total, node = seed, 1, x[seed], indices[first]
            while node >= 0:
                members[starts[count] + size], size, total = node, size + 1, total + x[node]
                for entry in range(indptr[node], indptr[node + 1]):
                    links[indices[entry]] += 1
                work += len(around) + int(indptr[node + 1] - indptr[node])
                node, highest = -1, -1.0
                for other in around:
                    if links[other] == size and keys[other] > highest:
                        node, highest = other, keys[other]
            if total > _VIOLATED:
                clique = members[starts[count] : starts[count] + size]
                for member in clique:
                    links[member] = -(1 << 30)
                for member in clique:
                    for entry in range(indptr[member], indptr[member + 1]):
                        covered[edges[entry]] |= links[indices[entry]] == -(1 << 30)
                for member in clique:
                    links[member] = 0
                count += 1
                starts[count] = starts[count - 1] + size
    return count, len(order)
