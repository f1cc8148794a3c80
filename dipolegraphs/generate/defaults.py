"""Defaults of the options. The cuts have the names and meanings of MadGraph's run card."""

KINDS = {"j": "jet", "b": "b quark", "l": "charged lepton", "a": "photon"}
PAIRS = ("jj", "bb", "ll", "aa", "bj", "aj", "jl", "ab", "bl", "al")

_DEFAULTS = {
    **{"ptj": 20.0, "ptl": 10.0, "pta": 10.0},
    **{"etaj": 5.0, "etab": -1.0, "etal": 2.5, "etaa": 2.5},
    **{f"dr{pair}": 0.4 for pair in PAIRS if "b" not in pair},
}


def _both(pair: str) -> str:
    first, second = (KINDS[kind] for kind in pair)
    return f"two {first}s" if first == second else f"a {first} and a {second}"


MEANINGS = {
    **{f"pt{kind}": f"Least pT of a {name}, in GeV." for kind, name in KINDS.items()},
    **{
        f"eta{kind}": f"Largest |rapidity| of a {name}; -1 for any." for kind, name in KINDS.items()
    },
    **{f"dr{pair}": f"Least Delta R of {_both(pair)}." for pair in PAIRS},
    **{f"mm{pair}": f"Least mass of {_both(pair)}, in GeV." for pair in ("jj", "bb", "aa")},
    "mmll": "Least mass of a charged lepton and its antiparticle, in GeV.",
    "ycut": "Least Durham y of two jets.",
}
DEFAULT_CUTS = {name: _DEFAULTS.get(name, 0.0) for name in MEANINGS}
# The share of the cross section that may lie above the threshold of unweighting.
DEFAULT_OVERWEIGHT = 1e-3
# A particle that decays is at most this many widths from its mass.
DEFAULT_BWCUTOFF = 15.0
DEFAULT_PDF = "NNPDF31_lo_as_0130"
