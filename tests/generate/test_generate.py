"""The generator at a fixed energy, against cross sections that are known in closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from dipolegraphs.amplitudes import Model
from dipolegraphs.generate.chains import read_chain
from dipolegraphs.generate.channels import find_channels
from dipolegraphs.generate.particles import Spectrum
from dipolegraphs.generate.request import Request
from dipolegraphs.generate.sample import generate
from dipolegraphs.models.particles import name_of
from lhe_io import Reader

MODEL = Model()
PB = 0.3893794e9
ALPHA, ALPHA_S = 1 / MODEL.alpha_inverse, MODEL.alpha_s


def events_of(process, energy, events=100, model=MODEL, **cuts):
    request = Request(process=process, energy=energy, events=events, model=model, cuts=cuts)
    return generate(request).events


def assert_agrees(events, expected, precision=0.005):
    assert events.error < precision * expected
    assert events.cross_section == pytest.approx(expected, abs=3.5 * events.error)


# Averaged |M|^2 / (4 pi)^2 as a function of t/s and u/s, with the factor for identical particles.
TWO_TO_TWO = {
    "u d > u d": lambda t, u: ALPHA_S**2 * 4 / 9 * (1 + u * u) / t**2,
    "g g > g g": lambda t, u: ALPHA_S**2 * 9 / 4 * (3 - t * u - u / t**2 - t / u**2),
    "u g > j j": lambda t, u: ALPHA_S**2 * (1 + u * u) * (1 / t**2 - 4 / 9 / u),
    "b b~ > a a": lambda t, u: ALPHA**2 / 81 / 3 * (t / u + u / t),
}


@pytest.mark.parametrize("process", TWO_TO_TWO)
def test_massless_two_to_two(process):
    edge = math.sqrt(1 - (100 / 500) ** 2)
    area, _ = integrate.quad(lambda c: TWO_TO_TWO[process]((c - 1) / 2, (-c - 1) / 2), -edge, edge)
    assert_agrees(events_of(process, 1000, ptj=100, pta=100), PB * np.pi / 2e6 * area)


def test_top_pairs():
    rho = 4 * MODEL.mt**2 / 500**2
    beta = math.sqrt(1 - rho)
    shape = (1 + rho + rho**2 / 16) * math.log((1 + beta) / (1 - beta)) - beta * (
        7 + 31 / 4 * rho
    ) / 4
    assert_agrees(events_of("g g > t t~", 500), PB * np.pi * ALPHA_S**2 / (3 * 500**2) * shape)


def annihilation(s, charge, isospin):
    """e+ e- to a massless fermion pair of one colour, through the photon and the Z."""
    sin2 = 1 - (MODEL.w_mass / MODEL.mz) ** 2
    z = s / (s - MODEL.mz**2 + 1j * MODEL.mz * MODEL.width_z) / (sin2 * (1 - sin2))
    chiralities = [
        abs(-charge + z * (electron + sin2) * (fermion - charge * sin2)) ** 2
        for electron in (-0.5, 0)
        for fermion in (isospin, 0)
    ]
    return PB * np.pi * ALPHA**2 / (3 * s) * sum(chiralities)


def test_flavours_are_summed_and_drawn_by_their_cross_sections():
    request = Request(process="e+ e- > j j", energy=60, events=4000, cuts={"ptj": 0, "etaj": -1})
    sample = generate(request)
    down, up = 3 * annihilation(3600, -1 / 3, -0.5), 3 * annihilation(3600, 2 / 3, 0.5)
    assert_agrees(sample.events, 2 * (down + up))
    points = sample.events.points
    chosen = zip(points.channels, points.flavours, strict=True)
    counts = np.bincount([sample.channels[c].flavours[k].ids[2] for c, k in chosen])[1:]
    assert (
        stats.chisquare(counts, np.array([down, up, down, up]) * 2000 / (down + up)).pvalue > 1e-3
    )


def test_three_jet_rate_with_a_durham_cut():
    x1, x2 = np.meshgrid(*[(np.arange(1500) + 0.5) / 1500] * 2)
    x3 = np.maximum(2 - x1 - x2, 1e-9)
    resolved = x3 < 1
    for a, b, c in ((x1, x2, x3), (x1, x3, x2), (x2, x3, x1)):
        resolved &= np.minimum(a / b, b / a) * (1 - c) > 0.02
    rate = ALPHA_S * 4 / 3 / (2 * np.pi) * np.mean(resolved * (x1**2 + x2**2) / (1 - x1) / (1 - x2))
    events = events_of("e+ e- > u u~ g", 91.2, ptj=0, etaj=-1, drjj=0, ycut=0.02)
    assert_agrees(events, rate * 3 * annihilation(91.2**2, 2 / 3, 0.5))


def test_a_narrow_resonance_is_found():
    """The Higgs peak in Z b b~ is Z h times the partial width over the total one."""
    stable = events_of("e+ e- > z h", 250)
    width = 3 * MODEL.fermi_constant * MODEL.mh * MODEL.yukawa_b**2 / (4 * math.sqrt(2) * np.pi)
    width *= (1 - 4 * MODEL.mb**2 / MODEL.mh**2) ** 1.5
    both, without_higgs = (
        events_of("e+ e- > z b b~", 250, model=model, mmbb=120).cross_section
        for model in (MODEL, Model(yukawa_b=0))
    )
    expected = stable.cross_section * width / MODEL.width_h
    assert both - without_higgs == pytest.approx(expected, rel=0.01)


def test_events_follow_the_matrix_element():
    request = Request(process="u d > u d", energy=1000, events=5000, overweight=0)
    events = generate(request).events
    assert events.overweight == 0
    least = (1 - math.sqrt(1 - (20 / 500) ** 2)) / 2

    def primitive(x):  # of (1 + (1 - x)^2) / x^2, with x = -t/s
        return x - 2 / x - 2 * np.log(x)

    x = (1 - events.points.momenta[:, 3, 3] / 500) / 2
    if np.median(x) > 0.5:  # That was the d.
        x = 1 - x
    uniform = (primitive(x) - primitive(least)) / (primitive(1 - least) - primitive(least))
    for part in (uniform, uniform[:500]):
        assert stats.kstest(part, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("process", "finals"),
    [
        ("u u~ > j j", {"g g", "u u~", "d d~", "s s~", "c c~"}),
        ("u d~ > j j", {"u d~"}),
        ("u d~ > j j QED=2", {"u d~", "c s~"}),
        ("u d~ > l+ vl", {"ve e+", "vm mu+"}),
    ],
)
def test_subprocesses_are_those_of_the_orders(process, finals):
    chain, spectrum = read_chain(process), Spectrum(MODEL)
    initial = tuple(spectrum.options(name)[0] for name in chain.line.initial)
    channels = find_channels(chain, [(initial, False)], spectrum)
    found = [" ".join(map(name_of, f.ids[2:])) for c in channels for f in c.flavours]
    assert sorted(found) == sorted(finals)


def test_four_jets_agree_with_madgraph(shared):
    with Reader(shared / "samples" / "madgraph" / "ee_jjjj.lhe.gz") as reader:
        (total,) = reader.prologue.init.processes
        theirs = np.array([event.momenta[event.status == 1] for event in reader.events()])
    ours = events_of("e+ e- > j j j j", 91.2, events=2000, ptj=5)
    assert ours.error < total.error
    assert abs(ours.cross_section - total.cross_section) < 3 * math.hypot(ours.error, total.error)
    for rank in range(4):
        energies = [np.sort(p[:, -4:, 0])[:, rank] for p in (ours.points.momenta, theirs)]
        assert stats.ks_2samp(*energies).pvalue > 1e-3
