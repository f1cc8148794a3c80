"""What `check` demands of the subevents of one Born."""

import math
from collections.abc import Sequence
from functools import cache

from dipolegraphs.check.strict_reader import Entry
from dipolegraphs.check.tags import INCOMING, born_ids, exchange_fault, tag_fault

TOLERANCE = 1e-9
BEAM = -9


def born_weight(entry: Entry, weight: float) -> float:
    """The Born's weight that a subevent's implies."""
    return weight / entry.fraction * entry.file.borns / entry.file.events


def check_born(entries: Sequence[Entry]) -> None:
    """Raise at the first fault among a Born's subevents, which come from all files in order."""
    first = entries[0]
    for index, entry in enumerate(entries):
        if entry.count != first.count:
            raise entry.error(f"subevents is {entry.count} here, and {first.count} before")
        if entry.index >= entry.count or entry.index < 0:
            raise entry.error(f"a Born of {entry.count} subevents has no subevent {entry.index}")
        if entry.index < index:
            raise entry.error("this subevent is repeated")
        if entry.index > index:
            raise entry.error(f"subevent {index} of this Born is missing")
    if len(entries) < first.count:
        raise entries[-1].error(f"subevent {len(entries)} of this Born is missing")
    _check_fractions(entries)
    graphs = set()
    for entry in entries:
        _check_colours(entry)
        if entry is not first:
            _check_same_born(first, entry)
        if entry.lines in graphs and first.file.draws is None:
            raise entry.error("this subevent repeats the tags of an earlier one")
        graphs.add(entry.lines)


def _check_fractions(entries: Sequence[Entry]) -> None:
    first = entries[0]
    draws = first.file.draws
    for entry in entries:
        if entry.kept and (entry.count, entry.fraction) != (1, 1.0):
            raise entry.error("an event kept unsplit must stand alone, with fraction 1")
        if entry.fraction == 0:
            raise entry.error("the fraction is 0")
        if entry.fraction < 0 and entry.file.settings["positive"] == "true":
            raise entry.error("the fraction is negative, in a sample made with --positive")
    total = math.fsum(entry.fraction for entry in entries)
    size = math.fsum(abs(entry.fraction) for entry in entries)
    if draws is None or (first.count, total) == (1, 1.0):
        if abs(total - 1) > TOLERANCE * size:
            raise first.error(f"the fractions of this Born add up to {total:.12g}, not 1")
    elif first.count != draws:
        raise first.error(f"the Born has {first.count} subevents, but {draws} were drawn for each")
    elif size < 1 - TOLERANCE or any(
        not math.isclose(abs(entry.fraction), size / draws, rel_tol=TOLERANCE) for entry in entries
    ):
        raise first.error(f"the fractions drawn are not of one size, of at least 1/{draws}")


def _check_colours(entry: Entry) -> None:
    settings = entry.file.settings
    ordinary = settings["scheme"] == "matched"
    if not entry.kept and (fault := tag_fault(entry.lines, ordinary)):
        raise entry.error(fault)
    beams = list(entry.file.sample_beams)
    if entry.exchanged:
        like_sign = settings["like_sign"] if ordinary and not entry.kept else "off"
        if fault := exchange_fault(entry.lines, entry.exchanged, like_sign):
            raise entry.error(fault)
        incoming = [n for n, line in enumerate(entry.lines, 1) if line.status == INCOMING]
        # The first beam runs along +z.
        incoming.sort(key=lambda n: -math.atan2(*entry.momenta[n - 1][2:4]))
        for side, number in enumerate(incoming[:2]):
            if number in entry.exchanged and _has_antiparticle(beams[side]):
                beams[side] = -beams[side]
    if tuple(beams) != entry.file.beams:
        raise entry.error(f"the subevent belongs in the file with beams {beams[0]} {beams[1]}")
    for line, momentum in zip(entry.lines, entry.momenta, strict=True):
        side = int(momentum[2] <= 0)
        if line.status == BEAM and line.pdg == entry.file.sample_beams[side] != beams[side]:
            raise entry.error(f"a beam line has the id {line.pdg}, but <init> has {beams[side]}")


@cache
def _has_antiparticle(pdg: int) -> bool:
    from particle import InvalidParticle, Particle, ParticleNotFound

    try:
        return not Particle.from_pdgid(pdg).is_self_conjugate
    except (InvalidParticle, ParticleNotFound):
        return True


def _flavours(entry: Entry) -> list[int]:
    """The Born's ids. A beam's sign depends on the file."""
    ids = zip(born_ids(entry.lines, entry.exchanged), entry.lines, strict=True)
    return [abs(pdg) if line.status == BEAM else pdg for pdg, line in ids]


def _check_same_born(first: Entry, entry: Entry) -> None:
    other = f"subevent {first.index}"
    if entry.momenta != first.momenta:
        raise entry.error(f"the momenta, masses or spins differ from those of {other}")
    if [line[1:4] for line in entry.lines] != [line[1:4] for line in first.lines]:
        raise entry.error(f"the statuses or mothers differ from those of {other}")
    if _flavours(entry) != _flavours(first):
        raise entry.error(f"the PDG ids differ from those of {other}, beyond what is exchanged")
    if entry.shared != first.shared:
        raise entry.error(f"the process, scales, attributes or list of weights differ from {other}")
    ratio = born_weight(first, 1.0) / born_weight(entry, 1.0)
    if not math.isclose(entry.weight, ratio * first.weight, rel_tol=TOLERANCE):
        raise entry.error(
            f"the weight is {entry.weight:.10g}, but its fraction and {other} "
            f"imply {ratio * first.weight:.10g}"
        )
    pairs = zip(entry.extra_weights, first.extra_weights, strict=True)
    for place, (weight, reference) in enumerate(pairs, 1):
        # A weight that was not finite in the input is passed through.
        if not math.isclose(weight, ratio * reference, rel_tol=TOLERANCE) and (
            math.isfinite(weight) or math.isfinite(reference)
        ):
            raise entry.error(f"extra weight {place} is not in proportion to that of {other}")
