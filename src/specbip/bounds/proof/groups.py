"""The proof that a group is largest, component by component of the reduced graph."""

import numpy as np

from specbip._core.components import find_components
from specbip._core.csr import Csr, Mask
from specbip._runtime.control import Control
from specbip.bounds.groups import component_bounds
from specbip.bounds.proof.branching import branch_and_cut
from specbip.bounds.proof.group_problem import GroupProblem
from specbip.bounds.proof.turns import Ledger


def close_gap(core: Csr, chosen: Mask, control: Control) -> tuple[Mask, int]:
    """A group that is no smaller, and a size that none exceeds."""
    parts, rng, chosen = find_components(core), np.random.default_rng(0), chosen.copy()
    gaps = component_bounds(parts) - parts.totals(chosen)
    ledger = Ledger(gaps, float(gaps.sum()), control)
    for component, share in ledger.turns(parts.totals(core.degrees)):
        nodes, part = parts.extract(component)
        problem = GroupProblem(part, chosen[nodes], rng)
        gaps[component] = branch_and_cut(problem, gaps[component], share, ledger.watcher(component))
        chosen[nodes] = problem.chosen
    return chosen, int(chosen.sum() + gaps.sum())
