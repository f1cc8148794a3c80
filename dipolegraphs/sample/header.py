"""The `<dipolegraphs>` block, which says how a sample was made and which files it has."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self
from xml.etree import ElementTree

from dipolegraphs.errors import DipoleGraphsError
from lhe_io.markup import quote

if TYPE_CHECKING:
    from lhe_io import Prologue

FORMAT = 1

_BLOCK = re.compile(r"<dipolegraphs\s.*?(?:</dipolegraphs>|\Z)", re.DOTALL)
_QUOTED = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?\]\]>", re.DOTALL)


@dataclass(frozen=True, kw_only=True)
class SampleFile:
    """One file of a sample. Its cross section is its mean weight, which may be negative."""

    name: str
    beams: tuple[int, int]
    events: int
    cross_section_pb: float


@dataclass(frozen=True, kw_only=True)
class SampleHeader:
    """`events` counts this file's subevents. All else describes the whole sample, or the input."""

    format: int = FORMAT
    version: str
    scheme: str
    like_sign: str
    positive: bool
    rings: bool = True
    subevents: str
    seed: int
    stream: int = 0
    shower: str = ""
    orders: str = ""
    model: str = ""
    borns: int
    dropped: int = 0
    events: int
    beams: tuple[int, int]
    cross_section_pb: float
    others: tuple[SampleFile, ...] = ()

    @classmethod
    def read(cls, prologue: Prologue) -> Self | None:
        """The block in a file's header, or None if the file has not been split."""
        block = _BLOCK.search(_QUOTED.sub("", prologue.header))
        if not block:
            return None
        try:
            element = ElementTree.fromstring(block[0])
            if (written := int(element.attrib["format"])) > FORMAT:
                raise DipoleGraphsError(
                    f"the file has subevent format {written}; this release reads up to {FORMAT}"
                )
            others = tuple(
                SampleFile(**_parsed(SampleFile, each.attrib)) for each in element.iter("file")
            )
            return cls(**_parsed(cls, element.attrib), others=others)
        except (ElementTree.ParseError, KeyError, TypeError, ValueError) as error:
            raise DipoleGraphsError(
                f"the header's <dipolegraphs> block is damaged: {error}"
            ) from None


def header_block(header: SampleHeader) -> str:
    files = "".join(f"<file {_attributes(other)}/>\n" for other in header.others)
    return f"<dipolegraphs {_attributes(header)}>\n{files}</dipolegraphs>\n"


def _attributes(record: SampleHeader | SampleFile) -> str:
    spelt = {}
    for each in fields(record):
        value = getattr(record, each.name)
        if each.name == "beams":
            spelt[each.name] = f"{value[0]} {value[1]}"
        elif each.name != "others" and value != "":
            spelt[each.name] = str(value).lower() if isinstance(value, bool) else str(value)
    return " ".join(f"{name}={quote(text)}" for name, text in spelt.items())


def _beams(text: str) -> tuple[int, int]:
    first, second = map(int, text.split())
    return first, second


def _parsed(kind: type[SampleHeader | SampleFile], attributes: Mapping[str, str]) -> dict[str, Any]:
    """Attributes that this release does not know are passed over."""
    readers: dict[object, Callable[[str], Any]] = {
        "str": str,
        "int": int,
        "float": float,
        "bool": {"true": True, "false": False}.__getitem__,
        "tuple[int, int]": _beams,
    }
    return {
        f.name: readers[f.type](attributes[f.name]) for f in fields(kind) if f.name in attributes
    }
