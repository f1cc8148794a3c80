"""Single Born points at an energy so high that soft gluons are soft, and a bare Pythia for them."""

import math
from dataclasses import dataclass

import numpy as np
import pythia8mc
from collisions import IDS

from dipolegraphs import split_momenta

ENERGY = 2e6  # GeV
SCALUP = 15e3
ALPHA_S = 0.25
TOP_MASS, W_MASS = 0.3 * ENERGY, 0.14 * ENERGY  # At its real mass a top here would be massless.
MASSES = {6: TOP_MASS, 24: W_MASS}
BEAM_FRACTION = 0.1

# Directions and relative sizes of all outgoing momenta but the last.
_OUTGOING = {
    2: [(0.8, 0.3, 0.55)],
    3: [(0.9, 0.3, 0.3), (-0.5, 0.6, -0.45)],
    4: [(0.9, 0.45, 0.3), (-0.8, 0.2, -0.55), (-0.85, -0.2, 0.45)],
}


def bare_settings(shower, cut=1.5):
    """A fixed coupling, and nothing but the QCD shower down to `cut`."""
    lines = [
        "Print:quiet = on",
        "PDF:lepton = off",
        "Check:event = off",
        "Check:abortIfVeto = on",
        "ProcessLevel:resonanceDecays = off",
        "HadronLevel:all = off",
        *(f"PartonLevel:{part} = off" for part in ("MPI", "Remnants")),
        *(f"{pdg_id}:{line}" for pdg_id, mass in MASSES.items() for line in _heavy(mass)),
    ]
    if shower == "vincia":
        return [
            *lines,
            "PartonShowers:model = 2",
            "Print:verbosity = 0",
            "Vincia:pTmaxMatch = 1",
            "Vincia:EWmode = 0",
            "Vincia:alphaSorder = 0",
            "Vincia:useCMW = off",
            f"Vincia:alphaSvalue = {ALPHA_S}",
            *(f"Vincia:cutoffScale{kind} force = {cut}" for kind in ("FF", "II", "IF")),
        ]
    for side in ("TimeShower", "SpaceShower"):
        lines += [f"{side}:{line}" for line in ("alphaSorder = 0", "pTmaxMatch = 1")]
        lines += [f"{side}:alphaSvalue = {ALPHA_S}", f"{side}:pTmin force = {cut}"]
        lines += [f"{side}:QEDshowerBy{who} = off" for who in "QL"]
    return [
        *lines,
        "TimeShower:QEDshowerByOther = off",
        "SpaceShower:pT0Ref force = 0.01",
        "SpaceShower:dipoleRecoil = on",
    ]


def _heavy(mass):
    return [f"m0 = {mass}", "mMin = 0", "mMax = 0", "mayDecay = off"]


@dataclass(frozen=True)
class Born:
    """Les Houches lines, and the soft pattern sum of b_kl [k,l] over the lines `partons`."""

    ids: list
    momenta: np.ndarray
    mothers: list  # the line that each comes from, or None for the collision
    flows: list  # the tags of each leading-colour flow
    shares: list
    partons: list
    b: np.ndarray
    unit: float = 1.0  # GeV, in which its momenta and the probe's scales are meant

    def write(self, path, events, scale=SCALUP, seed=0, energy=None):
        """So many copies of weight 1, with tags drawn at leading colour."""
        hadrons = abs(self.ids[0]) != 11
        beams = "2212 2212" if hadrons else f"{self.ids[0]} {self.ids[1]}"
        energy = energy or self.momenta[0, 0] / (BEAM_FRACTION if hadrons else 1)
        energy, scale = energy * self.unit, scale * self.unit
        texts = [
            f"<event>\n{len(self.ids)} 1 1 {scale} 0.0078 0.118\n"
            + "".join(self._line(line, tags) for line, tags in enumerate(flow))
            + "</event>\n"
            for flow in self.flows
        ]
        drawn = np.random.default_rng(seed).choice(len(texts), events, p=self.shares)
        path.write_text(
            f'<LesHouchesEvents version="3.0">\n<init>\n{beams} {energy} {energy} 0 0 0 0 -4 1\n'
            f"1 0 1 1\n</init>\n{''.join(texts[k] for k in drawn)}</LesHouchesEvents>\n"
        )
        return path

    def _line(self, line, tags):
        mother = self.mothers[line]
        status = -1 if line < 2 else 2 if line in self.mothers else 1
        mothers = "0 0" if line < 2 else "1 2" if mother is None else f"{mother + 1} {mother + 1}"
        energy, *momentum = self.momenta[line]
        mass = MASSES.get(abs(self.ids[line]), energy if self.ids[line] == 23 else 0.0)
        numbers = " ".join(f"{x * self.unit:.16e}" for x in (*momentum, energy, mass))
        return f"{self.ids[line]} {status} {mothers} {tags[0]} {tags[1]} {numbers} 0 9\n"

    def pattern(self, sky):
        """The sum of b_kl [k,l] for gluons of unit energy, as minus half a squared current."""
        momenta = self.momenta[self.partons]
        currents = momenta / (momenta[:, 0] - sky @ momenta[:, 1:].T)[..., None]
        differences = currents[:, :, None] - currents[:, None]
        return -np.einsum("kl,nklm,m->n", self.b, differences**2, [1, -1, -1, -1]) / 4


def born(process, vectors=None):
    """The point of a process such as "u d > u d", "e+ e- > Z > u u~ g g" or "t > b w+"."""
    if process == "t > b w+":
        return _top_decay()
    sides = process.split(">")
    ids = [IDS[name] for name in (sides[0] + sides[-1]).split()]
    vectors = np.array(_OUTGOING[len(ids) - 2] if vectors is None else vectors)
    momenta = _balanced(vectors, [MASSES.get(abs(k), 0.0) for k in ids[2:]])
    split = split_momenta(ids, momenta)
    partons = list(split.partons)
    flows = [each.colours.tolist() for each in split.leading_colour]
    shares = [each.fraction for each in split.leading_colour]
    mothers = [None] * len(ids)
    if len(sides) == 3:  # Pythia showers the products of a resonance as a system of their own.
        mothers = [None, None, *[len(ids)] * (len(ids) - 2), None]
        ids, momenta = [*ids, 23], np.vstack([momenta, (ENERGY, 0, 0, 0)])
        flows = [[*flow, (0, 0)] for flow in flows]
    return Born(ids, momenta, mothers, flows, shares, partons, split.b[np.ix_(partons, partons)])


def jets_apart(process, rapidity):
    """Two jets at the same azimuths as ever, this far apart, the first along the first beam."""
    return born(process, [(1.0, 0.0, math.sinh(rapidity / 2))])


def _balanced(vectors, masses, energy=ENERGY):
    vectors = np.vstack([vectors, -vectors.sum(axis=0)])
    low, high = 0.0, ENERGY * 10
    for _ in range(100):
        factor = (low + high) / 2
        energies = np.hypot(factor * np.linalg.norm(vectors, axis=1), masses)
        low, high = (factor, high) if energies.sum() < energy else (low, factor)
    beams = np.array([(1, 0, 0, 1), (1, 0, 0, -1)]) * energy / 2
    return np.vstack([beams, np.column_stack([energies, factor * vectors])])


def _top_decay():
    momenta = _balanced(np.array(_OUTGOING[2]), [TOP_MASS] * 2, 2.1 * TOP_MASS)
    top = pythia8mc.Vec4(*momenta[2, 1:], momenta[2, 0])
    energy = (TOP_MASS**2 - W_MASS**2) / (2 * TOP_MASS)
    bottom = pythia8mc.Vec4(-0.6 * energy, 0.8 * energy, 0.0, energy)
    bottom.bst(top)
    bottom = np.array([bottom.e(), bottom.px(), bottom.py(), bottom.pz()])
    return Born(
        ids=[-11, 11, 6, -6, 5, 24],
        momenta=np.vstack([momenta, bottom, momenta[2] - bottom]),
        mothers=[None] * 4 + [2, 2],
        flows=[[(0, 0), (0, 0), (501, 0), (0, 501), (501, 0), (0, 0)]],
        shares=[1.0],
        partons=[2, 4],
        b=np.array([[0, 4 / 3], [4 / 3, 0]]),
        # In a decay Vincia checks squared masses to 0.001 GeV^2. At 600 TeV rounding passes that,
        # and 4% of its gluons are lost.
        unit=0.1,
    )


def pythia_for(path, shower, seed=1, lines=(), cut=1.5):
    """Not yet initialised."""
    pythia = pythia8mc.Pythia("", False)
    source = ["Beams:frameType = 4", f"Beams:LHEF = {path}"]
    random = ["Random:setSeed = on", f"Random:seed = {seed}"]
    for line in (*bare_settings(shower, cut), *source, *random, *lines):
        assert pythia.readString(line), line
    return pythia
