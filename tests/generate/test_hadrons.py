"""Hadron beams, against Pythia's hard processes and against integrals over its densities."""

import importlib.util
import math

import numpy as np
import pylhe
import pytest
import pythia_events
from scipy import stats
from split_files import read_borns, run, tags

from dipolegraphs.amplitudes import Model
from dipolegraphs.generate.defaults import DEFAULT_PDF
from dipolegraphs.generate.matrix_element import MatrixElement
from dipolegraphs.generate.particles import Spectrum
from dipolegraphs.generate.request import Request
from dipolegraphs.generate.sample import generate
from lhe_io import Reader

pythia8mc = pytest.importorskip("pythia8mc")
pytest.importorskip("madspace")

MODEL, PB = Model(), 0.3893794e9


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr("dipolegraphs.generate.unweighting._FEWEST_TRIALS_OF_2_TO_2", 30_000)


def generated(path, process, *options, events=100):
    result = run("generate", process, "-n", events, "-o", path, *options)
    assert result.exit_code == 0, result.stderr
    return path


def contents(path):
    """The <init> block, and the ids and momenta of the events."""
    with Reader(path) as reader:
        records = [batch.records for batch in reader.batches()]
    ids = np.concatenate([each.ids.reshape(len(each), -1) for each in records])
    momenta = np.concatenate([each.momenta.reshape(len(each), -1, 4) for each in records])
    return reader.prologue.init, ids, momenta


def density(parton, x, scale):
    return np.vectorize(pythia_events.density(17))(parton, x, scale)


@pytest.mark.parametrize("process", pythia_events.PROCESSES)
def test_pythia_has_the_same_cross_section_flavours_and_momenta(tmp_path, process):
    options, settings = pythia_events.PROCESSES[process]
    (tmp_path / "model.yaml").write_text(pythia_events.MODEL)
    options = *options, "--energy", 13600, "--config", tmp_path / "model.yaml"
    init, *ours = contents(generated(tmp_path / "a.lhe", process, *options, events=5000))
    *theirs, weights, error = pythia_events.generate(settings, 5000)
    (total,) = init.processes
    assert abs(total.cross_section - weights.sum()) < 3.5 * math.hypot(error, total.error)

    def observables(ids, p):
        """Of the whole, and of the outgoing particle with the larger id, or a random one."""
        choice = (ids[:, 2:] + np.random.default_rng(0).random((len(p), 2)) / 2).argmax(axis=1)
        one, along = p[np.arange(len(p)), 2 + choice], np.sign(ids[:, 0] - ids[:, 1] + 0.5)
        boost = np.log(p[:, 0, 0] / p[:, 1, 0])
        return np.hypot(one[:, 1], one[:, 2]), boost, along * boost, along * one[:, 3] / one[:, 0]

    for pair in zip(observables(*ours), observables(*theirs), strict=True):
        assert stats.ks_2samp(*pair).pvalue > 1e-4
    for side in range(2):
        table = stats.contingency.crosstab(
            np.repeat([0, 1], 5000), np.concatenate([ours[0][:, side], theirs[0][:, side]])
        )
        assert stats.chi2_contingency(table.count).pvalue > 1e-4


@pytest.mark.parametrize("energies", [(980, 980), (500, 1920.8)])
def test_w_production_on_antiprotons(tmp_path, energies):
    """sigma = pi sqrt(2) G_F m^2 / (3 s) times the integral of f f over rapidity."""
    path = generated(tmp_path / "a.lhe", "p p~ > w+", "--beam-energies", *energies, events=2000)
    init, _, momenta = contents(path)
    assert (init.beams, init.energies, init.pdf_sets) == ((2212, -2212), energies, (315200, 315200))
    mass, reach = MODEL.w_mass, math.log(1960 / MODEL.w_mass)
    y = reach * (np.arange(200) - 99.5) / 100
    x = mass / 1960 * np.exp([y, -y])
    pairs = ((2, 1), (-1, -2), (4, 3), (-3, -4))
    spectrum = sum(density(a, x[0], mass / 2) * density(b, x[1], mass / 2) for a, b in pairs)
    size = PB * np.pi * math.sqrt(2) * MODEL.fermi_constant * mass**2 / (3 * 1960**2)
    expected = size * spectrum.mean() * 2 * reach
    assert init.processes[0].cross_section == pytest.approx(expected, rel=0.01)
    ours = np.arctanh(momenta[:, 2, 3] / momenta[:, 2, 0]) - math.log(energies[0] / energies[1]) / 2
    assert ours.mean() == pytest.approx(y @ spectrum / spectrum.sum(), abs=3.5 * stats.sem(ours))


@pytest.mark.parametrize("process", ["e- p > ve j", "p e- > ve j"])
def test_charged_current_scattering(tmp_path, process):
    """d sigma / dx dy = G_F^2 x s / 2 pi (u + c + (1 - y)^2 (d~ + s~)), with the propagator."""
    lepton = process.split().index("e-")
    energies = (27.5, 920)[:: 1 - 2 * lepton]
    options = "--beam-energies", *energies, "--etaj", 2, "--scale", 50
    path = generated(tmp_path / "a.lhe", process, *options)
    init, ids, momenta = contents(path)
    assert (init.pdf_sets[lepton], init.pdf_sets[1 - lepton]) == (0, 315200)
    assert (ids[:, lepton] == 11).all()
    assert (momenta[:, lepton] == [27.5, 0, 0, 27.5 * (1 - 2 * lepton)]).all()
    np.testing.assert_allclose(momenta[:, :2].sum(axis=1), momenta[:, 2:].sum(axis=1), atol=1e-9)
    x, y = np.ix_(*[(np.arange(600) + 0.5) / 600] * 2)
    s = 4 * 27.5 * 920
    pt = np.sqrt(x * s * y * (1 - y))
    passes = (pt > 20) & (np.abs(np.log(pt / (2 * 27.5 * y))) < 2)
    quarks, antiquarks = (sum(density(k, x, 50) for k in ks) for ks in ((2, 4), (-1, -3)))
    rate = x * s * (quarks + (1 - y) ** 2 * antiquarks) / (1 + x * y * s / MODEL.w_mass**2) ** 2
    expected = PB * MODEL.fermi_constant**2 / (2 * np.pi) * (rate * passes).mean()
    (total,) = init.processes
    assert total.cross_section == pytest.approx(expected, abs=3.5 * total.error)
    pythia = pythia8mc.Pythia("", False)
    for line in ("Beams:frameType = 4", f"Beams:LHEF = {path}", "Print:quiet = on"):
        assert pythia.readString(line)
    assert pythia.init()
    assert all(pythia.next() for _ in range(10))


def test_mixed_orders_run_term_by_term():
    sample = generate(Request(process="u u > u u QED=2", energy=500, events=10))
    momenta, rng = sample.events.points.momenta, np.random.default_rng(0)
    arguments = momenta, np.zeros((10, 4)), np.full(10, 0.02), rng
    running, _ = MatrixElement(sample.channels[0], sample.spectrum, running=True)(*arguments)
    model = Model(alpha_s=0.02)
    (channel,) = generate(
        Request(process="u u > u u QED=2", energy=500, events=1, model=model)
    ).channels
    fixed, _ = MatrixElement(channel, Spectrum(model), running=False)(*arguments)
    np.testing.assert_allclose(running, fixed, rtol=1e-9)


def test_events_have_their_scale_coupling_and_colours(tmp_path):
    process, options = "p p > w+ j", ("--energy", 13600)
    for event in pylhe.LHEFile.fromfile(generated(tmp_path / "a.lhe", process, *options)).events:
        masses = [math.sqrt(p.px**2 + p.py**2 + p.m**2) for p in event.particles[2:]]
        assert event.eventinfo.scale == pytest.approx(sum(masses) / 2)
        inverse = 1 / 0.13 + 23 / (6 * np.pi) * math.log(event.eventinfo.scale / 91.1876)
        assert event.eventinfo.aqcd == pytest.approx(1 / inverse)
        for p, (colour, anticolour) in zip(event.particles, tags(event), strict=True):
            assert (colour > 0, anticolour > 0) == (
                p.id == 21 or 0 < p.id < 5,
                p.id == 21 or p.id < 0,
            )
    path = generated(tmp_path / "b.lhe", process, *options, "--scale", 70, "--alpha-s", 0.1)
    events = pylhe.LHEFile.fromfile(path).events
    assert {(event.eventinfo.scale, event.eventinfo.aqcd) for event in events} == {(70, 0.1)}


def test_split_and_jobs_give_the_bytes_of_two_commands_on_one_thread(tmp_path):
    options = "--energy", 13600, "--ptj", 200, "--seed", 3
    method = "--like-sign", "all", "--shower", "pythia", "--strict"
    for folder in ("one", "two"):
        (tmp_path / folder).mkdir()
    borns = generated(tmp_path / "borns.lhe", "p p > j j", *options, events=300)
    assert run("split", borns, "-o", tmp_path / "two/a.lhe.gz", "--seed", 3, *method).exit_code == 0
    options = *options, "--split", "--jobs", 3, *method
    generated(tmp_path / "one/a.lhe.gz", "p p > j j", *options, events=300)
    one, two = ({f.name: f.read_bytes() for f in (tmp_path / k).iterdir()} for k in ("one", "two"))
    assert one == two
    assert len(read_borns(*(tmp_path / "one").glob("*.lhe.gz"))) == 300


@pytest.mark.parametrize(
    ("process", "options", "status", "message"),
    [
        ("p p > j j", ["--ptj", 0], 1, "diverges"),
        ("p p > z j", ["--ptj", 0], 1, "diverges"),
        *(("u g > z u g", ["--drjj", 0, "--seed", seed], 1, "diverges") for seed in (1, 2, 3)),
        ("p p > j j", ["--ptj", 1], 1, "a scale below 1.65 GeV"),
        ("p p > j j", ["--energy", 1e9, "--scale", 50], 2, "ends at 1e-09"),
        (
            "u u~ > a a",
            ["--pdf", DEFAULT_PDF, "--scale", 50, "--energy", 1e6, "--pta", 2, "--etaa", 12],
            1,
            "fraction below",
        ),
        ("p p > j j", ["--energy", 1e6], 2, "scales from 1.65 to 100000 GeV"),
        ("p p > j j", ["--energy", 2], 2, "scales from 1.65 to 100000 GeV"),
        ("p p > j j", ["--scale", 1], 2, "scales from 1.65 to 100000 GeV"),
        ("p p > j j", ["--ptj", 7000], 1, "no point passes"),
        ("p p > t t~", ["--energy", 300], 2, "above 346 GeV"),
        ("p p > j j", ["--pdf", "CT18LO"], 2, "NNPDF31_lo_as_0130"),
    ],
)
def test_refusals(tmp_path, process, options, status, message):
    result = run("generate", process, "--energy", 13600, "-n", 10, "-o", tmp_path / "a", *options)
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr
    assert not list(tmp_path.iterdir())


def test_negative_densities_are_warned_of(tmp_path):
    """The default set has negative strange quarks at large x."""
    options = "--energy", 13600, "-n", 10, "-o", tmp_path / "a.lhe", "-q"
    assert "below zero" in run("generate", "p p > j j", "--ptj", 3000, *options).stderr


def test_a_ufo_model_gives_the_built_in_cross_section(tmp_path):
    folder = importlib.util.find_spec("ufo_sm").submodule_search_locations[0]
    config = tmp_path / "model.yaml"
    config.write_text("model: {mt: 173, width_t: 1.4915}")
    process, options = "u u~ > t t~, t > b w+", ("--energy", 2000, "--pdf", DEFAULT_PDF)
    ours, theirs = (
        contents(generated(tmp_path / "a.lhe", process, *options, *model))[0].processes[0]
        for model in ((), ("--ufo", folder, "--config", config))
    )
    assert theirs.cross_section == pytest.approx(ours.cross_section, abs=5 * ours.error)
