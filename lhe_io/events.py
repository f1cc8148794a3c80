"""One event as plain numbers, and its text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from dipolegraphs_jit.arrays import Codes, Floats
from lhe_io import markup
from lhe_io.weights import MATRIX_ELEMENT

_POWHEG = r"#new weight[^\s<]*[ \t]+([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?![^\s<])"
_WEIGHT = re.compile(rf"{markup.COMMENT}|<(wgt|weights?)(\s[^<>]*|)(?<!/)>([^<]*)|{_POWHEG}")
_WEIGHT_BLOCK = re.compile(
    rf"({markup.COMMENT}|<weight\s[^<>]*name=.{MATRIX_ELEMENT})"
    r"|<(rwgt|weights?)(?:\s[^<>]*)?(?<!/)>.*?</\2>[ \t]*\n?|#new weight[^\n<]*\n?",
    re.DOTALL,
)
_PARTICLE = "%8d %2d %4d %4d %4d %4d %r %r %r %r %r %r %r\n"


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Event:
    """A Les Houches event. Particle arrays have one row for each line.

    `momenta` are (E, px, py, pz) in GeV, and `mothers` count lines from 1. `number` is the
    event's place in its file, from 0. `trailer` is the text after the last particle, and
    `weights` holds the extra weights in it by name; where the two differ, `weights` is written.
    A name that repeats gains _2, _3 and so on, and POWHEG's `#new weight` lines are new_weight_1...
    Lifetimes and spins that are None are written as 0 and 9 (unknown).
    """

    ids: Codes
    status: Codes
    mothers: Codes
    colours: Codes
    momenta: Floats
    masses: Floats
    lifetimes: Floats | None = None
    spins: Floats | None = None
    number: int = 0
    process: int = 1
    weight: float = 1.0
    scale: float = -1.0
    alpha_qed: float = -1.0
    alpha_qcd: float = -1.0
    attributes: Mapping[str, str] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    trailer: str = ""


def read_event(text: str, number: int, weight_names: Sequence[str]) -> Event:
    """The event in `text`, which the reader has checked."""
    tag, first, rest = text.split("\n", 2)
    count, process, *reals = first.split()
    weight, scale, alpha_qed, alpha_qcd = map(float, reals)
    *lines, trailer = rest.split("\n", int(count))
    trailer = trailer.removesuffix("</event>").rstrip(" \t")
    table = np.array(" ".join(lines).split(), np.float64).reshape(-1, 13)
    integers = table[:, :6].astype(np.int32)
    return Event(
        ids=integers[:, 0],
        status=integers[:, 1],
        mothers=integers[:, 2:4],
        colours=integers[:, 4:6],
        momenta=table[:, [9, 6, 7, 8]],
        masses=table[:, 10],
        lifetimes=table[:, 11],
        spins=table[:, 12],
        number=number,
        process=int(process),
        weight=weight,
        scale=scale,
        alpha_qed=alpha_qed,
        alpha_qcd=alpha_qcd,
        attributes=markup.read_attributes(tag[len("<event") :]),
        weights=_read_weights(trailer, weight_names),
        trailer=trailer,
    )


def format_event(event: Event, weight_names: Sequence[str] = ()) -> str:
    """The text of an event. Every number reads back exactly."""
    count = len(event.ids)
    table = np.column_stack(
        [
            event.ids,
            event.status,
            event.mothers,
            event.colours,
            np.asarray(event.momenta, np.float64)[:, [1, 2, 3, 0]],
            event.masses,
            np.zeros(count) if event.lifetimes is None else event.lifetimes,
            np.full(count, 9.0) if event.spins is None else event.spins,
        ]
    )
    attributes = "".join(f" {key}={markup.quote(text)}" for key, text in event.attributes.items())
    reals = (event.weight, event.scale, event.alpha_qed, event.alpha_qcd)
    return (
        f"<event{attributes}>\n{count} {event.process} {' '.join(repr(float(x)) for x in reals)}\n"
        f"{_PARTICLE * count % tuple(table.ravel().tolist())}"
        f"{_trailer(event, weight_names)}</event>\n"
    )


def _read_weights(trailer: str, names: Sequence[str]) -> dict[str, float]:
    by_name: list[tuple[str, float]] = []
    listed: list[float] = []
    powheg: list[float] = []
    for element, rest, content, remark in _WEIGHT.findall(trailer):
        attributes = markup.read_attributes(rest)
        name = attributes.get("id", attributes.get("name", element))
        if name.startswith(MATRIX_ELEMENT):
            continue
        values = [float(word) for word in content.split()]
        if remark:
            powheg.append(float(remark))
        elif element == "weights":
            listed += values
        elif len(values) == 1:
            by_name.append((name, values[0]))
        else:
            by_name += _numbered(name, values)
    by_place = [*zip(names, listed, strict=False), *_numbered("weight", listed)[len(names) :]]
    by_name += [pair for pair in by_place if not pair[0].startswith(MATRIX_ELEMENT)]
    return _distinct(by_name + _numbered("new_weight", powheg))


def _numbered(name: str, values: list[float]) -> list[tuple[str, float]]:
    return [(f"{name}_{place}", value) for place, value in enumerate(values, 1)]


def _distinct(pairs: list[tuple[str, float]]) -> dict[str, float]:
    given = dict(pairs)
    if len(given) == len(pairs):
        return given
    weights: dict[str, float] = {}
    copies = dict.fromkeys(given, 1)
    for name, value in pairs:
        free = name
        while free in weights or (free != name and free in given):
            copies[name] += 1
            free = f"{name}_{copies[name]}"
        weights[free] = value
    return weights


def _trailer(event: Event, names: Sequence[str]) -> str:
    trailer = event.trailer.rstrip() + "\n" if event.trailer.strip() else ""
    # Compared as text, so that NaN equals NaN.
    wanted = {name: repr(float(value)) for name, value in event.weights.items()}
    if wanted == {name: repr(value) for name, value in _read_weights(trailer, names).items()}:
        return trailer
    entries = "".join(f"<wgt id={markup.quote(k)}> {value} </wgt>\n" for k, value in wanted.items())
    others = _WEIGHT_BLOCK.sub(lambda found: found[1] or "", trailer)
    return others + (f"<rwgt>\n{entries}</rwgt>\n" if entries else "")
