import sys

import paper
import pytest
from matplotlib.patches import Circle

from dipolegraphs import MissingExtraError, SettingsError
from dipolegraphs.colour import Flow
from dipolegraphs.graphs import DipoleGraph, decompose, dipole_graphs
from dipolegraphs.plots.pictures import draw


def test_the_kinds_of_dipole_are_told_apart():
    graph = DipoleGraph([(-1, -2), (-3, -4), (1, 2), (1, 2), (3, 3)])
    picture = draw(graph)
    patches = picture.figure.axes[0].patches
    assert [patch.get_linestyle() == "solid" for patch in patches] == [False] * 2 + [True] * 3
    assert [isinstance(patch, Circle) for patch in patches] == [False] * 4 + [True]
    assert len({patch.get_edgecolor() for patch in patches}) == 3
    legend = {text.get_text() for text in picture.figure.legends[0].texts}
    assert legend >= {"like-sign dipole", "self-connected gluon"}
    assert picture._repr_png_().startswith(b"\x89PNG")


def test_a_sum_of_graphs_shows_its_coefficients():
    figure = draw(decompose(paper.QQQQG.closed_flow("01", "02"))).figure
    assert [axes.texts[-1].get_text() for axes in figure.axes] == ["$+1$", "$+1$", "$-1$"]


def test_each_loop_is_one_closed_curve_in_its_own_colour():
    figure = draw(paper.QQQQG.closed).figure
    colours = [len({patch.get_edgecolor() for patch in axes.patches}) for axes in figure.axes]
    assert colours == [len(loops) for loops in paper.QQQQG.loops]


def test_graphs_and_flows_do_not_mix():
    with pytest.raises(SettingsError, match="either"):
        draw([paper.QQGG.graphs[1], paper.QQGG.closed[0]])


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(MissingExtraError, match=r"pip install .*\[plot\]"):
        draw(paper.QQGG.graphs[1])


def test_a_flow_that_is_not_closed_is_refused():
    with pytest.raises(SettingsError, match="either dipole graphs or closed flows"):
        draw(Flow("(1,2)"))


def test_a_picture_that_cannot_be_finished_leaves_the_earlier_one(tmp_path):
    resource = pytest.importorskip("resource")
    path = tmp_path / "graph.svg"
    path.write_text("earlier")
    picture = draw(DipoleGraph([(-1, -2)]))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    picture._repr_png_()  # Any cache of fonts is written now.
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match=r"graph\.svg"):
            picture.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_a_graph_is_drawn_under_its_number_in_the_tables():
    figure = draw(dipole_graphs(1, 2)).figure
    assert [axes.texts[-1].get_text() for axes in figure.axes] == ["G2", "G4", "G5"]
