"""The search for a largest independent set: reduce, start in several ways, swap, and lift."""

from collections.abc import Callable
from functools import partial

import numpy as np

from specbip._core.components import find_components
from specbip._core.csr import Csr, Floats, Mask
from specbip._core.spins import fields
from specbip._runtime.control import Control
from specbip.search.cut.refinement import Search
from specbip.search.independent.reductions import reduce
from specbip.search.independent.swaps import combine, greedy, shake
from specbip.search.schedule import Plan, in_parallel, work_for

# Chances of a forced move at the start of a walk: the first melts the set, the others shake it.
_MELTING, _CHANCES = 0.03, (0.003, 0.01, 0.001)
# The share of the effort that goes into a split, whose sides are starts.
_SPLIT_EFFORT = 0.15


def largest_independent_set(
    graph: Csr,
    likely: Mask | None,
    core_bound: Callable[[Csr], int],
    effort: float,
    rng: np.random.Generator,
    control: Control,
) -> tuple[Mask, int]:
    """A large set and a bound on all others. The likely nodes are tried first."""
    reduction = reduce(graph, control)
    core = reduction.core.with_weights(np.ones(reduction.core.nnz))
    bound, best = core_bound(core), np.zeros(core.n, np.bool_)
    if core.n:
        hints = [] if likely is None else [likely[reduction.origins].astype(np.float64)]
        hints += [np.zeros(core.n), *_sides(core, effort, rng, control)]
        for hint in hints:
            best = combine(core, best, greedy(core, np.lexsort((core.degrees, -hint))))
        for plan in Plan.within(core, work_for(core, effort), control):
            best = _follow(plan, core, best, bound, rng, control)
            if best.sum() == bound:
                break
    chosen = reduction.lift(best)
    return chosen, int(chosen.sum() - best.sum()) + bound


def _sides(core: Csr, effort: float, rng: np.random.Generator, control: Control) -> list[Floats]:
    """For each side of a good split, its nodes first, and among them those with few inner edges."""
    parts = find_components(core)
    search = Search(parts, _SPLIT_EFFORT * min(effort, 1), rng, control)
    spins = search.unaided()
    pull = fields(core, spins)
    return [np.where(spins == side, -side * pull - core.degrees, -np.inf) for side in (1, -1)]


def _follow(
    plan: Plan, core: Csr, best: Mask, bound: int, rng: np.random.Generator, control: Control
) -> Mask:
    def walk(chance: float, work: float, _: int, random: np.random.Generator) -> Mask:
        return shake(core, best, chance, work, random, control)

    for chance, work in plan.stages(_MELTING, _CHANCES, "swapping", control):
        if best.sum() == bound:
            break
        for other in in_parallel(partial(walk, chance, work), plan.replicas, rng):
            best = combine(core, best, other)
    return best
