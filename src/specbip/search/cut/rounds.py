"""The search for a split: replicas anneal, then take turns at improving the best of them."""

import math
from functools import partial

import numpy as np

from specbip._core.csr import Csr, Spins
from specbip._core.spins import frustration
from specbip._runtime.control import Control
from specbip.search.cut.annealing import MELTING, anneal
from specbip.search.cut.clusters import combine, multilevel_cycle
from specbip.search.schedule import OPENING, Plan, in_parallel

# What a multilevel cycle costs per entry, apart from its annealing.
_CYCLE_OVERHEAD = 70
# Past this many entries the coarse copies of a graph can take gigabytes.
_MAX_COARSENED = 6e7
# Heats of the rounds, each for one of either kind: some shake the split, some melt parts of it.
_HEATS = (0.25, 0.25, 0.15, 0.15, 0.35, 0.35)


def improve(
    graph: Csr, best: Spins, work: float, rng: np.random.Generator, control: Control
) -> Spins:
    """A split of a signed graph that is nowhere worse than the given one."""
    for plan in Plan.within(graph, work, control):
        if frustration(graph, best) == 0:
            break
        best = _follow(plan, graph, best, rng, control)
    return best


def _follow(
    plan: Plan, graph: Csr, best: Spins, rng: np.random.Generator, control: Control
) -> Spins:
    def report(done: float) -> None:
        control.report("refining", done * OPENING)

    def opening(heat: float, work: float, replica: int, random: np.random.Generator) -> Spins:
        start = random.choice(np.array([-1, 1], np.int8), graph.n) if replica else best
        return anneal(graph, start, heat, work, random, control, report=report)

    def later(heat: float, work: float, replica: int, random: np.random.Generator) -> Spins:
        if not coarsen:
            return anneal(graph, best, heat, work, random, control)
        left = max(work - _CYCLE_OVERHEAD * graph.nnz, work / 3)
        return multilevel_cycle(graph, best, heat, left, random, control)

    coarsen, cost = False, math.inf
    gains = {True: 0.0, False: 0.0}  # of the last round with and without coarsening
    for stage, (heat, work) in enumerate(plan.stages(MELTING, _HEATS, "refining", control)):
        move = later if stage else opening
        for other in in_parallel(partial(move, heat, work), plan.replicas, rng):
            best = combine(graph, best, other)
        previous, cost = cost, frustration(graph, best)
        if cost == 0:
            break
        if stage:
            gains[coarsen] = previous - cost
        # The two kinds alternate, unless one gains far more than the other.
        if gains[coarsen] <= max(3 * gains[not coarsen], cost / 1000):
            coarsen = not coarsen and graph.nnz <= _MAX_COARSENED
    return best
