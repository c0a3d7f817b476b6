"""A result as lines for people."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from specbip import AntiCommunity, Bipartivity, Graph, NullSpace, Split

Lines = list[tuple[str, str]]

_LISTED = 7  # names in one line of a summary


def of_split(split: Split, bound: bool) -> str:
    graph = split.graph
    total = float(graph.adjacency.data.sum()) / 2
    inside = f"{split.frustration:,.10g} of {total:,.10g}"
    unit = "edge weight" if graph.weighted else "edges"
    solver = f" ({split.solver})" if split.solver else ""
    lines = [
        ("sides", f"{split.n1:,} in V1, {split.n2:,} in V2"),
        ("frustration", f"{inside} {unit} inside the sides{_share(split.frustration, total)}"),
    ]
    if bound:
        verdict = "so this split is optimal" if split.optimal else "no split has less"
        lines.append(("lower bound", f"{split.lower_bound:,.10g}: {verdict}"))
    if (cycle := split.odd_cycle) is not None:
        lines.append(("odd cycle", _listed(cycle, graph.names)))
    lines.append(("method", f"{split.method}{solver}{', refined' if split.refined else ''}"))
    if split.nullity is not None:
        lines.append(("nullity", _nullity(split.nullity, split.nullity_exact)))
    return _text(graph, lines)


def of_group(group: AntiCommunity) -> str:
    graph, budget = group.graph, group.max_inner_weight
    verdict = "so this group is optimal" if group.optimal else "no group is larger"
    inside = f"{group.inner_weight:,.10g} inside" + (f" (of {budget:,.10g} allowed)" * (budget > 0))
    lines = [
        ("group", _part_of(graph, group.size)),
        ("members", _listed(group.members, graph.names) or "none"),
        ("edge weight", f"{inside}, {group.outer_weight:,.10g} to the rest"),
        ("upper bound", f"{group.upper_bound:,}: {verdict}"),
        ("spectrum", _spectral_support(group)),
    ]
    if group.in_null_space is not None:
        lines.append(("", f"the null space touches {_counted(group.in_null_space, 'member')}"))
    return _text(graph, lines)


def of_null_space(space: NullSpace) -> str:
    (touched,) = space.support.nonzero()
    lines = [
        ("nullity", _nullity(space.nullity, space.exact)),
        ("support", _part_of(space.graph, len(touched))),
        *([("", _listed(touched, space.names))] if len(touched) else []),
        ("solver", space.solver or "none was needed"),
    ]
    return _text(space.graph, lines)


def graph_record(graph: Graph, index: Bipartivity) -> dict[str, Any]:
    sizes, cycle = graph.component_sizes, graph.odd_cycle
    return graph.to_dict() | {
        "weighted": graph.weighted,
        "n_components": len(sizes),
        "largest_component": int(sizes.max(initial=0)),
        "n_isolated": int((sizes == 1).sum()),
        "bipartite": cycle is None,
        "odd_cycle": None if cycle is None else [graph.names[node] for node in cycle],
        "bipartivity": index.value,
        "bipartivity_error": index.error,
        "bipartivity_exact": index.exact,
        "log_bipartivity": index.log if math.isfinite(index.log) else None,
    }


def of_graph(graph: Graph, index: Bipartivity, record: dict[str, Any]) -> str:
    largest, cycle = _counted(record["largest_component"], "node"), graph.odd_cycle
    odd = None if cycle is None else _listed(cycle, graph.names)
    lines = [
        ("components", f"{record['n_components']:,}, with {largest} in the largest"),
        ("isolated", _counted(record["n_isolated"], "node")),
        ("bipartite", f"no; an odd cycle is {odd}" if odd else "yes"),
        ("bipartivity", index.describe()),
    ]
    return _text(graph, lines)


def _text(graph: Graph, findings: Lines) -> str:
    size = f"{_counted(graph.n_nodes, 'node')}, {_counted(graph.n_edges, 'edge')}"
    lines = [("graph", size + (", weighted" if graph.weighted else ""))]
    lines += [("" if row else "reading", note) for row, note in enumerate(graph.notes.lines())]
    return "\n".join(f"{label:<12} {text}" for label, text in lines + findings)


def _spectral_support(group: AntiCommunity) -> str:
    if not group.majority:
        return "not over half the nodes, so it forces no zero eigenvalue"
    if group.inner_weight > 0:
        return "over half the nodes, but its inner edges may move the zero eigenvalues"
    forced = _counted(2 * group.size - group.graph.n_nodes, "zero eigenvalue")
    return f"over half the nodes, which forces at least {forced}"


def _listed(nodes: Any, names: Sequence[Hashable]) -> str:
    more = f" and {len(nodes) - _LISTED:,} more" if len(nodes) > _LISTED else ""
    shown = [str(names[node]) for node in nodes[:_LISTED]]
    return ("; " if any("," in name for name in shown) else ", ").join(shown) + more


def _part_of(graph: Graph, count: int) -> str:
    return f"{count:,} of {_counted(graph.n_nodes, 'node')}{_share(count, graph.n_nodes)}"


def _share(part: float, whole: float) -> str:
    return f" ({part / whole:.2%})" if whole else ""


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _nullity(count: int, exact: bool) -> str:
    return f"{count:,}" if exact else f"at least {count:,}"
