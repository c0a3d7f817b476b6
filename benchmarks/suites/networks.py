"""the paper's case studies, or your own files, through each method"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial

import graphs
from harness import Row, measure
from jobs import JOBS


def add_options(parser: ArgumentParser) -> None:
    graphs.add_files(parser)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))


def rows(options: Namespace) -> Iterator[Row]:
    studies = [name for name, entry in graphs.CATALOGUE.items() if "case_study" in entry]
    for name, graph, entry in graphs.chosen(options, studies):
        for job in options.jobs:
            row = measure(partial(JOBS[job], graph, options), options.timeout)
            if "best_cut" in entry and "frustration" in row:
                row.setdefault("cut", graph.n_edges - row["frustration"])
                row["best known"] = entry["best_cut"]
            yield {"table": f"{name}: {graph}", "job": job, **row}
