"""The nullity and the support, which are often far cheaper than the vectors.

Every null vector that is counted is proved by the pattern or by exact arithmetic, so the count is
never too high. Where a piece is not settled, it is a lower bound.
"""

import math
from dataclasses import replace

import numpy as np

from specbip._core.csr import Csr
from specbip._core.matching import crown, maximum_matching
from specbip._runtime.blas import single_threaded_blas
from specbip._runtime.control import Control
from specbip.spectral.null.effort import Effort
from specbip.spectral.null.elimination import eliminate
from specbip.spectral.null.exact import Plan
from specbip.spectral.null.local import find_local
from specbip.spectral.null.residues import residues_of
from specbip.spectral.null.systems import WITNESSES, System, Zeros

# A core of this many nodes gets its exact rank however dense it is, which takes under a minute.
_ALWAYS_EXACT, _MINUTE = 10_000, 60.0
# Seconds of exact arithmetic past which the structure is looked at first.
_WORTH_A_CROWN = 0.5
# With time to spare, each attempt does this many times the work of the last.
_GROWTH = 4
# Up to this many nodes and edges, and this many seconds, the count goes unnoticed.
_CHEAP_NODES, _CHEAP_EDGES, _TRIFLE = 4000, 50_000, 0.01


def count_zeros(graph: Csr, effort: Effort, *, use_all_time: bool = False) -> Zeros:
    system = System.of(graph, *residues_of(graph, effort.rng))
    with single_threaded_blas():
        best = _count(system, effort)
        while use_all_time and not best.exact and not effort.control.expired:
            effort = replace(effort, scale=min(effort.scale * _GROWTH, 1e9))
            best = max(best, _count(system, effort), key=lambda zeros: (zeros.nullity, zeros.exact))
    return best


def cheap_zeros(graph: Csr, rng: np.random.Generator) -> Zeros | None:
    """The exact count if it can be had in passing, for a job that could do without it."""
    if graph.n > _CHEAP_NODES or graph.nnz > 2 * _CHEAP_EDGES:
        return None
    residues, field = residues_of(graph, rng)
    system = System.of(graph, residues, field._replace(rounded=field.rounded and graph.n < 300))
    with single_threaded_blas():
        zeros = _count(system, Effort(rng, Control()), in_passing=True)
    return zeros if zeros.exact else None


def _count(system: System, effort: Effort, *, in_passing: bool = False) -> Zeros:
    """Eliminate leaves and twins, solve the core exactly where that is cheap, search the rest."""
    prime = system.field.prime
    elimination = eliminate(Csr.of(system.residues), prime)
    nodes, free = elimination.core_nodes, elimination.free_nodes
    core = system if len(nodes) == system.width else system.part(nodes, nodes)
    seconds = effort.allow(_MINUTE) if len(nodes) <= _ALWAYS_EXACT else effort.for_exact
    found = Zeros.blank(len(nodes))
    if len(nodes) and not effort.control.expired:
        found = _solve_exactly(core, _TRIFLE if in_passing else seconds, effort)
    if not found.exact and not in_passing:
        rest = np.flatnonzero(~found.settled | (core.weights @ ~found.settled > 0))
        found.put(rest, _search(core.part(rest, rest), effort))

    zeros = Zeros.blank(system.width)
    zeros.settled[:] = True
    zeros.put(nodes, found)
    zeros.marks[free] = 1
    zeros.witnesses[free] = effort.rng.integers(1, int(prime) // 2, (len(free), WITNESSES))
    elimination.lift(zeros.witnesses)
    if len(nodes) < system.width or not len(nodes):
        zeros.solvers.add("elimination")
    return zeros


def _solve_exactly(core: System, seconds: float, effort: Effort) -> Zeros:
    """As a whole; or, in an eighth of the time, a crown that holds all the null vectors."""
    plan = Plan(core)
    if plan.costs.sum() > _WORTH_A_CROWN and not core.field.rounded:
        graph = Csr.of(core.residues)
        members, neighbours = crown(graph, maximum_matching(graph))
        columns, rest = np.flatnonzero(members), np.flatnonzero(~members & ~neighbours)
        if len(rest) < len(columns):
            parts = Plan(core.part(None, columns)), Plan(core.part(rest, rest))
            if sum(part.costs.sum() for part in parts) <= seconds:
                found, other = (part.solve(seconds, effort.rng, effort.control) for part in parts)
                forced = len(columns) - neighbours.sum()
                if found.exact and other.exact and found.nullity + other.nullity == forced:
                    zeros = found.within(columns, graph.n)
                    zeros.settled[:] = True
                    return zeros
    # A bipartite component is two pieces, and one is of no use without the other.
    mirrors = np.zeros(plan.pieces.count, np.int32)
    mirrors[plan.pieces.of_column] = plan.pieces.of_row
    plan.costs = (plan.costs + plan.costs[mirrors]) / 2
    return plan.solve(seconds, effort.rng, effort.control)


def _search(core: System, effort: Effort) -> Zeros:
    """The null vectors that the pattern forces, and then the local ones.

    The crown has no inner edges and outnumbers its neighbours, which forces null vectors on it.
    Removing a node changes the nullity by at most 1, and a neighbour whose row within the crown is
    independent of the others' raises it by just that. Without those, the crown falls apart.
    """
    graph = Csr.of(core.residues)
    partners = maximum_matching(graph)
    members, neighbours = map(np.flatnonzero, crown(graph, partners))
    if not len(members):
        return find_local(core, effort, symmetric=True)
    rows = core.part(members, neighbours)
    if not effort.control.expired and (plan := Plan(rows)).costs.sum() <= effort.for_exact:
        dependent = plan.solve(math.inf, effort.rng, effort.control)
    else:
        dependent = find_local(rows, effort)
    independent = neighbours if dependent.support.all() else neighbours[~dependent.support]
    kept = np.delete(np.arange(graph.n), independent)
    zeros = _count(core.part(kept, kept), effort).within(kept, graph.n)
    zeros.marks[partners[independent]] -= 1
    zeros.settled[independent] = dependent.exact and not dependent.support.all()
    zeros.solvers |= {"matching", *dependent.solvers}
    return zeros
