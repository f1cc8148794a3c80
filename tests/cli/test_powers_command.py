import numpy as np
import pytest
from records import event, write_lhe
from split_files import run

from dipolegraphs.plots.pictures import Picture

# At 60 degrees, with the tags of gluon exchange.
MOMENTA = 100 * np.array(
    [[1, 0, 0, 1], [1, 0, 0, -1], [1, 0.75**0.5, 0, 0.5], [1, -(0.75**0.5), 0, -0.5]]
)
TAGS = [(501, 0), (502, 0), (502, 0), (501, 0)]
STRAIGHT = "(-1;-3)(-2;-4)"


@pytest.fixture
def source(tmp_path):
    events = [event([2, 1, 2, 1], MOMENTA, TAGS), event([11, -11, 13, -13], MOMENTA)]
    write_lhe(tmp_path / "ud.lhe", events)
    return tmp_path / "ud.lhe"


@pytest.fixture
def first_panel(source, monkeypatch):
    """The title of the first panel, and its three curves at 30, 90 and 150 degrees."""

    def drawn(*options):
        pictures = []
        monkeypatch.setattr(Picture, "save", lambda picture, _: pictures.append(picture))
        assert run("powers", source, "-o", source.with_suffix(".png"), *options).exit_code == 0
        axes = pictures[0].figure.axes[0]
        curves = [line.get_xydata()[::-1].T for line in axes.lines[1:]]
        return axes.get_title("left"), [np.interp([30, 90, 150], *xy).tolist() for xy in curves]

    return drawn


def test_the_powers_of_quark_scattering(first_panel):
    """The incoming u has the outgoing u at 60 degrees, the outgoing d at 120 and the d behind."""
    title, (leading, interference, summed) = first_panel()
    assert title.startswith("incoming u,")
    assert leading == [1, 1, 0]
    assert interference == [1, 0, -1]
    assert summed == pytest.approx([1, 7 / 8 + 1 / 4, 1 / 4])
    assert first_panel("--pair", STRAIGHT, STRAIGHT)[1][1] == [1, 0, 0]


def test_a_picture_is_written(source):
    assert run("powers", source, "-o", source.with_suffix(".svg")).exit_code == 0
    assert "<svg" in source.with_suffix(".svg").read_text()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--event", "1"], 1, "no coloured parton"),
        (["--event", "2"], 1, "no event 2"),
        (["--pair", "(1,2)", "(1,2)"], 2, "not a flow of 2 quark pairs"),
        (["--scheme", "exact"], 2, "No such option"),
    ],
)
def test_refusals(source, options, status, message):
    result = run("powers", source, "-o", source.with_suffix(".png"), *options)
    assert (result.exit_code, source.with_suffix(".png").exists()) == (status, False)
    assert message in result.stderr
