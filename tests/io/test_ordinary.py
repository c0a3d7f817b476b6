"""Small invented files, laid out as people and programs really save networks."""

import json
from pathlib import Path

import pytest

from specbip import InputError, read_graph

FOLDER = Path(__file__).with_name("ordinary")
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_is_read_right_or_says_why_not(name):
    entry = EXPECTED[name]

    def holds(key, message):
        """The file's own name does not count."""
        return key in entry and entry[key] in message.replace(str(FOLDER / name), "").lower()

    try:
        graph = read_graph(FOLDER / name)
    except InputError as error:
        assert holds("refusal", str(error)), error
        return
    if not holds("note", "\n".join(graph.notes.lines())):
        assert (graph.n_nodes, graph.n_edges) == (entry["nodes"], entry["edges"])
        if "total_weight" in entry:
            assert graph.adjacency.sum() / 2 == entry["total_weight"]
