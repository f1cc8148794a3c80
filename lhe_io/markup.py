"""Turns text that is nearly XML into XML that strict and line-by-line readers both take.

Sound text comes back unchanged. Whatever cannot be markup is kept as escaped text, and entities
other than the five predefined ones stay as they are spelt: nothing is ever expanded.
"""

import html
import re
from collections.abc import Iterator
from xml.parsers import expat

from lhe_io import limits

_NAME = r"[A-Za-z_][\w.:-]*+"
_VALUE = r""""[^"<]*+"|'[^'<]*+'|"[^"\n]{0,200}+"|'[^'\n]{0,200}+'|(?:[^\s<>"'/]|/(?!>))++"""
_ATTRIBUTE = re.compile(rf"({_NAME})\s*+=\s*+({_VALUE})", re.ASCII)
ATTRIBUTES = rf"(?:[\s,]*+{_NAME}\s*+=\s*+(?:{_VALUE}))*+\s*+"
COMMENT = r"<!--(?:[^<-]++|-(?!->)|<(?!!--))*+-->"
CDATA = r"<!\[CDATA\[(?:[^<\]]++|\](?!\]>)|<(?!!\[CDATA\[))*+\]\]>"
_TOKEN = re.compile(
    rf"(?P<comment>{COMMENT})|(?P<cdata>{CDATA})|</(?P<end>{_NAME})\s*+>"
    rf"|<(?P<start>{_NAME})(?P<attributes>{ATTRIBUTES})(?P<empty>/?)>",
    re.ASCII,
)
_SOUND_VALUE = r"""[^"'<>\\\n]*+"""
_SOUND_ATTRIBUTES = re.compile(
    rf"""(?:[ \t]+{_NAME}[ \t]*=[ \t]*(?:"{_SOUND_VALUE}"|'{_SOUND_VALUE}'))*[ \t]*""", re.ASCII
)
# Pythia and Herwig look for these in every line, also inside comments.
_STRUCTURE = re.compile(r"<(?=/?(?:init|header|event|eventgroup|LesHouchesEvents)(?![\w.:-]))")
_OPENS_ON_THIS_LINE = re.compile(r"(?:[^<\n]|</)*+<")
_REFERENCE = re.compile(r"&(?:(?:amp|lt|gt|quot|apos);|#([0-9]{1,7});|#x([0-9a-fA-F]{1,6});)?")
_FORBIDDEN = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {ord(c): f"&#{ord(c)};" for c in "\\\n\t"} | {
    ord("<"): "&lt;",
    ord(">"): "&gt;",
    ord('"'): "&quot;",
    ord("'"): "&apos;",
}
_WINDOWS_1252 = {
    0xDC00 + code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)
}


def decode(data: bytes | bytearray) -> str:
    """Read UTF-8, and bytes that are not UTF-8 as Windows-1252, which includes Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252)


def quote(value: str) -> str:
    """An attribute value in quotes. Pythia takes ' for " and a backslash for an escape."""
    return '"' + _visible(value).replace("&", "&amp;").translate(_ESCAPES) + '"'


def read_attributes(text: str) -> dict[str, str]:
    """The attributes in the text of a well-formed tag."""
    return {name: html.unescape(value[1:-1]) for name, value in _ATTRIBUTE.findall(text)}


def tags(text: str) -> Iterator[re.Match[str]]:
    """The opening tags outside comments; groups `start` and `attributes` hold their parts."""
    return (token for token in _TOKEN.finditer(text) if token["start"])


def comment(text: str) -> str:
    """Any text as a comment."""
    return _mend_comment(f"<!-- {_STRUCTURE.sub('&lt;', _visible(text))} -->")


def without_cdata(text: str) -> str:
    """Well-formed text with its CDATA sections spelt as ordinary text."""
    return _TOKEN.sub(
        lambda token: html.escape(token[0][9:-3], quote=False) if token["cdata"] else token[0], text
    )


def well_formed(text: str) -> str:
    """`text` in a form that can stand inside an element of a Les Houches file."""
    text = _STRUCTURE.sub("&lt;", _visible(text))
    mended = _mend(text, namespaces=True)
    try:
        expat.ParserCreate(namespace_separator=" ").Parse(f"<a>{mended}</a>", True)
    except expat.ExpatError:
        return _mend(text, namespaces=False)
    return mended


def mend_attributes(text: str) -> str:
    """The attributes of a tag on one line, quoted, escaped and with distinct names."""
    found = _ATTRIBUTE.findall(text)
    if _SOUND_ATTRIBUTES.fullmatch(text) and len(dict(found)) == len(found):
        return _mend_references(_visible(text))
    values: dict[str, str] = {}
    for index, (name, value) in enumerate(found):
        while name in values:
            name = f"{name}_{index}"
        bare = value[1:-1] if value[0] in "\"'" else value
        values[name] = _mend_references(_visible(bare.replace("\n", " "))).translate(_ESCAPES)
    return "".join(f' {name}="{value}"' for name, value in values.items())


def uses_namespace(name: str, attributes: str) -> bool:
    """Whether a tag declares or needs an XML namespace."""
    names = [name, *dict(_ATTRIBUTE.findall(attributes))]
    return any(":" in name or name == "xmlns" for name in names)


def _visible(text: str) -> str:
    """Spell out the characters that XML forbids, such as a terminal's escape codes."""
    return _FORBIDDEN.sub(lambda found: ascii(found[0])[1:-1], text)


def _mend_references(text: str) -> str:
    def mend(found: re.Match[str]) -> str:
        if found[1] or found[2]:
            code = int(found[1]) if found[1] else int(found[2], 16)
            if code > 0x10FFFF or (code != 13 and _FORBIDDEN.match(chr(code))):
                return "&amp;" + found[0][1:]
        return "&amp;" if found[0] == "&" else found[0]

    return _REFERENCE.sub(mend, text)


def _as_text(text: str) -> str:
    return _mend_references(text).replace("<", "&lt;").replace("]]>", "]]&gt;")


def _as_escaped_tag(text: str) -> str:
    return _as_text(text).replace(">", "&gt;")


def _inert(text: str) -> str:
    """Pythia counts the marks of comments and CDATA even inside each other."""
    return text.replace("<!", "&lt;!").replace("]]>", "]]&gt;").replace("-->", "--&gt;")


def _mend_comment(text: str) -> str:
    return "<!--" + re.sub(r"-(?=-|\Z)", "- ", _inert(text[4:-3])) + "-->"


def _mend_cdata(text: str) -> str:
    """Pythia reads tags in the last line of a section."""
    content = _inert(text[9:-3])
    _, wrapped, last = content.rpartition("\n")
    return f"<![CDATA[{content}{wrapped * ('<' in last)}]]>"


def _mend(text: str, *, namespaces: bool) -> str:
    pieces: list[str] = []
    opened: list[tuple[str, int]] = []

    def abandon(depth: int) -> None:
        for _, index in opened[depth:]:
            pieces[index] = _as_escaped_tag(pieces[index])
        del opened[depth:]

    position = 0
    for token in _TOKEN.finditer(text):
        pieces.append(_as_text(text[position : token.start()]))
        position = token.end()
        if token["comment"] or token["cdata"]:
            pieces.append(_mend_comment(token[0]) if token["comment"] else _mend_cdata(token[0]))
            # Pythia skips the rest of this line, and crashes at the end of a tag that it missed.
            pieces.append("\n" if _OPENS_ON_THIS_LINE.match(text, position) else "")
        elif name := token["end"]:
            depths = [depth for depth, (other, _) in enumerate(opened) if other == name]
            if depths:
                abandon(depths[-1] + 1)
                opened.pop()
            pieces.append(f"</{name}>" if depths else _as_escaped_tag(token[0]))
        elif not namespaces and uses_namespace(token["start"], token["attributes"]):
            pieces.append(_as_escaped_tag(token[0]))
        else:
            if len(opened) == limits.NESTING:
                abandon(limits.NESTING - 1)
            if not token["empty"]:
                opened.append((token["start"], len(pieces)))
            attributes = mend_attributes(token["attributes"])
            pieces.append(f"<{token['start']}{attributes}{token['empty']}>")
    abandon(0)
    pieces.append(_as_text(text[position:]))
    return "".join(pieces)
