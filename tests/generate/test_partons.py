"""Sets of parton densities: finding them, their values and their coupling, against Pythia's."""

import math
import shutil

import numpy as np
import pytest
import pythia_events

from dipolegraphs.errors import MissingExtraError, SettingsError
from dipolegraphs.generate.partons import sets
from dipolegraphs.generate.partons.coupling import coupling_of
from dipolegraphs.generate.partons.grids import PartonDensities
from dipolegraphs.generate.partons.sets import find_member, installed_sets

pythia8mc = pytest.importorskip("pythia8mc")
pytest.importorskip("madspace")

INFO = (
    "SetIndex: 9000 \nAlphaS_Type: ipol\nAlphaS_Qs: [1, 1e+02, 1e+04]\nAlphaS_Vals: [.5, .1, .05]"
)


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """A set of two members, on LHAPDF_DATA_PATH."""
    folder = tmp_path / "Mine"
    folder.mkdir()
    for member in ("0000", "0001"):
        shutil.copy(find_member(None).grid, folder / f"Mine_{member}.dat")
    (folder / "Mine.info").write_text(INFO)
    monkeypatch.setenv("LHAPDF_DATA_PATH", f"{tmp_path / 'absent'}:{tmp_path}")
    return folder


@pytest.mark.parametrize(("name", "number"), [(None, 17), ("NNPDF23_lo_as_0130_qed", 13)])
def test_densities_are_those_that_pythia_reads(name, number):
    member = find_member(name)
    x, scale = np.array([1e-4, 0.003, 0.05, 0.3]), np.array([8.0, 2000.0, 91.0, 30.0])
    partons = [21, 2, 1, -1, -2]
    expected = [np.vectorize(pythia_events.density(number))(k, x, scale) for k in partons]
    np.testing.assert_allclose(PartonDensities(member)(partons, x, scale), expected, rtol=3e-3)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_coupling_runs_as_in_pythia(order):
    theirs = pythia8mc.AlphaStrong()
    theirs.setThresholds(1.5, 4.8, 171.0)
    theirs.init(0.118, order + 1, 6, False)
    info = {"AlphaS_MZ": 0.118, "AlphaS_OrderQCD": order, "NumFlavors": 6}
    ours = coupling_of(info | {"MCharm": 1.5, "MBottom": 4.8, "MTop": 171}, 1.0, 1e4)
    # Pythia has a truncated series in 1/log(Q/Lambda), which at two loops is 0.8% off at 4 GeV.
    scales = np.array([4.0, 20, 150, 5000])[order == 1 :]
    expected = [theirs.alphaS(q * q) for q in scales]
    np.testing.assert_allclose(ours(scales), expected, rtol=2e-3 if order else 1e-4)


def test_a_set_is_found_by_name_member_folder_or_file(mine):
    names = {"Mine": 9000, "Mine/1": 9001, mine: 9000, mine / "1": 9001}
    names |= {mine / "Mine.info": 9000, mine / "Mine_0001.dat": 9001, None: 315200}
    assert {name: find_member(name and str(name)).lhapdf_id for name in names} == names
    coupling = PartonDensities(find_member("Mine")).coupling
    assert coupling(np.array([100, 1000.0])) == pytest.approx([0.1, 1 / 15])


def test_a_missing_set_gets_the_list_of_those_found(mine):
    with pytest.raises(SettingsError, match=r"'CT18' is neither.*Mine, NNPDF23_lo_as_0119_qed"):
        find_member("CT18")
    with pytest.raises(SettingsError, match="no member 2 of Mine"):
        find_member("Mine/2")


def test_without_pythia_there_is_no_default(monkeypatch):
    monkeypatch.setattr(sets, "_pythia_grids", list)
    monkeypatch.delenv("LHAPDF_DATA_PATH", raising=False)
    with pytest.raises(MissingExtraError, match=r"\[pythia\]"):
        find_member(None)


def test_every_set_that_pythia_ships_conserves_momentum():
    logs = np.linspace(math.log(1e-7), 0, 2001)
    x = np.exp((logs[1:] + logs[:-1]) / 2)
    assert set(installed_sets()) >= set(sets._PYTHIA_SETS)
    for name in sets._PYTHIA_SETS:
        densities = PartonDensities(find_member(name))
        partons = [k for k in (*range(-6, 7), 21, 22) if k and densities.has(k)]
        total = (densities(partons, x, np.full(len(x), 50.0)) * x**2).sum() * (logs[1] - logs[0])
        assert total == pytest.approx(1, abs=0.01), name


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        ("Mine_0000.dat", lambda text: text[: len(text) // 2], "cannot read"),
        ("Mine_0000.dat", lambda text: text[:60], "cannot read"),
        ("Mine_0000.dat", lambda text: text.replace("E+01", "x", 5), "cannot read"),
        ("Mine_0000.dat", lambda _: "some text", "not a grid"),
        ("Mine.info", lambda text: text + "\nParticle: 211", "not the proton"),
        ("Mine.info", lambda text: text.replace(".5, ", ""), "as many entries"),
        ("Mine.info", lambda _: "[", "metadata"),
    ],
)
def test_damaged_sets_are_refused(mine, file, damage, message):
    (mine / file).write_text(damage((mine / file).read_text()))
    with pytest.raises(SettingsError, match=message):
        PartonDensities(find_member("Mine"))
