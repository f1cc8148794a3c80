"""The names, antiparticles and colour charges of PDG ids."""

from enum import Enum
from functools import cache

from dipolegraphs.models.fields import GLUON, HIGGS, LEPTONS, PHOTON, W, Z, is_quark

C_F = 4 / 3
C_A = 3.0

# Short names, as in a MadGraph process.
_QUARKS = dict(enumerate("duscbt", 1))
_NEUTRINOS = {12: "ve", 14: "vm", 16: "vt"}
_CHARGED_LEPTONS = {11: "e", 13: "mu", 15: "ta"}
NAMES = {
    **_QUARKS,
    **_NEUTRINOS,
    **{-pdg: f"{name}~" for pdg, name in (_QUARKS | _NEUTRINOS).items()},
    **{pdg: f"{name}-" for pdg, name in _CHARGED_LEPTONS.items()},
    **{-pdg: f"{name}+" for pdg, name in _CHARGED_LEPTONS.items()},
    **{GLUON: "g", PHOTON: "a", Z: "z", W: "w+", -W: "w-", HIGGS: "h"},
}
_SFERMIONS = {
    million * 1_000_000 + flavour: name
    for million, names in enumerate(
        ("dl ul sl cl b1 t1 el- sve mul- svm ta1- svt", "dr ur sr cr b2 t2 er- _ mur- _ ta2- _"), 1
    )
    for flavour, name in zip((*range(1, 7), *range(11, 17)), names.split(), strict=True)
    if name != "_"
}
_CHARGED = {37: "h+", 1000024: "x1+", 1000037: "x2+", **_SFERMIONS}
SUPERPARTNER_NAMES = {
    **{35: "h2", 36: "h3", 1000021: "go", 1000022: "n1", 1000023: "n2", 1000025: "n3"},
    **{1000035: "n4", **_CHARGED},
    **{
        -pdg: name[:-1] + {"+": "-", "-": "+"}.get(name[-1], name[-1] + "~")
        for pdg, name in _CHARGED.items()
    },
}


class Colour(Enum):
    """The colour representation of an outgoing particle."""

    TRIPLET = 0
    ANTITRIPLET = 1
    OCTET = 2
    SINGLET = 3
    OTHER = 4


REPRESENTATIONS = {3: Colour.TRIPLET, -3: Colour.ANTITRIPLET, 8: Colour.OCTET, 1: Colour.SINGLET}


def is_lepton(pdg: int) -> bool:
    return abs(pdg) in LEPTONS


def is_hadron(pdg: int) -> bool:
    if pdg in NAMES:
        return False
    from particle import pdgid

    return bool(pdgid.is_hadron(pdg))


@cache
def conjugate(pdg: int) -> int:
    """The antiparticle. An id that nobody knows is taken to have one."""
    if pdg in NAMES:
        return -pdg if -pdg in NAMES else pdg
    if pdg == 2212:  # Spares most runs the loading of the particle table.
        return -pdg
    from particle import InvalidParticle, Particle, ParticleNotFound

    try:
        return int(Particle.from_pdgid(pdg).invert().pdgid)
    except (InvalidParticle, ParticleNotFound):
        return -pdg


def name_of(pdg: int) -> str:
    return NAMES.get(pdg, str(pdg))


def full_name_of(pdg: int) -> str:
    """Like `name_of`, but hadrons and nuclei have their names too."""
    from particle import InvalidParticle, Particle, ParticleNotFound

    try:
        return NAMES.get(pdg) or str(Particle.from_pdgid(pdg).name)
    except (InvalidParticle, ParticleNotFound):
        return str(pdg)


def colour_of(pdg: int, colour: int, anticolour: int) -> Colour:
    """From the id for a Standard Model particle, and from the tags for any other."""
    if pdg == GLUON:
        return Colour.OCTET
    if is_quark(pdg):
        return Colour.TRIPLET if pdg > 0 else Colour.ANTITRIPLET
    if pdg in NAMES:
        return Colour.SINGLET
    if colour < 0 or anticolour < 0:  # how Les Houches files write a sextet
        return Colour.OTHER
    if colour and anticolour:
        return Colour.OCTET
    return Colour.TRIPLET if colour else Colour.ANTITRIPLET if anticolour else Colour.SINGLET
