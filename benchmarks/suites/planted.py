"""million-edge graphs with a known answer"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from functools import partial

import graphs
import numpy as np
from harness import Row, measure
from jobs import JOBS, judge_split

import specbip
from specbip.generators import Planted, planted, planted_grid


def add_options(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def rows(options: Namespace) -> Iterator[Row]:
    shrink = 100 if options.quick else 1
    edges, seed = 1e6 / shrink, options.seed

    def lopsided(n1: int, n2: int, inside: float) -> Planted:
        n1, n2 = n1 // shrink, n2 // shrink
        eta = (0, inside / shrink / (n2**2 / 2))
        return planted(n1, n2, xi=edges / (n1 * n2), eta=eta, rng=seed)

    def grid(diagonals: int) -> Planted:
        rows, columns = (71, 69) if options.quick else (709, 707)
        return planted_grid(rows, columns, diagonals=max(diagonals // shrink, 1), rng=seed)

    cases: list[tuple[str, Callable[[], Planted], tuple[str, ...]]] = [
        ("bipartite", partial(graphs.noisy, edges, 0, seed), ("default",)),
        ("1% noise", partial(graphs.noisy, edges, 0.01, seed), ("default", "default+bound")),
        ("20% noise", partial(graphs.noisy, edges, 0.2, seed), ("default",)),
        ("grid, few diagonals", partial(grid, 20), ("default", "extremal")),
        ("grid, many diagonals", partial(grid, 10_000), ("default",)),
        (
            "edges in V2 only",
            partial(lopsided, 133_000, 67_000, 3e5),
            ("sparse, n1", "anticommunity"),
        ),
    ]
    for name, make, names in cases:
        made = make()
        head = {"table": "Planted graphs", "graph": name, "edges": made.graph.n_edges}
        truth = judge_split(made.graph, made.labels)["frustration"]
        for job in names:
            work = partial(JOBS[job], made.graph) if job in JOBS else partial(_sparse, made)
            row = measure(partial(work, options), options.timeout)
            yield {**head, "job": job, "planted": truth, **row}


def _sparse(made: Planted, options: Namespace) -> Callable[[], Row]:
    n1 = int((made.labels == 0).sum())
    split = specbip.bipartize(made.graph, method="sparse", n1=n1, refine=False, rng=options.seed)
    linked = np.diff(made.graph.adjacency.indptr) > 0
    misplaced = int((split.labels != made.labels)[linked].sum())
    return partial(judge_split, made.graph, split.labels, misplaced=misplaced)
