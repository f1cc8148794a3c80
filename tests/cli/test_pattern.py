import re

import numpy as np
import pytest
from records import DIJETS, METRIC, boosted, event, flat_points, write_lhe
from split_files import run

from dipolegraphs import split_momenta
from dipolegraphs.plots.sky import Sky

STATUS = np.array([-1, -1, 1, 1])
MOMENTA = boosted(flat_points([0, 0], 1, seed=3)[0], np.array([5.0, 1.0, 0.0, 3.0]))
ANGLES = np.random.default_rng(1).uniform(-1.5, 1.5, (2, 50)) * [[2], [1]]


def sky_of(ids, scheme="matched", **settings):
    return Sky(split_momenta(ids, MOMENTA, scheme=scheme, **settings), STATUS, scheme)


def unit_vectors(longitude, latitude):
    across = np.cos(latitude)
    return np.array([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]).T


def test_quark_scattering_has_the_textbook_pattern():
    sky = sky_of([2, 1, 2, 1], like_sign="all")
    partons = unit_vectors(*sky.angles())
    xi = 1 - partons @ unit_vectors(*ANGLES).T

    def eikonals(*pairs):
        return sum((1 - partons[k] @ partons[l]) / (xi[k] * xi[l]) for k, l in pairs)

    s, t, u = eikonals((0, 1), (2, 3)), eikonals((0, 2), (1, 3)), eikonals((0, 3), (1, 2))
    exact, leading, subevents = sky.patterns(*ANGLES)
    np.testing.assert_allclose(exact, 4 / 3 * u + (2 * s - t - u) / 6)
    np.testing.assert_allclose(leading, 4 / 3 * u)
    np.testing.assert_allclose(subevents, exact)


def test_the_map_is_in_the_rest_frame_with_the_scattering_on_the_equator():
    sky = sky_of([2, 1, 2, 1])
    metric = np.diag(METRIC)
    products = MOMENTA @ metric @ MOMENTA.T
    np.testing.assert_allclose(sky.momenta @ metric @ sky.momenta.T, products, atol=1e-6)
    np.testing.assert_allclose(sky.momenta[2:].sum(axis=0), [1000, 0, 0, 0], atol=1e-9)
    longitude, latitude = sky.angles()
    np.testing.assert_allclose(latitude, 0, atol=1e-12)
    assert np.abs(longitude).max() <= 0.75 * np.pi


@pytest.mark.parametrize("scheme", ["exact", "flows"])
def test_exact_schemes_are_drawn_with_their_own_shower(scheme):
    before, after = sky_of([2, 21, 2, 21], scheme).residuals()
    assert before == pytest.approx(sky_of([2, 21, 2, 21]).residuals()[0])
    assert after < 1e-12 < before


def test_the_command_draws_and_obeys_its_settings(tmp_path):
    config, picture = tmp_path / "run.yaml", tmp_path / "map.png"
    config.write_text("like_sign: all\noutput: unused.lhe\n")
    result = run("pattern", DIJETS, "--event", 21, "--config", config, "-o", picture)
    assert re.search(r"d u > d u, residual [1-9]\S+ at leading colour and 0.0% with", result.stderr)
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_the_worst_event_is_the_backward_quark_scattering(tmp_path):
    """Its leading dipoles are small, so the 1/N^2 terms between the jets are all that radiates."""

    def scattering(angle):
        x, z = np.sin(angle), np.cos(angle)
        return 500.0 * np.array([[1, 0, 0, 1], [1, 0, 0, -1], [1, x, 0, z], [1, -x, 0, -z]])

    tags = [(501, 0), (502, 0), (502, 0), (501, 0)]
    events = [event([2, 1, 2, 1], scattering(angle), tags) for angle in (1.0, 2.7, 0.3)]
    source = write_lhe(tmp_path / "in.lhe", [event([11, -11, 13, -13], MOMENTA), *events])
    result = run("pattern", source, "--worst", "-o", tmp_path / "map.svg")
    assert "event 2, d u > d u" in result.stderr


def test_massive_partons_and_self_connected_gluons(tmp_path):
    tags = [(501, 502), (502, 503), (501, 0), (0, 503)]
    tops = event([21, 21, 6, -6], flat_points([173, 173], 1)[0], tags)
    source = write_lhe(tmp_path / "tops.lhe", [tops])
    result = run("pattern", source, "--scheme", "exact", "-o", tmp_path / "map.svg")
    assert "0.0% with the subevents" in result.stderr
    assert "<svg" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--event", 1, "-o", "map.png"], 1, "no event 1 among its 1"),
        (["-o", "map.png"], 1, "no coloured parton"),
        (["--worst", "-o", "map.png"], 1, "no event has a map"),
        (["--worst", "--event", 0, "-o", "map.png"], 2, "exclude each other"),
        (["-o", "map.jpg"], 2, ".svg, .pdf or .png"),
    ],
)
def test_what_cannot_be_drawn(tmp_path, monkeypatch, arguments, status, message):
    monkeypatch.chdir(tmp_path)
    source = write_lhe(tmp_path / "muons.lhe", [event([11, -11, 13, -13], MOMENTA)])
    result = run("pattern", source, *arguments)
    assert result.exit_code == status
    assert message in result.stderr
    assert list(tmp_path.iterdir()) == [source]
