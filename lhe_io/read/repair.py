"""The slow path: rewrites an event of a rare form in the plain one, or says what is wrong."""

import itertools
import math
import re
from contextlib import suppress
from dataclasses import dataclass

from lhe_io import limits, markup
from lhe_io.read.fortran import PLAIN, as_integer, split_numbers
from lhe_io.weights import MATRIX_ELEMENT

_EVENT_COLUMNS = ("NUP", "IDPRUP", "XWGTUP", "SCALUP", "AQEDUP", "AQCDUP")
_PARTICLE_COLUMNS = (
    *("the PDG id", "the status", "the first mother", "the second mother"),
    *("the colour", "the anticolour", "px", "py", "pz", "the energy", "the mass"),
    *("the lifetime", "the spin"),
)
_FIRST, _WIDTH = len(_EVENT_COLUMNS), len(_PARTICLE_COLUMNS)
_OPENING = re.compile(rf"<event({markup.ATTRIBUTES})>", re.ASCII)
_PLAIN_LINE = re.compile(r"[ \t\d.eE+-]*", re.ASCII)
_WEIGHT_TAG = re.compile(r"</?(?:rwgt|wgt|weights?)(?![\w.:-])")
_WEIGHT = re.compile(r"<(wgt|weights?)(\s[^<>]*?|)(?:/>|>(.*?)</\1>)", re.DOTALL)
_LINE_ENDS = re.compile(r"(?:\n|&#0*10;|&#x0*[aA];)++")
_BLANK_LINES = re.compile(r"(?:[ \t]*+\n)++")
_END_OF_NUMBERS = re.compile("[#!<]")
_COMMENT = re.compile(markup.COMMENT)
_LONE_HASH = re.compile(r"^#(?!\S)")
_MOST_NUMBERS = 2 * _WIDTH * limits.PARTICLES
_SCALES = re.compile(r"<scales(\s[^<>]*?)(/?)>")
_DIRECTIVES = {"pdf": (2, 7), "scaleShowers": (0, 2)}  # integers, and numbers in all
_DIRECTIVE = re.compile(
    rf"(?:^|(?<=>))([ \t]*+)#({'|'.join(_DIRECTIVES)})(?![^\s<])([^<\n]*)", re.MULTILINE
)
_POWHEG_WEIGHT = re.compile(r"(#new weight[^\s<]*[ \t]+)([^\s<]+)")
# Starts the remarks that we make. In version 1.0, Pythia reads scales after a single "#".
_REMARK = "##"


class BrokenEventError(Exception):
    """An event cannot be mended. `line` counts from its opening tag, at 0."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    fields: list[str]
    text: str = ""


def repair_event(raw: bytes | bytearray, notes: str = "") -> tuple[bytes, list[str]]:
    """The event in plain form with its digits, and warnings. `notes` join it as a comment."""
    if (line := limits.overlong_line(raw)) is not None:
        raise BrokenEventError(line, limits.exceeded("the line", limits.LINE_BYTES))
    if (zero := raw.find(0)) >= 0:
        raise BrokenEventError(raw.count(b"\n", 0, zero), "zero bytes have overwritten the text")
    text = markup.decode(raw).rpartition("</event")[0]
    opening = _OPENING.match(text)
    if not opening or markup.uses_namespace("event", opening[1]):
        raise BrokenEventError(0, "the <event> tag is malformed")
    attributes = markup.mend_attributes(opening[1])
    for name, value in markup.read_attributes(attributes).items():
        if name in ("trials", "ntries") and not (
            PLAIN.fullmatch(value.strip(" ")) and 0 <= float(value) < math.inf
        ):
            raise BrokenEventError(0, f'{name}="{value}" is not a number of trials')
    warnings: list[str] = []
    rows, remarks, rest, line = _split(text[opening.end() :], opening[0].count("\n"))
    lines = _mend_rows(rows, remarks, rest, line, warnings)
    trailer = _mend_trailer("\n".join([*remarks, rest]), line, warnings)
    pieces = [f"<event{attributes}>", *lines, trailer, notes and markup.comment(notes), "</event>"]
    return "\n".join(filter(None, pieces)).encode(), warnings


def _split(body: str, first_line: int) -> tuple[list[_Row], list[str], str, int]:
    """The leading lines of numbers, the remarks among them, the rest, and its first line."""
    rows: list[_Row] = []
    remarks: list[str] = []
    position, line, count, passed = 0, first_line, 0, 0
    while position < len(body):
        stop = body.find("\n", position) + 1 or len(body)
        mark = _END_OF_NUMBERS.search(body, position, stop)
        numbers = body[position : mark.start() if mark else stop].rstrip("\n")
        fields = split_numbers(numbers)
        if fields is None:
            break
        if (count := count + len(fields)) > _MOST_NUMBERS:
            cause = f"the event has more numbers than fit the limit of {limits.PARTICLES} particles"
            raise BrokenEventError(line, cause)
        if fields:
            rows.append(_Row(line, fields, numbers))
        if mark and mark[0] == "<":
            position = mark.start()
            comment = _COMMENT.match(body, position)
            if not comment:
                break
            stop = comment.end()
        if mark:
            remarks.append(body[mark.start() : stop].rstrip("\n"))
        if fields:  # Remarks up to here stood where no program looks for scales.
            remarks[passed:] = [_LONE_HASH.sub(_REMARK, remark) for remark in remarks[passed:]]
            passed = len(remarks)
        if blank := _BLANK_LINES.match(body, stop):
            stop = blank.end()
        line += body.count("\n", position, stop)
        position = stop
    return rows, remarks, body[position:], line


def _mend_rows(
    rows: list[_Row], remarks: list[str], rest: str, end: int, warnings: list[str]
) -> list[str]:
    """The event's first line and its particle lines. Numbers beyond those join the remarks."""
    stopper = rest.strip().partition("\n")[0].strip()
    unreadable = BrokenEventError(end, f"this is not a line of numbers: {stopper[:160]!r}")
    stopped = bool(stopper) and not stopper.startswith("<")
    if not rows:
        raise unreadable if stopper else BrokenEventError(end, "the event is empty")
    count = _integer(rows[0], 0, "the number of particles")
    if not 0 < count <= limits.PARTICLES:
        cause = f"the event declares {count} particles; the limits are 1 and {limits.PARTICLES}"
        raise BrokenEventError(rows[0].line, cause)
    first, *others = _regroup(rows, count) or rows
    if len(first.fields) < _FIRST:
        cause = f"the event's first line has {len(first.fields)} numbers, not {_FIRST}"
        raise BrokenEventError(first.line, cause)
    particles, surplus = others[:count], others[count:]
    found = len(particles) + sum(len(row.fields) >= _WIDTH - 2 for row in surplus)
    if found < count and stopped:
        raise unreadable
    widths = {len(row.fields) for row in particles}
    # Another number of columns is a format only if every line has it, and has its columns apart.
    uniform = len(widths) == 1 and min(widths) >= _WIDTH - 2 and all(map(_is_spaced, particles))
    for row in particles:
        if len(row.fields) != _WIDTH and not uniform:
            _checked(row, _PARTICLE_COLUMNS, 0)
            cause = f"the particle line has {len(row.fields)} numbers, not {_WIDTH}"
            raise BrokenEventError(row.line, cause)
    if found != count:
        cause = f"the event declares {count} particles, but has {found} particle lines"
        raise BrokenEventError(first.line, cause)
    if len(first.fields) > _FIRST and not _is_spaced(first, 2):
        cause = f"the event's first line has {len(first.fields)} numbers, not {_FIRST}"
        raise BrokenEventError(first.line, cause)
    if min(widths) < _WIDTH:
        warnings.append("particle lines lack the lifetime or spin, which are set to 0 and 9")
    extras = [first.fields[_FIRST:], *(row.fields[_WIDTH:] for row in particles)]
    if any(extras):
        warnings.append("numbers beyond the standard columns are moved to # lines")
    remarks += [f"{_REMARK} {' '.join(extra)}" for extra in extras if extra]
    remarks += [f"{_REMARK} {row.text.strip()}" for row in surplus]
    lines = [_checked(first, _EVENT_COLUMNS, 2)]
    for row in particles:
        padding = ["0.", "9."][len(row.fields) - _WIDTH + 2 :]
        lines.append(_checked(_Row(row.line, row.fields + padding, row.text), _PARTICLE_COLUMNS, 6))
        for column in (2, 3):
            if not 0 <= _integer(row, column, "a mother") <= count:
                cause = f"mother {row.fields[column]} is not one of the {count} particles"
                raise BrokenEventError(row.line, cause)
    return lines


def _is_spaced(row: _Row, integers: int = 6) -> bool:
    whole = all(field.lstrip("+-").isdigit() for field in row.fields[:integers])
    return whole and len(row.text.split()) == len(row.fields)


def _regroup(rows: list[_Row], count: int) -> list[_Row] | None:
    """One row a record, if records were wrapped or joined and their numbers come out even."""
    record_ends = [_FIRST + _WIDTH * index for index in range(count + 1)]
    line_ends = list(itertools.accumulate(len(row.fields) for row in rows))
    if record_ends[-1] not in line_ends or line_ends[: count + 1] == record_ends:
        return None
    used = line_ends.index(record_ends[-1]) + 1
    breaks = set(line_ends[:used])
    if not (breaks >= set(record_ends) or breaks <= set(record_ends)):
        return None
    fields = [(row.line, field) for row in rows[:used] for field in row.fields]
    records = [fields[start:stop] for start, stop in itertools.pairwise([0, *record_ends])]
    return [_Row(record[0][0], [field for _, field in record]) for record in records] + rows[used:]


def _integer(row: _Row, column: int, name: str) -> int:
    value = as_integer(row.fields[column])
    if value is None:
        raise _bad_field(row, column, name, "a 32-bit integer")
    return value


def _bad_field(row: _Row, column: int, name: str, wanted: str) -> BrokenEventError:
    field = row.fields[column][:40]
    cause = "the value overflowed its Fortran format" if "*" in field else f"not {wanted}"
    return BrokenEventError(row.line, f"{name} is {field}: {cause}")


def _checked(row: _Row, names: tuple[str, ...], integers: int) -> str:
    """The line in plain form, as it was if it had that form."""
    fields = []
    for column, (name, field) in enumerate(zip(names, row.fields, strict=False)):
        if column < integers:
            fields.append(str(_integer(row, column, name)))
        elif PLAIN.fullmatch(field) and math.isfinite(float(field)):
            fields.append(field)
        else:
            raise _bad_field(row, column, name, "a finite number")
    plain = _PLAIN_LINE.fullmatch(row.text) and row.text.split() == fields
    return row.text if plain else " " + " ".join(fields)


def _mend_trailer(text: str, line: int, warnings: list[str]) -> str:
    """Well-formed text whose loose lines start with "#", and whose comments come last."""
    mended = markup.without_cdata(markup.well_formed(text))
    comments = _COMMENT.findall(mended)
    mended = _COMMENT.sub("", mended)
    written = re.sub(rf"{markup.COMMENT}|{markup.CDATA}|#[^\n]*", "", text)
    if len(_WEIGHT_TAG.findall(written)) > len(_WEIGHT_TAG.findall(mended)):
        raise BrokenEventError(line, "the tags of the extra weights are malformed")
    places = itertools.count(1)
    mended = _WEIGHT.sub(lambda tag: _mend_weight(tag, next(places), line, warnings), mended)
    mended = _SCALES.sub(lambda tag: _mend_scales(tag, comments), mended)
    mended = _DIRECTIVE.sub(_mend_directive, mended)
    mended = _POWHEG_WEIGHT.sub(lambda found: _mend_powheg_weight(found, warnings), mended)
    loose, bracket, tagged = mended.partition("<")
    lines = [row for row in _LINE_ENDS.split(loose) if row.strip()]
    lines = [row if row.lstrip(" \t").startswith("#") else f"{_REMARK} {row}" for row in lines]
    return "\n".join(filter(None, [*lines, (bracket + tagged).rstrip(), *comments]))


def _mend_weight(tag: re.Match[str], place: int, line: int, warnings: list[str]) -> str:
    element, attributes, content = tag[1], tag[2], tag[3] or ""
    named = markup.read_attributes(attributes)
    if element == "weight" and named.get("name", "").startswith(MATRIX_ELEMENT):
        return tag[0]
    fields = split_numbers(content)
    if fields is None or (element == "wgt" and len(fields) > 1):
        raise BrokenEventError(line, f"<{element}> holds {content.strip()[:40]!r}, not a number")
    if not fields:
        warnings.append(f"an empty <{element}> is left out")
        return ""
    values = [field if PLAIN.fullmatch(field) else _not_finite(field) for field in fields]
    if not all(math.isfinite(float(value)) for value in values):
        warnings.append("an extra weight is not a finite number")
    if element == "wgt" and "id" not in named:
        attributes = f" id={markup.quote(named.get('name', str(place)))}{attributes}"
    if values != content.split() or not content.isascii():
        content = f" {' '.join(values)} "
    return f"<{element}{attributes}>{content}</{element}>"


def _mend_powheg_weight(found: re.Match[str], warnings: list[str]) -> str:
    fields = split_numbers(found[2]) or []
    if len(fields) == 1 and PLAIN.fullmatch(fields[0]) and math.isfinite(float(fields[0])):
        return found[1] + fields[0]
    warnings.append("an extra weight is not a finite number")
    return found[0]


def _not_finite(field: str) -> str:
    return field if "inf" in field.lower() else "nan"


def _mend_scales(tag: re.Match[str], comments: list[str]) -> str:
    """pylhe stops at a scale that is not a number, so that goes into a comment."""
    scales, sound = "", True
    for name, value in markup.read_attributes(tag[1]).items():
        fields = split_numbers(value) or []
        sound &= fields == [value.strip(" ")] and bool(PLAIN.fullmatch(fields[0]))
        if len(fields) == 1 and PLAIN.fullmatch(fields[0]):
            scales += f' {name}="{fields[0]}"'
        else:
            comments.append(markup.comment(f"scales {name}={markup.quote(value)}"))
    return tag[0] if sound else f"<scales{scales}{tag[2]}>"


def _mend_directive(found: re.Match[str]) -> str:
    """Pythia ends the file at such a line if it cannot read it, so that becomes a plain remark."""
    indent, name, numbers = found.groups()
    integers, columns = _DIRECTIVES[name]
    row = _Row(0, split_numbers(numbers) or [], numbers)
    if len(row.fields) >= columns:
        with suppress(BrokenEventError):
            return f"{indent}#{name}{_checked(row, ('',) * len(row.fields), integers)}"
    return f"{indent}{_REMARK} {name}{numbers}"
