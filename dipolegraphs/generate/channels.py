"""From a process in MadGraph's syntax to its subprocesses, grouped by equal cross sections."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations_with_replacement, product

from dipolegraphs.amplitudes import Model, Process, UnsupportedProcess, find_process
from dipolegraphs.amplitudes.lookup import MAX_LEGS
from dipolegraphs.errors import SettingsError
from dipolegraphs.madgraph.process_syntax import ProcessLine, parse_process
from dipolegraphs.models.fields import (
    BOTTOM,
    GLUON,
    HIGGS,
    PHOTON,
    TAU,
    TOP,
    W,
    Z,
    anti,
    charge,
    is_fermion,
    is_quark,
)
from dipolegraphs.models.particles import NAMES

_IDS = {name: pdg for pdg, name in NAMES.items()} | {str(pdg): pdg for pdg in NAMES}
_LIGHT_PARTONS = (GLUON, 1, 2, 3, 4, -1, -2, -3, -4)
_LEPTON_GROUPS = {"l+": (-11, -13), "l-": (11, 13), "vl": (12, 14, 16), "vl~": (-12, -14, -16)}
_NEUTRINOS = _LEPTON_GROUPS["vl"]


@dataclass
class Channel:
    """Subprocesses that differ only by flavours that the amplitude and the cuts cannot tell apart.

    `flavours` holds the ids of each, and `masses` theirs, incoming particles first. Leg j of
    `process` is particle `order[j]`.
    """

    process: Process
    order: tuple[int, ...]
    masses: tuple[float, ...]
    flavours: list[tuple[int, ...]] = field(default_factory=list)

    @property
    def factor(self) -> float:
        """Flavours, over initial spins and colours, over permutations of identical particles."""
        ids = self.flavours[0]
        identical = math.prod(map(math.factorial, Counter(ids[2:]).values()))
        return len(self.flavours) / (_states(ids[0]) * _states(ids[1]) * identical)


def is_parton(pdg: int) -> bool:
    return pdg == GLUON or is_quark(pdg)


def read_process(text: str) -> ProcessLine:
    """Parse a process, and refuse the parts of the syntax that cannot be generated here."""
    try:
        line = parse_process(text)
    except ValueError as error:
        raise SettingsError(f"cannot read the process '{text}': {error}") from None
    unknown = sorted({c.name for c in line.constraints} - {"QCD", "QED", "WEIGHTED"})
    faults = {
        "decay chains are not supported; list the decay products as the final state, or leave "
        "the decays to the shower": line.has_decays,
        "only tree-level events are generated; leave out the [...]": "[" in text,
        "all diagrams and helicities are summed, so '/', '$', '> x >' and '{...}' are not "
        "supported": line.selects_diagrams,
        "orders of the squared amplitude are not supported; bound those of the amplitude, as "
        "in QED=2 or QED==2": line.squared_orders,
        "a coupling order cannot be negative": any(c.power < 0 for c in line.constraints),
        f"the coupling orders are QCD and QED, not {', '.join(unknown)}": bool(unknown),
        "it needs two incoming particles": len(line.initial) != 2,
        f"at a fixed energy it needs 2 to {MAX_LEGS - 2} outgoing particles": (
            not 4 <= line.legs <= MAX_LEGS
        ),
    }
    for fault, found in faults.items():
        if found:
            raise SettingsError(f"cannot generate '{line.text}': {fault}")
    return line


def incoming_ids(line: ProcessLine) -> tuple[int, ...]:
    """The two colliding particles, which must be definite and light."""
    for name in line.initial:
        options = _options(name, massless_b=False)
        if len(options) > 1:
            raise SettingsError(
                f"'{name}' cannot be incoming: there are no parton densities, and the collision "
                "energy is fixed. Name the two particles, as in 'u d > j j' or 'g g > t t~'"
            )
        if abs(options[0]) in (TOP, TAU, Z, W, HIGGS):
            raise SettingsError(f"'{name}' cannot be incoming: it is unstable")
    return tuple(_IDS[name] for name in line.initial)


def find_channels(line: ProcessLine, model: Model) -> list[Channel]:
    """All subprocesses. Without orders, those of the lowest order in alpha that any of them has."""
    incoming = incoming_ids(line)
    choices = (
        combinations_with_replacement(_options(name, massless_b=model.mb == 0), count)
        for name, count in Counter(line.final).items()
    )
    final_states = {tuple(sorted(chain(*choice), key=_place)) for choice in product(*choices)}
    channels: dict[object, Channel] = {}
    reason = "it does not conserve charge, lepton flavour or quark generation"
    for final in sorted(final_states):
        outgoing = (*map(anti, incoming), *final)
        if not _conserves(outgoing, mixing=model.ckm is not None):
            if _conserves(outgoing, mixing=True):
                reason = "it needs quark mixing; give the model a ckm matrix in --config"
            continue
        masses = tuple(_mass(pdg, model) for pdg in outgoing)
        try:
            process, order = find_process(outgoing, tuple(map(bool, masses)), model, line.orders)
        except UnsupportedProcess as error:
            reason = str(error)
            continue
        # Cuts tell neutrinos from charged leptons, and a lepton's antiparticle from any other.
        cut_alike = tuple((abs(a) in _NEUTRINOS, a == -b) for a in final for b in final)
        channel = channels.setdefault((process, order, cut_alike), Channel(process, order, masses))
        channel.flavours.append((*incoming, *final))
    if not channels:
        raise SettingsError(f"cannot generate '{line.text}': {reason}")
    lowest = min(map(_alpha_order, channels.values()))
    return [c for c in channels.values() if line.orders or _alpha_order(c) == lowest]


def resonances(ids: Sequence[int], model: Model) -> list[tuple[float, float]]:
    """Masses and widths of the unstable particles that can decay to this set."""
    if all(pdg in (GLUON, PHOTON) for pdg in ids):
        return []
    widths = {Z: model.width_z, W: model.width_w, TOP: model.width_t}
    if len(ids) > 3 or any(_mass(pdg, model) or abs(pdg) == BOTTOM for pdg in ids):
        widths[HIGGS] = model.width_h
    return [
        (_mass(pdg, model), width)
        for pdg, width in widths.items()
        if any(_conserves((*ids, sign * pdg), mixing=model.ckm is not None) for sign in (1, -1))
    ]


def _options(name: str, massless_b: bool) -> tuple[int, ...]:
    if name in ("p", "j"):
        return _LIGHT_PARTONS + ((BOTTOM, -BOTTOM) if massless_b else ())
    if name in _LEPTON_GROUPS:
        return _LEPTON_GROUPS[name]
    if name not in _IDS:
        known = " ".join([*NAMES.values(), "j", *_LEPTON_GROUPS])
        raise SettingsError(f"there is no particle '{name}'; the names are: {known}")
    return (_IDS[name],)


def _place(pdg: int) -> tuple[bool, int, int, int]:
    """An order of particles in which equivalent flavours of other generations stand alike."""
    return is_parton(pdg), abs(pdg) % 2 if is_fermion(pdg) else 2, abs(pdg), -pdg


def _alpha_order(channel: Channel) -> int:
    return min((qed for _, qed in channel.process.orders), default=0)


def _sign(pdg: int) -> int:
    return 1 if pdg > 0 else -1


def _three_charge(pdg: int) -> int:
    size = round(3 * charge(abs(pdg))) if is_fermion(pdg) else 3 * (abs(pdg) == W)
    return _sign(pdg) * size


def _conserves(outgoing: Sequence[int], mixing: bool) -> bool:
    families: Counter[int] = Counter()
    for pdg in outgoing:
        if is_fermion(pdg):
            families[0 if mixing and is_quark(pdg) else (abs(pdg) + 1) // 2] += _sign(pdg)
    return not any(families.values()) and sum(map(_three_charge, outgoing)) == 0


def _mass(pdg: int, model: Model) -> float:
    masses = {BOTTOM: model.mb, TOP: model.mt, TAU: model.mtau, Z: model.mz, HIGGS: model.mh}
    return model.w_mass if abs(pdg) == W else masses.get(abs(pdg), 0.0)


def _states(pdg: int) -> int:
    colours = 8 if pdg == GLUON else 3 if is_quark(pdg) else 1
    return colours * (1 if abs(pdg) in _NEUTRINOS else 2)
