"""Pythia's own hard processes, set up as `generate` has them. As a script, it times dijets."""

import sys
from functools import cache

_COMMON = [
    "Print:quiet = on",
    "Beams:eCM = 13600",
    "PDF:pSet = 17",  # NNPDF31_lo_as_0130
    "PDFinProcess:nQuarkIn = 4",
    "SigmaProcess:alphaSvalue = 0.130",
    "SigmaProcess:alphaSorder = 1",
    "StandardModel:alphaSnfmax = 5",
    *(f"{quark}:m0 = 0" for quark in (1, 2, 3, 4)),
    "PartonLevel:all = off",
    "HadronLevel:all = off",
    "Check:event = off",
]
_QCD = ("gg2gg", "gg2qqbar", "qg2qg", "qq2qq", "qqbar2gg", "qqbar2qqbarNew")
# Pythia's electroweak inputs, as a settings file. Its width runs with s, which is the same as
# a fixed one with mass and width both divided by sqrt(1 + Gamma^2/m^2). sin^2 theta_W is 0.2312.
MODEL = "model: {alpha_inverse: 127.918, mz: 91.15348, mw: 79.92451, width_z: 2.49427}"
# The options of `generate`, and Pythia's settings. In 2 -> 2 its scale is the transverse mass.
PROCESSES = {
    "p p > j j": (
        ["--ptj", 50, "--etaj", -1],
        [
            *(f"HardQCD:{channel} = on" for channel in _QCD),
            "HardQCD:nQuarkNew = 4",
            "PhaseSpace:pTHatMin = 50",
        ],
    ),
    "p p > t t~": (
        [],
        [
            "Top:gg2ttbar = on",
            "Top:qqbar2ttbar = on",
            "6:m0 = 173",
            "PhaseSpace:useBreitWigners = off",
            "ProcessLevel:resonanceDecays = off",
        ],
    ),
    "p p > e+ e-": (
        ["--mmll", 60, "--ptl", 0, "--etal", -1, "--drll", 0, "--scale", 91.1876],
        [
            "WeakSingleBoson:ffbar2gmZ = on",
            "23:onMode = off",
            "23:onIfAny = 11",
            "23:mWidth = 2.4952",
            "23:doForceWidth = on",
            "PhaseSpace:mHatMin = 60",
            "SigmaProcess:factorScale1 = 2",
            f"SigmaProcess:factorFixScale = {91.1876**2}",
            "SigmaProcess:alphaEMorder = -1",
            "StandardModel:sin2thetaW = 0.2312",
            "StandardModel:sin2thetaWbar = 0.2312",
        ],
    ),
}


def started(settings):
    import pythia8mc

    pythia = pythia8mc.Pythia("", False)
    assert all(pythia.readString(line) for line in (*_COMMON, *settings))
    assert pythia.init()
    return pythia


@cache
def density(number):
    """f(parton, x, Q) of the set that is Pythia's `PDF:pSet`."""
    pythia = started([f"PDF:pSet = {number}", "ProcessLevel:all = off"])
    reader = pythia.getPDFPtr(2212)
    return lambda parton, x, scale, _keep=pythia: reader.xf(parton, x, scale**2) / x


def generate(settings, count):
    """Ids and momenta of the two incoming and the last two particles; weights and error in pb."""
    import numpy as np

    pythia, rows = started(settings), []
    record = pythia.process
    while len(rows) < 4 * count:
        if pythia.next():
            particles = (record[k] for k in (3, 4, record.size() - 2, record.size() - 1))
            rows += [(p.id(), p.e(), p.px(), p.py(), p.pz()) for p in particles]
    table, info = np.array(rows).reshape(count, 4, 5), pythia.infoPython()
    weights = np.full(count, 1e9 * info.sigmaGen() / count)
    return table[..., 0].astype(int), table[..., 1:], weights, 1e9 * info.sigmaErr()


if __name__ == "__main__":
    generator = started(PROCESSES["p p > j j"][1])
    for _ in range(int(sys.argv[1])):
        generator.next()
