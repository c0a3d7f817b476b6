"""From some starting splits to the best one that the search can find."""

from dataclasses import dataclass

import numpy as np

from specbip._core.components import Components
from specbip._core.csr import Csr, Mask, Spins
from specbip._core.spins import frustration
from specbip._runtime.control import Control
from specbip._runtime.threads import parallel_map
from specbip.search.cut.annealing import descend
from specbip.search.cut.balance import improve_at_size, orient
from specbip.search.cut.clusters import combine
from specbip.search.cut.exhaustive import solve_small
from specbip.search.cut.reductions import reduce
from specbip.search.cut.rounds import improve
from specbip.search.cut.ties import enlarge_v1
from specbip.search.schedule import work_for


@dataclass(frozen=True)
class Search:
    """The choices of one call. The graph's weights must be unitless."""

    components: Components
    effort: float
    rng: np.random.Generator
    control: Control

    def refine(self, starts: list[Spins], n1: int | None) -> tuple[int, Spins]:
        """Which start was the best after a descent, and a split that is no worse than any."""
        components, graph = self.components, self.components.graph
        descended = parallel_map(lambda start: descend(graph, start), starts)
        winner = int(np.argmin([frustration(graph, spins) for spins in descended]))
        spins = self._without_size(descended[winner])
        if n1 is None:
            return winner, spins
        sized = [start for start in starts if np.count_nonzero(start > 0) == n1]
        spins = orient(components, spins, n1)
        work = 0 if np.count_nonzero(spins > 0) == n1 else work_for(graph, self.effort)
        return winner, improve_at_size(graph, [spins, *sized], n1, work, self.rng, self.control)

    def _without_size(self, start: Spins) -> Spins:
        components = self.components
        spins = np.where(components.bipartite[components.labels], components.colours, start)
        if components.bipartite.all():
            return components.larger_first(spins)
        unsolved = ~components.bipartite & ~solve_small(components, ~components.bipartite, spins)
        if unsolved.any():
            self._improve_components(unsolved, spins)
        return enlarge_v1(components, spins)

    def _improve_components(self, chosen: Mask, spins: Spins) -> None:
        components = self.components
        nodes = components.visit_order[chosen[components.labels[components.visit_order]]]
        # A copy in breadth-first order keeps a mesh's neighbours together in the cache.
        if components.mesh_like or len(nodes) < 0.9 * len(spins):
            spins[nodes] = self._improve(components.graph.subgraph(nodes), spins[nodes])
        else:
            spins[nodes] = self._improve(components.graph, spins)[nodes]

    def _improve(self, graph: Csr, start: Spins) -> Spins:
        self.control.report("refining", 0)
        reduction = reduce(graph)
        best = descend(reduction.core, reduction.project(start))
        best = improve(reduction.core, best, work_for(graph, self.effort), self.rng, self.control)
        return combine(graph, reduction.lift(best), start)
