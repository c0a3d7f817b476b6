"""signed networks: published frustration indices, max-cut instances and a planted graph"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import graphs
import jobs
from harness import Row, measure

from specbip import Graph, read_graph
from suites.peers import contest, dwave

# Each folder of the catalogue: its table, and the effort that is tried beside the default.
FOLDERS = {
    "signed": ("Frustration indices", None),
    "maxcut": ("Max-cut instances", 10),
    "gset": ("Signed Gset", 100),
}
PARTS = [*FOLDERS, "planted"]


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)


def rows(options: Namespace) -> Iterator[Row]:
    for part in options.parts:
        if part == "planted":
            yield from _planted(options)
            continue
        title, effort = FOLDERS[part]
        for name, graph, entry in _graphs(part, options):
            about = {"table": title, "graph": name, "edges": graph.n_edges}
            known = {"known": entry.get("index", entry.get("best_cut"))}
            for solver, row in _runs(graph, effort, options):
                yield about | {"solver": solver} | known | row


def _graphs(folder: str, options: Namespace) -> Iterator[tuple[str, Graph, dict[str, Any]]]:
    if options.quick:
        signs: Any = "balance" if folder == "signed" else "cut"
        yield "signed.csv", read_graph(graphs.DATASETS / "signed.csv", signs=signs), {}
        return
    for name, entry in graphs.CATALOGUE.items():
        if "signs" in entry and entry["file"].startswith(f"{folder}/"):
            if (options.data / entry["file"]).exists():
                yield name, graphs.load(options.data, entry), entry
            else:
                print(f"not in {options.data}: {name}; see datasets/download.py", file=sys.stderr)


def _runs(graph: Graph, effort: float | None, options: Namespace) -> Iterator[tuple[str, Row]]:
    yield "specbip", measure(partial(jobs.default, graph, options), options.timeout)
    if effort is None:
        yield "specbip and bound", measure(partial(jobs.bound, graph, options), options.timeout)
    else:
        harder = Namespace(**vars(options) | {"effort": effort * options.effort})
        job = partial(jobs.default, graph, harder)
        yield f"specbip, effort {harder.effort:g}", measure(job, options.timeout)
    yield "dwave-samplers", contest("dwave-samplers", partial(dwave, graph, options), options)


def _planted(options: Namespace) -> Iterator[Row]:
    unsigned = graphs.noisy(5e3 if options.quick else 1e6, 0.01, options.seed)
    for name, made in (("unsigned", unsigned), ("signed", graphs.switched(unsigned, options.seed))):
        yield {
            "table": "A planted graph, without and with signs",
            "graph": name,
            "edges": made.graph.n_edges,
            "planted": jobs.judge_split(made.graph, made.labels)["frustration"],
            **measure(partial(jobs.default, made.graph, options), options.timeout),
        }
