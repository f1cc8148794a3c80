import os
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pylhe
import pytest
from records import METRIC, ROOT
from split_files import read_borns, read_events, run, tags

from dipolegraphs.amplitudes import Model, Orders
from dipolegraphs.madgraph.cards import read_cards
from lhe_io import Reader


def generated(path, process, *options, energy=500, events=200):
    result = run("generate", process, "--energy", energy, "--events", events, "-o", path, *options)
    assert result.exit_code == 0, result.stderr
    return path


def momenta_of(events):
    return np.array([[(p.e, p.px, p.py, p.pz) for p in event.particles] for event in events])


@pytest.fixture(scope="module")
def quark_gluon(tmp_path_factory):
    path = tmp_path_factory.mktemp("generate") / "ug.lhe.gz"
    return generated(path, "u~ g > u~ g", "--ptj", 150, events=2000)


def test_the_file_is_a_normalised_sample_with_hadron_beams(quark_gluon):
    file = pylhe.LHEFile.fromfile(quark_gluon, generator=False)
    init, events = file.init, file.events
    assert (init.initInfo.beamA, init.initInfo.beamB, init.initInfo.energyA) == (-2212, 2212, 2500)
    assert [event.eventinfo.weight for event in events] == [init.procInfo[0].xSection] * 2000
    p = momenta_of(events)
    np.testing.assert_allclose(p[:, :2].sum(axis=1), p[:, 2:].sum(axis=1), atol=1e-10)
    scales = [event.eventinfo.scale for event in events]
    np.testing.assert_allclose(scales, np.hypot(p[:, 2, 1], p[:, 2, 2]))
    assert min(scales) >= 150


def test_tags_are_drawn_at_leading_colour(quark_gluon):
    """The flow that joins the two incoming partons has the share u^2 / (s^2 + u^2)."""
    events = read_events(quark_gluon)
    joined, shares = [], []
    for event, p in zip(events, momenta_of(events), strict=True):
        gluon = 2 if event.particles[2].id == 21 else 3
        colours = tags(event)
        assert colours[0][0] == colours[5 - gluon][0] == 0
        ends = [[colours[k][side ^ (k < 2)] for k in range(4)] for side in (0, 1)]
        assert sorted(ends[0]) == sorted(ends[1]) == [0, 501, 502, 503]
        u = (p[0] - p[gluon]) ** 2 @ METRIC / 500**2
        shares.append(u**2 / (1 + u**2))
        joined.append(colours[0][1] == colours[1][0])
    shares = np.array(shares)
    assert sum(joined) == pytest.approx(shares.sum(), abs=3.5 * np.sqrt(shares @ (1 - shares)))


def test_cuts_hold_for_each_kind_of_particle(tmp_path):
    options = "--ptj", 30, "--etal", 1.5, "--drjl", 1.0, "--mmll", 100, "--pta", 25
    events = read_events(generated(tmp_path / "a.lhe", "u g > e+ e- a j", *options, events=100))
    assert [abs(p.id) for p in events[0].particles[2:]] == [11, 11, 22, 2]
    p = momenta_of(events)[:, 2:]
    pt, eta = np.hypot(p[..., 1], p[..., 2]), np.arctanh(p[..., 3] / p[..., 0])
    assert (pt >= [10, 10, 25, 30]).all()
    assert (abs(eta) <= [1.5, 1.5, 2.5, 5]).all()
    assert ((p[:, 0] + p[:, 1]) ** 2 @ METRIC >= 100**2).all()
    direction = p[..., 1] + 1j * p[..., 2]
    for i, j in combinations(range(4), 2):
        distance = np.hypot(eta[:, i] - eta[:, j], np.angle(direction[:, i] / direction[:, j]))
        assert distance.min() >= (1.0 if i < 2 and j == 3 else 0.4)


def test_split_finds_the_model_and_orders_in_the_header(tmp_path):
    config = tmp_path / "run.yaml"
    config.write_text("orders: QCD=0\nmodel:\n  mz: 95\n  alpha_s: 0.2\n")
    path = generated(tmp_path / "a.lhe", "u u > u u", "--config", config, "--alpha-s", 0.1)
    with Reader(path) as reader:
        cards = read_cards(reader.prologue.header)
    assert Model(**cards.parameters) == Model(mz=95, alpha_s=0.1)
    assert [line.orders for line in cards.process_lines] == [Orders(qcd_max=0)]
    assert cards.generator.startswith("dipolegraphs ")
    assert run("split", path, "-o", tmp_path / "b.lhe", "--strict").exit_code == 0
    assert len(read_borns(tmp_path / "b.lhe")) == 200


def test_the_seed_decides_the_bytes():
    first, again, other = (
        run("generate", "e+ e- > t t~", "--energy", 500, "-n", 5, "-o", "-", "-q", "--seed", seed)
        for seed in (1, 1, 2)
    )
    assert first.stdout == again.stdout
    assert first.stdout.partition("<event>")[2] != other.stdout.partition("<event>")[2]
    assert (first.stdout.count("<event>"), first.stderr) == (5, "")


def test_stock_pythia_showers_parton_beams(quark_gluon):
    pythia = pytest.importorskip("pythia8mc").Pythia("", False)
    for line in ("Beams:frameType = 4", f"Beams:LHEF = {quark_gluon}", "Print:quiet = on"):
        assert pythia.readString(line)
    assert pythia.readString("PartonLevel:MPI = off")
    assert pythia.init()
    assert all(pythia.next() for _ in range(20))


@pytest.mark.parametrize(
    ("process", "options", "status", "message"),
    [
        ("l+ l- > j j", [], 2, "a beam is p, p~ or one particle"),
        ("e+ e- > j j", ["--pdf", "NNPDF31_lo_as_0130"], 2, "no hadron"),
        ("e+ e- > j j", ["--beam-energies", 10, 20], 2, "either --energy"),
        ("e+ e- > j j", ["--shower", "pythia"], 2, "--shower needs --split"),
        ("e+ e- > j j", ["--split", "--shower", "other"], 2, "other"),
        ("e+ e- > x y", ["--split", "--shower", "pythia", "-o", "-"], 2, "cannot be a pipe"),
        ("e+ e- > j j --ptj=5", [], 2, "outside the quotes"),
        ("e+ e-", [], 2, "no '>'"),
        ("e+ e- > x y", [], 2, "no particle 'x'"),
        ("e+ e- > z", [], 2, "a single outgoing particle"),
        ("t t~ > g g", [], 2, "unstable"),
        ("e+ e- > u d", [], 2, "does not conserve"),
        ("u s~ > w+ g", [], 2, "ckm"),
        ("g g > h h", [], 2, "no tree diagram"),
        ("u d > u d QED==1", [], 2, "QCD=2 QED=0"),
        ("u u > u u QED^2==2", [], 2, "squared amplitude"),
        ("u d > u d NP=1", [], 2, "no coupling order 'NP'"),
        ("u d > u d [QCD]", [], 2, "tree-level"),
        ("e+ e- > w+{0} w-", [], 2, "helicities are summed"),
        ("e+ e- > z h, (z > j j", [], 2, "do not pair up"),
        ("e+ e- > z h, z > j j @2 QED=3", [], 2, "come last"),
        ("e+ e- > z h, z h > j j", [], 2, "one incoming particle"),
        ("e+ e- > z h, h > t t~", [], 2, "too heavy"),
        ("e+ e- > z h, z > e+ ve", [], 2, "does not conserve"),
        ("e+ e- > b b~, b > b g", [], 2, "has no width"),
        ("e+ e- > t t~, t > b w+, w+ > j j", [], 2, "in brackets"),
        ("e+ e- > t t~", [], 2, "above 346 GeV"),
        ("u d > u d", ["--ptj", "nan"], 2, "expected a number"),
        ("u d > u d", ["--ptj", 200], 1, "no point passes"),
        ("u d > u d", ["--ptj", 0, "--etaj", -1], 1, "diverges"),
        ("e+ e- > j j j", ["--drjj", 0], 1, "diverges"),
    ],
)
def test_refusals(tmp_path, process, options, status, message):
    result = run("generate", process, "--energy", 300, "-n", 10, "-o", tmp_path / "a.lhe", *options)
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr
    assert not list(tmp_path.iterdir())


def test_the_example_makes_a_subevent_sample_from_nothing(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = ROOT / "examples" / "02_generate_and_split.sh"
    subprocess.run(["sh", script, "20"], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert len(read_borns(tmp_path / "four_quarks.subevents.lhe.gz")) == 20
