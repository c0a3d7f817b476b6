"""A result as lines for people, and as a record for programs."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from specbip._core.components import find_components
from specbip._core.csr import Ints
from specbip.anticommunity import AntiCommunity
from specbip.bipartivity import Bipartivity
from specbip.bounds.cycle_packing import odd_cycle
from specbip.graph import Graph
from specbip.graph.rules import counted
from specbip.split import Split

# Goes up only if a key is ever removed or changes its meaning. New keys may appear at any time.
FORMAT_VERSION = 1
_LISTED = 7  # names in one line of a summary


@dataclass(frozen=True)
class Report:
    graph: Graph
    lines: list[tuple[str, str]]
    fields: Callable[[], dict[str, Any]]  # on demand: some hold a value per node

    def text(self) -> str:
        graph = self.graph
        size = f"{counted(graph.n_nodes, 'node')}, {counted(graph.n_edges, 'edge')}"
        lines = [("graph", size + (", weighted" if graph.weighted else ""))]
        lines += [("" if row else "reading", note) for row, note in enumerate(graph.notes.lines())]
        return "\n".join(f"{label:<12} {text}" for label, text in lines + self.lines)

    def record(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "n_nodes": self.graph.n_nodes,
            "n_edges": self.graph.n_edges,
            "notes": asdict(self.graph.notes),
            **self.fields(),
        }


def of_split(split: Split, bound: float | None) -> Report:
    graph = split.graph
    total = float(graph.adjacency.data.sum()) / 2
    share = f" ({split.frustration / total:.2%})" if total else ""
    unit = "edge weight" if graph.weighted else "edges"
    solver = f" ({split.solver})" if split.solver else ""
    lines = [
        ("sides", f"{split.n1:,} in V1, {split.n2:,} in V2"),
        (
            "frustration",
            f"{split.frustration:,.10g} of {total:,.10g} {unit} inside the sides{share}",
        ),
    ]
    if bound is not None:
        verdict = "so this split is optimal" if split.optimal else "no split has less"
        lines.append(("lower bound", f"{bound:,.10g}: {verdict}"))
    if cycle := _named(graph, split.odd_cycle):
        lines.append(("odd cycle", _listed(cycle)))
    lines.append(("method", f"{split.method}{solver}{', refined' if split.refined else ''}"))
    if split.nullity is not None:
        lines.append(("nullity", _nullity(split.nullity, split.nullity_exact)))
    keys = ("n1", "n2", "frustration", "method", "solver", "refined", "nullity", "nullity_exact")
    return Report(
        graph,
        lines,
        lambda: {
            **{key: getattr(split, key) for key in keys},
            "lower_bound": bound,
            "optimal": None if bound is None else split.optimal,
            "odd_cycle": cycle,
            "names": list(graph.names),
            "labels": split.labels.tolist(),
            "permutation": split.permutation.tolist(),
            "sets": split.sets,
        },
    )


def of_group(group: AntiCommunity, budget: float) -> Report:
    graph = group.graph
    share = f" ({group.size / graph.n_nodes:.2%})" if graph.n_nodes else ""
    verdict = "so this group is optimal" if group.optimal else "no group is larger"
    inside = f"{group.inner_weight:,.10g} inside" + (f" (of {budget:,.10g} allowed)" * (budget > 0))
    lines = [
        ("group", f"{group.size:,} of {counted(graph.n_nodes, 'node')}{share}"),
        ("members", _listed(group.names) or "none"),
        ("edge weight", f"{inside}, {group.outer_weight:,.10g} to the rest"),
        ("upper bound", f"{group.upper_bound:,}: {verdict}"),
        ("spectrum", _spectral_support(group)),
    ]
    if group.in_null_space is not None:
        lines.append(("", f"the null space touches {counted(group.in_null_space, 'member')}"))
    keys = ("size", "inner_weight", "outer_weight", "upper_bound", "optimal", "majority")
    return Report(
        graph,
        lines,
        lambda: {
            **{key: getattr(group, key) for key in (*keys, "in_null_space", "names")},
            "max_inner_weight": budget,
            "members": group.members.tolist(),
            "permutation": group.permutation.tolist(),
        },
    )


def of_graph(graph: Graph, index: Bipartivity) -> Report:
    components = find_components(graph._csr)
    sizes, cycle = components.sizes, _named(graph, odd_cycle(components))
    largest, isolated = int(sizes.max(initial=0)), int((sizes == 1).sum())
    lines = [
        ("components", f"{len(sizes):,}, with {counted(largest, 'node')} in the largest"),
        ("isolated", counted(isolated, "node")),
        ("bipartite", f"no; an odd cycle is {_listed(cycle)}" if cycle else "yes"),
        ("bipartivity", index._text()),
    ]
    record = {
        "weighted": graph.weighted,
        "n_components": len(sizes),
        "largest_component": largest,
        "n_isolated": isolated,
        "bipartite": cycle is None,
        "odd_cycle": cycle,
        "bipartivity": index.value,
        "bipartivity_error": index.error,
        "bipartivity_exact": index.exact,
        "log_bipartivity": index.log if math.isfinite(index.log) else None,
    }
    return Report(graph, lines, lambda: record)


def _spectral_support(group: AntiCommunity) -> str:
    if not group.majority:
        return "not over half the nodes, so it forces no zero eigenvalue"
    if group.inner_weight > 0:
        return "over half the nodes, but its inner edges may move the zero eigenvalues"
    forced = counted(2 * group.size - group.graph.n_nodes, "zero eigenvalue")
    return f"over half the nodes, which forces at least {forced}"


def _named(graph: Graph, nodes: Ints | None) -> tuple[Hashable, ...] | None:
    return None if nodes is None else graph._names_of(nodes)


def _listed(names: Sequence[Hashable]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    shown = list(map(str, names[:_LISTED]))
    return ("; " if any("," in name for name in shown) else ", ").join(shown) + more


def _nullity(count: int, exact: bool) -> str:
    return f"{count:,}" if exact else f"at least {count:,}"
