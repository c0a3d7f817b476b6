import sys

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from specbip import Graph, InputError, anticommunity, bipartize, null_space, plot
from specbip.cli import main
from specbip.generators import planted


def cells(axes):
    mesh = axes.collections[0]
    return mesh.get_coordinates()[0, :, 0], np.asarray(mesh.get_array())


@pytest.mark.parametrize("n1", [7, 1234])
def test_every_edge_is_drawn_and_no_cell_straddles_the_boundary(n1):
    graph = planted(n1, n1 // 2, xi=0.5).graph
    before, after = plot.matrix(bipartize(graph)).axes[:2]
    borders, counts = cells(after)
    assert counts.sum() == cells(before)[1].sum() == 2 * graph.n_edges
    corner = borders.tolist().index(n1)
    assert counts[:corner, :corner].sum() == counts[corner:, corner:].sum() == 0
    assert after.lines[0].get_ydata()[0] == n1


def test_a_group_is_drawn_into_the_figure_given():
    figure = Figure()
    assert plot.matrix(anticommunity(nx.petersen_graph()), figure=figure) is figure
    assert cells(figure.axes[1])[1][:4, :4].sum() == 0


def test_the_spectrum_of_a_star_has_its_gap_above_the_zeros():
    signed, absolute = plot.spectrum(nx.star_graph(9)).axes
    assert signed.lines[1].get_ydata() == pytest.approx([3, *[0] * 8, -3], abs=1e-12)
    assert absolute.get_title().startswith("8 lie below")


def test_row_norms_descend_and_end_where_the_support_does():
    axes = plot.row_norms(null_space(nx.path_graph(5))).axes[0]
    assert axes.lines[0].get_ydata() == pytest.approx([3**-0.5] * 3 + [0, 0])
    assert "touching 3 of 5" in axes.get_title()


def test_what_cannot_be_drawn_is_refused():
    assert cells(plot.matrix(bipartize(np.eye(0))).axes[1])[1].sum() == 0
    with pytest.raises(InputError, match="bipartize"):
        plot.matrix(np.eye(3))
    with pytest.raises(InputError, match="null-space"):
        plot.spectrum(nx.path_graph(30_000))


@pytest.mark.parametrize(
    "command", [["split"], ["anticommunity", "--plot-kind", "null-space"], ["info"]]
)
def test_the_command_saves_a_picture(tmp_path, command):
    (tmp_path / "edges.txt").write_text("a b\nb c\nc a\nc d\n")
    assert main([*command, str(tmp_path / "edges.txt"), "--plot", str(tmp_path / "out.png")]) == 0
    assert imread(tmp_path / "out.png").std() > 0.01


def test_without_matplotlib_the_extra_is_named(tmp_path, monkeypatch, capsys):
    for module in ("matplotlib", "matplotlib.figure"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"specbip\[plot\]"):
        plot.spectrum(np.ones((3, 3)))
    assert main(["info", "unread.txt", "--plot", str(tmp_path / "out.png")]) == 2
    assert "specbip[plot]" in capsys.readouterr().err


@pytest.mark.parametrize(("signs", "inside"), [("balance", 0), ("cut", 1)])
def test_signs_are_told_apart_by_colour(signs, inside):
    graph = Graph.from_edges([("a", "b", 1), ("b", "c", -2), ("c", "d", 3)], signs=signs)
    figure = plot.matrix(bipartize(graph))
    negative = figure.axes[1].collections[0].get_array()
    assert (negative.count(), negative.sum()) == (6, 2)
    assert set(negative[:2, :2].compressed()) <= {inside}
    assert set(negative[:2, 2:].compressed()) == {1 - inside}
    assert [text.get_text() for text in figure.legends[0].texts] == ["positive", "negative"]
    with pytest.raises(InputError, match="signs"):
        plot.spectrum(graph)
