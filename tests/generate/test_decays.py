"""Decay chains, against the amplitudes of their whole final state and against branching ratios."""

import math

import numpy as np
import pytest
from split_files import read_borns, read_events, run, tags

from dipolegraphs.amplitudes import Model, Orders, find_process
from dipolegraphs.generate.chains import read_chain
from dipolegraphs.generate.matrix_element import MatrixElement
from dipolegraphs.generate.phase_space.two_body import square
from dipolegraphs.generate.request import Request
from dipolegraphs.generate.sample import generate

MODEL = Model()
TOPS = "t t~, (t > b w+, w+ > j j), (t~ > b~ w-, w- > l- vl~)"


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr("dipolegraphs.generate.unweighting._TRAINING_ROUNDS", 4)
    monkeypatch.setattr("dipolegraphs.generate.unweighting._FEWEST_TRIALS_OF_2_TO_2", 0)
    monkeypatch.setattr("dipolegraphs.generate.unweighting._LARGEST_BATCH", 5000)


def sample_of(process, energy=500, events=20, **options):
    return generate(Request(process=process, energy=energy, events=events, **options))


@pytest.mark.parametrize(
    ("process", "qed"),
    [
        ("g g > t t~, (t > b w+, w+ > e+ ve), (t~ > b~ w-, w- > mu- vm~)", 4),
        ("u d~ > t b~ g, t > b e+ ve", 4),
        ("e+ e- > w+ w-, w+ > mu+ vm, w- > d u~", 4),
        ("u u~ > z h, z > e+ e-, h > b b~", 4),
    ],
)
def test_narrow_resonances_give_the_whole_amplitude(process, qed):
    """Point by point, so every spin correlation is right, also in azimuth."""
    model = Model(width_t=1e-4, width_w=1e-4, width_z=1e-4, width_h=1e-4)
    sample = sample_of(process, model=model)
    (channel,) = sample.channels
    momenta = sample.events.points.momenta
    masses = np.tile(channel.masses, (len(momenta), 1))
    masses[:, channel.decaying] = np.sqrt(square(momenta[:, channel.decaying]))
    element = MatrixElement(channel, sample.spectrum, running=False)
    ours, _ = element(momenta, masses, np.ones(len(masses)), np.random.default_rng(0))
    ours /= math.prod(sample.spectrum.states(channel.ids[line]) for line in channel.decaying)

    lines = np.array([0, 1, *channel.final])
    ids = [sample.spectrum.anti(channel.ids[j]) if j < 2 else channel.ids[j] for j in lines]
    whole, order = find_process(ids, masses[0, lines] > 0, model, Orders(qed_min=qed, qed_max=qed))
    momenta[:, :2] *= -1
    legs = lines[list(order)]
    np.testing.assert_allclose(ours, whole.correlate(momenta[:, legs], masses[:, legs]).born, 2e-3)


def test_a_chain_has_the_cross_section_times_the_branching_ratio():
    width = MODEL.fermi_constant * MODEL.w_mass**3 / (6 * math.sqrt(2) * np.pi)
    within_window = 2 / np.pi * math.atan(2 * 15)
    stable = sample_of("e+ e- > w+ w-", 400).events.cross_section
    events = sample_of("e+ e- > w+ w-, w+ > j j", 400, events=3000).events
    expected = stable * 6 * width / MODEL.width_w * within_window
    assert events.cross_section == pytest.approx(expected, rel=0.03)


def test_identical_particles_share_out_their_decays():
    def size(decays):
        return sample_of(f"e+ e- > z z, {decays}", 250).events.cross_section

    both = size("z > e+ e-")
    assert size("z > e+ e-, z > mu+ mu-") == pytest.approx(2 * both, rel=0.06)
    assert size("z > l+ l-, z > e+ e-") == pytest.approx(3 * both, rel=0.06)


def test_cut_decays_gives_the_cuts_of_the_whole_final_state():
    options = {"energy": 91.2, "events": 1000, "cuts": {"ptj": 40}}
    whole = sample_of("ve ve~ > d d~", **options).events.cross_section
    cut = sample_of("ve ve~ > z, z > d d~", cut_decays=True, **options)
    assert (cut.events.cross_section, cut.warnings) == (pytest.approx(whole, rel=0.05), [])
    uncut = sample_of("ve ve~ > z, z > d d~", **options)
    assert uncut.events.cross_section > 2 * whole
    assert "--ptj had no effect" in uncut.warnings[0]


def test_brackets_orders_and_the_process_number():
    chain = read_chain("(p p > z h,z > j j QCD=0) , (h > w+ e- ve~,w+ > j j)@7", "QED=2")
    assert chain.text == "p p > z h QED=2, z > j j QCD=0, (h > w+ e- ve~, w+ > j j) @7"
    assert chain.line.id == 7


def generated(path, process, *options):
    result = run("generate", process, "--energy", 700, "-n", 40, "-o", path, *options)
    assert result.exit_code == 0, result.stderr
    return path


@pytest.mark.parametrize(
    ("process", "sizes"),
    [(f"g g > {TOPS}", {12}), ("e+ e- > z h, z > e+ e-, h > b b~, h > b b~ g g", {8, 10})],
)
def test_resonance_lines_carry_their_products_momentum_and_colour(tmp_path, process, sizes):
    config = tmp_path / "model.yaml"
    config.write_text("model: {alpha_s: 1}")
    events = read_events(generated(tmp_path / "a.lhe", process, "--cut-decays", "--config", config))
    assert {len(event.particles) for event in events} == sizes
    for event in events:
        p = np.array([(each.e, each.px, each.py, each.pz) for each in event.particles])
        np.testing.assert_allclose(square(p), [each.m**2 for each in event.particles], atol=1e-7)
        colours, mothers = np.array(tags(event)), np.array([e.mother1 for e in event.particles])
        for line in (k for k, each in enumerate(event.particles) if each.status == 2):
            products = mothers == line + 1
            np.testing.assert_allclose(p[products].sum(axis=0), p[line], atol=1e-9)
            ends = [{*colours[products, side], colours[line, 1 - side]} - {0} for side in (0, 1)]
            assert ends[0] == ends[1]


def test_split_takes_a_chain_and_pythia_keeps_its_masses(tmp_path):
    pythia = pytest.importorskip("pythia8mc").Pythia("", False)
    path = generated(tmp_path / "a.lhe", f"p p > {TOPS}", "--split", "--strict")
    assert len(read_borns(path)) == 40
    for line in ("Beams:frameType = 4", f"Beams:LHEF = {path}", "Print:quiet = on"):
        assert pythia.readString(line)
    assert pythia.readString("PartonLevel:MPI = off")
    assert pythia.init()
    for event in read_events(path)[:10]:
        assert pythia.next()
        for each in (each for each in event.particles if each.status == 2):
            last = [p for p in pythia.event if p.id() == each.id][-1]
            assert last.m() == pytest.approx(each.m, abs=1e-4)
