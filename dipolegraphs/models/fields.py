"""The lines of a diagram: PDG ids, and labels of our own for the auxiliary fields."""

GLUON, PHOTON, Z, W, HIGGS = 21, 22, 23, 24, 25
BOTTOM, TOP, TAU = 5, 6, 15
QUARKS = (1, 2, 3, 4, 5, 6)
LEPTONS = (11, 12, 13, 14, 15, 16)

VACUUM = 0  # What two currents leave when they close a diagram.
U1_GLUON = 101  # The -1/N term of the Fierz identity; it couples to quarks only.
# Fields that do not propagate and turn each four-point vertex into two three-point ones.
GLUON_TENSOR, W3_TENSOR, W_TENSOR, HIGGS_PAIR = 102, 103, 104, 105

TENSORS = (GLUON_TENSOR, W3_TENSOR, W_TENSOR)
CONTACTS = (*TENSORS, HIGGS_PAIR)
_SELF_CONJUGATE = (GLUON, PHOTON, Z, HIGGS, U1_GLUON, GLUON_TENSOR, W3_TENSOR)
STANDARD_MODEL = frozenset(
    [GLUON, PHOTON, Z, HIGGS, *(sign * p for p in (*QUARKS, *LEPTONS, W) for sign in (1, -1))]
)


def anti(particle: int) -> int:
    """The antiparticle."""
    return particle if particle in _SELF_CONJUGATE else -particle


def is_quark(particle: int) -> bool:
    """Whether this is a quark or an antiquark."""
    return abs(particle) in QUARKS


def is_fermion(particle: int) -> bool:
    """Whether this is a quark, a lepton or the antiparticle of one."""
    return abs(particle) in QUARKS or abs(particle) in LEPTONS


def colour_of(particle: int) -> int:
    """The dimension of its representation, negative for an antiquark; 1 for an unknown particle."""
    return (3 if particle > 0 else -3) if is_quark(particle) else 8 if particle == GLUON else 1


def isospin(fermion: int) -> float:
    """The weak isospin T_3 of the left-handed fermion."""
    return -0.5 if fermion % 2 else 0.5


def charge(fermion: int) -> float:
    """The electric charge of the fermion, in units of e."""
    return isospin(fermion) + (1 / 6 if fermion in QUARKS else -0.5)


def leg_rank(particle: int) -> tuple[int, int, int]:
    """The sort key that puts legs in the order quarks, antiquarks, gluons, colourless."""
    if is_quark(particle):
        return (0 if particle > 0 else 1), abs(particle), 0
    return (2 if particle == GLUON else 3), abs(particle), -particle
