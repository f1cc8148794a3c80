"""Takes the beam particles, of status -9, out of events. Pythia fails any event that has them."""

import re

_BEAM, _INCOMING, _FINAL = -9, -1, 1
_BEAM_LINE = re.compile(rb"\n[ \t]*[+-]?\d+[ \t]+-9[ \t]")
_EVENT = re.compile(
    rb"(<event(?:\s[^<>]*)?>[ \t]*\n[ \t]*)(\d+)([^\n]*\n)(.*?</event>)|<!--.*?-->", re.DOTALL
)
_EXCHANGED = re.compile(rb'(?<=\sexchanged=")[\d ]+')
_SCALES = re.compile(rb"<scales\s[^<>]*>")
_SCALE = re.compile(rb"""\s+([A-Za-z]\w*?)((?:_\d+)+)(\s*=\s*["'][^"']*["'])""")


def without_beam_lines(text: bytes) -> bytes:
    """Whole events without their beams, and without what documents the beams' remnants.

    Mothers, `exchanged` and the names in `<scales>` count the lines that are left.
    """
    return _EVENT.sub(_without_beams, text) if _BEAM_LINE.search(text) else text


def _without_beams(event: re.Match[bytes]) -> bytes:
    opening, count, first_line, body = event.groups()
    if count is None:
        return event[0]
    *lines, trailer = body.split(b"\n", int(count))
    rows = {number: line.split(None, 4) for number, line in enumerate(lines, 1)}
    status = {number: int(row[1]) for number, row in rows.items()}
    mothers = {number: (int(row[2]), int(row[3])) for number, row in rows.items()}
    beams = {number for number in rows if status[number] == _BEAM}
    parents = {mother for pair in mothers.values() for mother in pair}
    remnants = {
        number
        for number in rows.keys() - parents
        if mothers[number][0] in beams and status[number] not in (_INCOMING, _FINAL)
    }
    left = sorted(rows.keys() - beams - remnants)
    if not beams or not left:
        return event[0]
    place = {old: new for new, old in enumerate(left, 1)}
    incoming = [place[number] for number in left if status[number] == _INCOMING]

    def line(number: int) -> bytes:
        first, last = (place.get(mother, 0) for mother in mothers[number])
        if not first and status[number] != _INCOMING:  # such as a photon radiated by a beam
            first, last = [*incoming, 0, 0][:2]
        pdg, state, *_, rest = rows[number]
        return b"%8s %2s %4d %4d %s\n" % (pdg, state, first, last, rest)

    def scale(found: re.Match[bytes]) -> bytes:
        numbers = [int(number[:9]) for number in found[2].split(b"_")[1:]]
        if (beams | remnants).intersection(numbers):
            return b""
        moved = b"".join(b"_%d" % place.get(number, number) for number in numbers)
        return b" " + found[1] + moved + found[3]

    def pair(found: re.Match[bytes]) -> bytes:
        return b" ".join(b"%d" % place.get(int(number), 0) for number in found[0].split())

    trailer = _SCALES.sub(lambda tag: _SCALE.sub(scale, tag[0]), trailer)
    head = b"%s%d%s" % (_EXCHANGED.sub(pair, opening), len(left), first_line)
    return b"".join([head, *map(line, left), trailer])
