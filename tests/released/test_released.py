"""What a release stored still opens, and its records keep their keys and meanings."""

import json
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest

import specbip
from specbip.cli import main

HERE = Path(__file__).parent
MAKE = runpy.run_path(str(HERE / "make.py"))
RELEASES = sorted(path.parent for path in HERE.glob("*/results.pickle"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# These tell how an answer was found, or which of several equally good ones it is.
MAY_DIFFER = {"method", "solver", "permutation", "odd_cycle", "sets", "labels", "members"}


@every_release
def test_pickles_show_what_they_showed(release):
    stored = pickle.loads((release / "results.pickle").read_bytes())
    expected = json.loads((release / "results.json").read_text())
    for results in (stored, pickle.loads(pickle.dumps(stored))):
        assert {name: MAKE["describe"](result) for name, result in results.items()} == expected


@every_release
def test_pickles_can_do_what_results_do_today(release, tmp_path):
    stored = pickle.loads((release / "results.pickle").read_bytes())
    for name in ("split", "split-used", "group", "null-space", "null-space-empty"):
        result = stored[name]
        result.save(tmp_path / "saved.json")
        record = json.loads((tmp_path / "saved.json").read_text())
        assert record == result.to_dict()
        assert len(result.to_frame()) == record["n_nodes"]
        assert repr(result).startswith(type(result).__name__)
    assert stored["split"].frustrated_edges.tolist() == [[0, 1]]
    assert stored["split-dense"].approximation().shape == (10, 10)
    assert stored["group"].max_inner_weight == 1
    assert np.array_equal(stored["null-space"].support, specbip.null_space(stored["graph"]).support)
    assert specbip.bipartize(stored["graph"]).frustration == 1


@every_release
@pytest.mark.parametrize("name", MAKE["COMMANDS"])
def test_records_keep_their_keys(release, name, capsys):
    job, *flags = MAKE["COMMANDS"][name]
    assert main([job, str(MAKE["EDGES"]), "--json", *flags]) == 0
    now = json.loads(capsys.readouterr().out)
    then = json.loads((release / f"{name}.json").read_text())
    assert now.pop("notes").items() >= then.pop("notes").items()
    for key, value in then.items():
        assert type(now[key]) is type(value)
        if key not in MAY_DIFFER:
            assert now[key] == (pytest.approx(value) if isinstance(value, float) else value)


def test_moved_modules_still_import():
    from specbip.convert import as_graph

    assert as_graph(np.ones((2, 2))).n_edges == 1
