"""From some starting splits to the best one that the search can find."""

from dataclasses import dataclass, replace

import numpy as np

from specbip._core.components import Components
from specbip._core.csr import Csr, Mask, Spins
from specbip._core.spins import fields, frustration
from specbip._runtime.control import Control
from specbip._runtime.threads import parallel_map
from specbip.search.cut.annealing import descend
from specbip.search.cut.balance import improve_at_size, orient
from specbip.search.cut.clusters import combine
from specbip.search.cut.exhaustive import solve_small
from specbip.search.cut.pins import Pinned, face_pins
from specbip.search.cut.reductions import reduce
from specbip.search.cut.rounds import improve
from specbip.search.cut.ties import enlarge_v1
from specbip.search.schedule import work_for
from specbip.spectral.extremal import rough_sides


@dataclass(frozen=True)
class Search:
    """The choices of one call. The graph's weights must be unitless."""

    components: Components
    effort: float
    rng: np.random.Generator
    control: Control

    def refine(self, starts: list[Spins], n1: int | None, pins: Spins) -> tuple[int, Spins]:
        """Which start was the best after a descent, and a split no worse than any that fits."""
        if pins.any():
            starts = [face_pins(self.components, start, pins) for start in starts]
            tied = Pinned.of(self.components.graph, pins)
            search = replace(self, components=tied.components)
            winner, spins = search._from_best([tied.project(start) for start in starts])
            spins = tied.lift(spins)
        else:
            winner, spins = self._from_best(starts)
        return winner, spins if n1 is None else self._at_size(spins, starts, n1, pins)

    def unaided(self) -> Spins:
        """A good split from the cheapest starts."""
        graph = self.components.graph
        return self._from_best([rough_sides(graph, self.rng), self.components.colours])[1]

    def _from_best(self, starts: list[Spins]) -> tuple[int, Spins]:
        graph = self.components.graph
        descended = parallel_map(lambda start: descend(graph, start), starts)
        winner = int(np.argmin([frustration(graph, spins) for spins in descended]))
        return winner, self._without_size(descended[winner])

    def _at_size(self, spins: Spins, starts: list[Spins], n1: int, pins: Spins) -> Spins:
        graph, free = self.components.graph, np.flatnonzero(pins == 0)
        spins = orient(self.components, spins, n1, pins)
        work = 0 if np.count_nonzero(spins > 0) == n1 else work_for(graph, self.effort)
        sized = [start for start in starts if np.count_nonzero(start > 0) == n1]
        if len(free):
            spins[free] = improve_at_size(
                graph.subgraph(free),
                [start[free] for start in (spins, *sized)],
                n1 - int(np.count_nonzero(pins > 0)),
                fields(graph, pins)[free],
                work,
                self.rng,
                self.control,
            )
        return spins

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
