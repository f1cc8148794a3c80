"""Extra weights in the only form that ThePEG keeps.

It needs each weight declared on a line of its own inside a `<weightgroup>`, with `id` first and a
blank after the `>`. It splits these lines and those of `<wgt>` at blanks, names each weight by its
description, and does not read `<weights>` lists.
"""

import html
import re
import warnings
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from xml.etree import ElementTree

from dipolegraphs import DipoleGraphsWarning

LONGEST_LINE = 1000  # bytes; ThePEG's buffer has 1024
_LONGEST_ID = 100
_LONGEST_NAME = 400

_DECLARATIONS = re.compile(
    r"(<!--.*?-->|<!\[CDATA\[.*?\]\]>)"
    r"|[ \t]*<(initrwgt|weightgroup|weightinfo|weight)(?=[\s/>])"
    r"[^>]*?(?:/>|(?<!/)>.*?</\2\s*>)[ \t]*\n?",
    re.DOTALL,
)
_NAMED = re.compile(
    rb"""<!--.*?-->|<(wgt|weight)\s[^>]*?\b(?:id|name)\s*=\s*("[^"]*"|'[^']*')[^>]*>"""
    rb"\s*([^\s<]+)\s*</\1\s*>\s*",
    re.DOTALL,
)
_LIST = re.compile(rb"<!--.*?-->|<weights\s*>([^<]*)</weights\s*>\s*", re.DOTALL)
_PREFIX = re.compile(r"""("[^"]*"|'[^']*')|:""")
_EMPTY_BLOCK = re.compile(rb"<rwgt\s*>\s*</rwgt\s*>\s*")


@dataclass(frozen=True)
class _Weight:
    id: str
    description: str
    attributes: dict[str, str]
    group: dict[str, str]
    from_weightinfo: bool


def without_declarations(text: str) -> str:
    return _DECLARATIONS.sub(lambda match: match[1] or "", text)


class ExtraWeights:
    """The weights that a file's header and the text at the end of its `<init>` declare."""

    def __init__(self, header: str, init_text: str) -> None:
        found = [
            weight
            for match in _DECLARATIONS.finditer(header + init_text)
            if not match[1]
            for weight in _declared(ElementTree.fromstring(_without_prefixes(match[0])), {})
        ]
        self._weights = list({weight.id: weight for weight in found}.values())
        safe_ids = _distinct(
            [re.sub(r"[^\w.+=:,-]", "_", w.id)[:_LONGEST_ID] for w in self._weights]
        )
        self._ids = {w.id: safe.encode() for w, safe in zip(self._weights, safe_ids, strict=True)}
        listed = [weight for weight in found if not weight.from_weightinfo] or found
        self._list_ids = [self._ids[weight.id] for weight in listed]
        # By the text of the attribute, quotes included, so that events need no decoding.
        self._ids_as_written: dict[bytes, bytes | None] = {}

    def declarations(self) -> str:
        """One `<initrwgt>` block, or nothing if there are no extra weights."""
        lines = []
        named = zip(self._weights, _distinct(self._names()), strict=True)
        for group, members in groupby(named, key=lambda pair: pair[0].group):
            lines.append(_line("<weightgroup", {"name": "weights", **group}, ">"))
            for weight, name in members:
                start = f"<weight id='{self._ids[weight.id].decode()}'"
                lines.append(_line(start, weight.attributes, f"> {name} </weight>"))
            lines.append("</weightgroup>")
        return "\n".join(["", "<initrwgt>", *lines, "</initrwgt>", ""]) if lines else ""

    def _names(self) -> list[str]:
        """Each description that is unique; else the id and the attributes go before it."""
        uses = Counter(weight.description for weight in self._weights)
        names = []
        for weight in self._weights:
            words = [weight.description]
            if not weight.description or uses[weight.description] > 1:
                words = [weight.id, *map("=".join, weight.attributes.items()), *words]
            name = html.escape(" ".join(" ".join(words).split()), quote=False).encode()
            names.append(re.sub(r"&\w*$", "", name[:_LONGEST_NAME].decode(errors="ignore")))
        return names

    def rewrite(self, text: bytes) -> bytes:
        """An event's text, with its weights in one last `<rwgt>`. Those without an id stay."""
        values: dict[bytes, bytes] = {}

        def take_named(element: re.Match[bytes]) -> bytes:
            if not element[1]:
                return element[0]
            key = self._id_of(element[2])
            if key is None:
                _warn_of_undeclared()
                return element[0]
            values[key] = element[3]
            return b""

        def take_list(element: re.Match[bytes]) -> bytes:
            numbers = (element[1] or b"").split()
            new = {k: v for k, v in zip(self._list_ids, numbers, strict=False) if k not in values}
            values.update(new)
            if len(numbers) > len(self._list_ids):
                _warn_of_undeclared()
            return b"" if new and len(new) == len(numbers) else element[0]

        text = _LIST.sub(take_list, _NAMED.sub(take_named, text))
        if not values:
            return text
        lines = b"".join([b"<wgt id='%s'> %s </wgt>\n" % pair for pair in values.items()])
        return b"%s\n<rwgt>\n%s</rwgt>\n" % (_EMPTY_BLOCK.sub(b"", text).rstrip(), lines)

    def _id_of(self, quoted: bytes) -> bytes | None:
        try:
            return self._ids_as_written[quoted]
        except KeyError:
            name = html.unescape(quoted[1:-1].decode(errors="replace")).strip()
            return self._ids_as_written.setdefault(quoted, self._ids.get(name))


def _warn_of_undeclared() -> None:
    warnings.warn(
        "the events have extra weights that the header does not declare: they stay in the file, "
        "but Herwig will not read them",
        DipoleGraphsWarning,
        stacklevel=2,
    )


def _without_prefixes(xml: str) -> str:
    """Cut out of the header, an element has lost the declarations of its namespaces."""
    return re.sub(r"<[^!][^>]*", lambda tag: _PREFIX.sub(lambda m: m[1] or "_", tag[0]), xml)


def _declared(element: ElementTree.Element, group: dict[str, str]) -> list[_Weight]:
    if element.tag in ("weight", "weightinfo"):
        attributes = dict(element.attrib)
        name = attributes.pop("id" if "id" in attributes else "name", "").strip()
        description = " ".join("".join(element.itertext()).split())
        return [_Weight(name or "weight", description, attributes, group, element.tag != "weight")]
    group = element.attrib if element.tag == "weightgroup" else group
    return [weight for child in element for weight in _declared(child, group)]


def _distinct(names: list[str]) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += f"_{len(taken)}"
        taken[name] = None
    return list(taken)


def _line(start: str, attributes: dict[str, str], end: str) -> str:
    """A tag with as many of its attributes as fit in ThePEG's buffer."""
    for name, value in attributes.items():
        longer = f"{start} {name}='{html.escape(' '.join(value.split()))}'"
        if len((longer + end).encode()) <= LONGEST_LINE:
            start = longer
    return start + end
