"""The UFO models of the packages ufo-sm and ufo-mssm, and small ones written as Python 2 was."""

import importlib.util
from dataclasses import replace
from functools import cache
from pathlib import Path

from dipolegraphs import Model
from dipolegraphs.models.ufo.values import values_of

SM, MSSM = (Path(importlib.util.find_spec(name).origin).parent for name in ("ufo_sm", "ufo_mssm"))

# name, PDG id, 2s + 1, colour, mass, width; a name that ends in * is its own antiparticle.
QCD_PARTICLES = [
    ("g*", 21, 3, 8, "ZERO", "ZERO"),
    ("d", 1, 2, 3, "ZERO", "ZERO"),
    ("u", 2, 2, 3, "ZERO", "ZERO"),
    ("t", 6, 2, 3, "MT", "ZERO"),
]
_CUBIC = "(P(3,1)-P(3,2))*Metric(1,2)+(P(1,2)-P(1,3))*Metric(2,3)+(P(2,3)-P(2,1))*Metric(1,3)"
# particles, colour, Lorentz structure, coupling, orders
QCD_VERTICES = [
    *((f"{q}~ {q} g", "T(3,2,1)", "Gamma(3,2,1)", "1j*G", {"QCD": 1}) for q in "dut"),
    ("g g g", "f(1,2,3)", _CUBIC, "-G", {"QCD": 1}),
    *(
        (
            "g g g g",
            f"f(-1,1,{b})*f(-1,{c},{d})",
            f"Metric(1,{d})*Metric({b},{c})-Metric(1,{c})*Metric({b},{d})",
            "1j*G**2",
            {"QCD": 2},
        )
        for b, c, d in ("234", "324", "423")
    ),
]
# name: (value, block, code), or a formula
PARAMETERS = {
    "ZERO": "0.0",
    "aS": (0.118, "SMINPUTS", 3),
    "MT": (174.3, "MASS", 6),
    "G": "2*cmath.sqrt(aS*cmath.pi)",
}


def scalar_qcd(name, generator):
    """The couplings of a coloured scalar to gluons."""
    t = generator
    return [
        (f"g {name}~ {name}", f"{t}(1,3,2)", "P(1,2)-P(1,3)", "-1j*G", {"QCD": 1}),
        *(
            (
                f"g g {name}~ {name}",
                f"{t}({a},4,-1)*{t}({b},-1,3)",
                "Metric(1,2)",
                "1j*G**2",
                {"QCD": 2},
            )
            for a, b in ("12", "21")
        ),
    ]


def write_ufo(folder, particles=(), vertices=(), parameters=None):
    """QCD with three flavours, and these additions."""
    files = {
        "object_library": ["raise Exception, 'this is Python 2'"],
        "parameters": ["from object_library import all_parameters, Parameter"],
        "particles": ["from object_library import Particle", "import parameters as Param"],
        "couplings": ["from object_library import Coupling", "print 'couplings'"],
        "lorentz": ["from object_library import Lorentz"],
        "vertices": [
            "from object_library import Vertex",
            "import particles as P, couplings as C, lorentz as L",
        ],
    }
    for name, value in (PARAMETERS | (parameters or {})).items():
        details = f"'internal', 'real', {value!r}, '\\upsilon'"
        if not isinstance(value, str):
            details = f"'external', 'real', {value[0]}, '', {value[1]!r}, [{value[2]}]"
        files["parameters"].append(f"{name} = Parameter({name!r}, {details})")
    spins = {}
    for marked, pdg, spin, colour, mass, width in (*QCD_PARTICLES, *particles):
        name = marked.rstrip("*")
        anti = name if marked != name else f"{name}~"
        spins[name] = spins[anti] = spin
        files["particles"].append(
            f"{name} = Particle({pdg}, {name!r}, {anti!r}, {spin}, {colour}, Param.{mass}, "
            f"Param.{width}, '', '', 0)" + f"\n{name}_ = {name}.anti()" * (anti != name)
        )
    for n, (names, colour, structure, value, orders) in enumerate((*QCD_VERTICES, *vertices)):
        listed = ", ".join(f"P.{name.replace('~', '_')}" for name in names.split())
        own = [spins[name] for name in names.split()]
        files["couplings"].append(f"C{n} = Coupling('C{n}', {value!r}, {orders})")
        files["lorentz"].append(f"L{n} = Lorentz('L{n}', {own}, {structure!r})")
        files["vertices"].append(
            f"Vertex('V_{n}', [{listed}], [{colour!r}], [L.L{n}], {{(0, 0): C.C{n}}})"
        )
    folder.mkdir(exist_ok=True)
    for name, lines in files.items():
        (folder / f"{name}.py").write_text("\n".join(lines) + "\n")
    return folder


def diquarks(folder, colour, mass=500.0):
    """A scalar x that couples to u u and to t t if it is a sextet, and else to u t."""
    if colour == 6:
        couplings = [
            (names, structure, "Identity(1,2)", f"{size}j", {"QED": 1})
            for q, size in (("u", 0.1), ("t", 1))
            for names, structure in ((f"{q} {q} x~", "K6Bar(3,1,2)"), (f"{q}~ {q}~ x", "K6(3,1,2)"))
        ]
    else:
        couplings = [
            (names, structure, "Identity(1,2)", "0.1j/cmath.sqrt(2)", {"QED": 1})
            for names, structure in (("u t x", "Epsilon(1,2,3)"), ("u~ t~ x~", "EpsilonBar(1,2,3)"))
        ]
    return write_ufo(
        folder,
        [("x", 9000006, 1, colour, "MX", "WX")],
        [*scalar_qcd("x", "T6" if colour == 6 else "T"), *couplings],
        {"MX": (mass, "MASS", 9000006), "WX": (3.0, "DECAY", 9000006)},
    )


def singlet_exchange(folder):
    """A scalar s that couples to gluons and to top quarks, at the order NP."""
    gluons = "P(1,2)*P(2,1)-P(-1,1)*P(-1,2)*Metric(1,2)"
    return write_ufo(
        folder,
        [("s0*", 9000025, 1, 1, "MS", "ZERO")],
        [
            ("g g s0", "Identity(1,2)", gluons, "-0.004j", {"NP": 1}),
            ("g g g s0", "f(1,2,3)", _CUBIC, "-0.004*G", {"NP": 1, "QCD": 1}),
            ("t~ t s0", "Identity(1,2)", "Identity(2,1)", "1j", {"NP": 1}),
        ],
        {"MS": (100.0, "MASS", 9000025)},
    )


@cache
def stable(folder, **parameters):
    """With all widths zero."""
    names = values_of(Model.from_ufo(folder).ufo).names
    widths = {name: 0.0 for (block, _), name in names.items() if block == "decay"}
    return replace(Model.from_ufo(folder, **widths, **parameters), spacelike_widths=True)
