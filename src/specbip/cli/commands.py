"""What each command does: read, compute, save, print."""

import inspect
import json
import sys
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from specbip import plot
from specbip._core.csr import Ints, Mask
from specbip.anticommunity import AntiCommunity, anticommunity
from specbip.bipartivity import bipartivity
from specbip.cli import report
from specbip.cli.report import Report
from specbip.cli.terminal import progress_bar
from specbip.errors import InputError
from specbip.graph import Graph
from specbip.io import read_graph
from specbip.io.write import (
    MATRICES,
    PICTURES,
    TABLES,
    check_target,
    replacing,
    write_matrix,
    write_partition,
    write_record,
    write_table,
)
from specbip.split import Split, bipartize

_SUFFIXES = {"output": TABLES, "matrix": MATRICES, "approximation": MATRICES, "plot": PICTURES}


def split(arguments: Namespace) -> None:
    if arguments.approximation and arguments.method != "dense":
        raise InputError("--approximation needs every eigenvector; add --method dense")
    graph, kept = _load(arguments)
    with progress_bar() as progress:
        result = bipartize(
            graph,
            method=arguments.method,
            n1=arguments.n1,
            refine=arguments.refine,
            effort=arguments.effort,
            time_limit=arguments.time_limit,
            solver=arguments.solver,
            rng=arguments.seed,
            progress=progress,
        )
        bound = result._bound(progress) if arguments.bound else None
    if arguments.approximation:
        matrix = result.approximation(weights=arguments.approximation_weights or "binary")
        write_matrix(arguments.approximation, matrix, "A_B, with the nodes in input order")
    found = report.of_split(result, bound)
    _save(arguments, kept, found, "side", result.labels.astype(np.int64) + 1, result.permutation)
    _show(arguments, found)
    _draw(arguments, graph, result)


def group(arguments: Namespace) -> None:
    graph, kept = _load(arguments)
    with progress_bar() as progress:
        result = anticommunity(
            graph,
            max_inner_weight=arguments.max_inner_weight,
            effort=arguments.effort,
            time_limit=arguments.time_limit,
            rng=arguments.seed,
            progress=progress,
        )
    found = report.of_group(result, arguments.max_inner_weight)
    member = np.bincount(result.members, minlength=graph.n_nodes)
    _save(arguments, kept, found, "member", member, result.permutation)
    _show(arguments, found)
    _draw(arguments, graph, result)


def info(arguments: Namespace) -> None:
    graph, _ = _load(arguments)
    with progress_bar() as progress:
        index = bipartivity(graph, method=arguments.method, rng=arguments.seed, progress=progress)
    _show(arguments, report.of_graph(graph, index))
    _draw(arguments, graph, None)


def _load(arguments: Namespace) -> tuple[Graph, Mask]:
    """The graph to work on, and which of the file's nodes it holds."""
    _check_outputs(arguments)
    _, *options = inspect.signature(read_graph).parameters
    graph = read_graph(arguments.file, **{name: getattr(arguments, name) for name in options})
    if not arguments.largest_component:
        return graph, np.ones(graph.n_nodes, np.bool_)
    kept = graph._in_largest_component()
    return graph._among(kept), kept


def _check_outputs(arguments: Namespace) -> None:
    """Before any work, so that none is lost to a slip in their names."""
    targets: dict[str, Path] = {
        key: path for key in _SUFFIXES if (path := vars(arguments).get(key))
    }
    for key, path in targets.items():
        check_target(path, _SUFFIXES[key], arguments.file)
    if len({path.resolve() for path in targets.values()}) < len(targets):
        raise InputError("two outputs have the same name; give each its own")
    if arguments.plot and not find_spec("matplotlib"):
        raise InputError('--plot needs matplotlib; pip install "specbip[plot]"')
    for detail, output in (("plot_kind", "plot"), ("approximation_weights", "approximation")):
        if vars(arguments).get(detail) and output not in targets:
            raise InputError(f"--{detail.replace('_', '-')} needs a file; add --{output} FILE")


def _save(
    arguments: Namespace, kept: Mask, found: Report, column: str, values: Ints, order: Ints
) -> None:
    graph, path = found.graph, arguments.output
    suffix = path.suffix.lower() if path else None
    if suffix == ".json":
        write_record(path, found.record())
    elif suffix == ".clu":  # it has no names, so it must list every node of the file
        partition = np.zeros(len(kept), np.int64)
        partition[kept] = values
        write_partition(path, partition.tolist())
    elif path:
        columns = {column: values.tolist()}
        if (first_mode := graph.notes.first_mode) is not None:  # the modes may share names
            columns["mode"] = [1] * first_mode + [2] * (graph.n_nodes - first_mode)
        write_table(path, graph.names, columns)
    if arguments.matrix:
        reordered = graph._csr.subgraph(order).to_scipy()
        write_matrix(arguments.matrix, reordered, "the adjacency matrix, reordered by specbip")


def _draw(arguments: Namespace, graph: Graph, result: Split | AntiCommunity | None) -> None:
    if not arguments.plot:
        return
    if arguments.plot_kind == "null-space":
        figure = plot.row_norms(graph, rng=arguments.seed)
    elif arguments.plot_kind == "spectrum" or result is None:
        figure = plot.spectrum(graph)
    else:
        figure = plot.matrix(result)
    with replacing(arguments.plot) as file:
        figure.savefig(file, format=arguments.plot.suffix[1:].lower())


def _show(arguments: Namespace, found: Report) -> None:
    text = json.dumps(found.record()) if arguments.json else found.text()
    encoding = sys.stdout.encoding or "utf-8"  # which may lack some letters of the names
    print(text.encode(encoding, "backslashreplace").decode(encoding))
