"""Model parameters to and from an SLHA parameter card, with the blocks of MadGraph's `sm`."""

import contextlib
import math
from typing import Any

from dipolegraphs.models.blocks import read_entries
from dipolegraphs.models.parameters import Model

_ENTRIES = {
    "sminputs": {1: "alpha_inverse", 2: "fermi_constant", 3: "alpha_s"},
    "mass": {5: "mb", 6: "mt", 15: "mtau", 23: "mz", 25: "mh", 24: "mw"},
    "yukawa": {5: "yukawa_b", 6: "yukawa_t", 15: "yukawa_tau"},
    "decay": {6: "width_t", 23: "width_z", 24: "width_w", 25: "width_h"},
}
# SLHA 2 gives a matrix element by element, with its imaginary part in a block of its own.
_CKM_ELEMENTS = [(row, column) for row in (1, 2, 3) for column in (1, 2, 3)]

Blocks = dict[str, dict[tuple[int, ...], float]]
Matrix = tuple[tuple[complex, ...], ...]


def read_parameters(card: str) -> dict[str, Any]:
    """The keywords of `Model` that a parameter card sets. Values it would refuse are left out."""
    blocks = _blocks(card)
    found: dict[str, Any] = {}
    for block, entries in _ENTRIES.items():
        for code, name in entries.items():
            if (code,) in blocks.get(block, {}):
                found[name] = blocks[block][code,]
            elif block == "yukawa" and block in blocks:
                found[name] = 0.0  # A model restriction removes the couplings that vanish.
    if "alpha_inverse" not in found and {"mw", "mz", "fermi_constant"} <= found.keys():
        with contextlib.suppress(ArithmeticError):  # The G_mu scheme, where alpha is derived.
            product = found["mw"] ** 2 * (1 - (found["mw"] / found["mz"]) ** 2)
            found["alpha_inverse"] = math.pi / (math.sqrt(2) * found["fermi_constant"] * product)
    with contextlib.suppress(ArithmeticError, ValueError):
        if ckm := _ckm(blocks):
            found["ckm"] = ckm
    if _is_valid(found):
        return found
    accepted: dict[str, Any] = {}
    for name, value in found.items():
        if _is_valid({**accepted, name: value}):
            accepted[name] = value
    return accepted


def write_parameters(model: Model) -> str:
    """A parameter card from which `read_parameters` gets the numbers of `model` back exactly."""
    lines = []
    for block, entries in _ENTRIES.items():
        if block != "decay":
            lines.append(f"Block {block}")
        for code, name in entries.items():
            value, comment = getattr(model, name), name
            if value is None:
                value, comment = model.w_mass, "mw : derived"
            lines.append(f"{'DECAY' if block == 'decay' else ''} {code:4} {value!r} # {comment}")
    if model.ckm is not None:
        for block, part in (("vckm", "real"), ("imvckm", "imag")):
            lines.append(f"Block {block}")
            for row, column in _CKM_ELEMENTS:
                lines.append(f"  {row} {column} {getattr(model.ckm[row - 1][column - 1], part)!r}")
    return "\n".join(lines)


def _is_valid(parameters: dict[str, Any]) -> bool:
    try:
        Model(**parameters)
    except (ValueError, ArithmeticError):
        return False
    return True


def _blocks(card: str) -> Blocks:
    blocks: Blocks = {}
    for (block, indices), entry in read_entries(card).items():
        if not (entry.derived and (block, indices) == ("mass", (24,))):
            blocks.setdefault(block, {})[indices] = entry.value
    return blocks


def _ckm(blocks: Blocks) -> Matrix | None:
    if real := blocks.get("vckm"):
        imaginary = blocks.get("imvckm", {})
        flat = [complex(real.get(key, 0), imaginary.get(key, 0)) for key in _CKM_ELEMENTS]
        return tuple(tuple(flat[start : start + 3]) for start in (0, 3, 6))
    lam, a, rho, eta = (blocks.get("wolfenstein", {}).get((code,), 0.0) for code in (1, 2, 3, 4))
    if lam:  # To third order in lambda, as MadGraph has it.
        return (
            (1 - lam**2 / 2, lam, a * lam**3 * complex(rho, -eta)),
            (-lam, 1 - lam**2 / 2, a * lam**2),
            (a * lam**3 * complex(1 - rho, -eta), -a * lam**2, 1),
        )
    if cabibbo := blocks.get("ckmblock", {}).get((1,)):
        cos, sin = math.cos(cabibbo), math.sin(cabibbo)
        return ((cos, sin, 0), (-sin, cos, 0), (0, 0, 1))
    return None
