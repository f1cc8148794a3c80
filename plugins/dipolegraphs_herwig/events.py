"""Event text for a reader that looks for substrings, line by line, in a buffer of 1024 bytes."""

import re

from dipolegraphs_herwig.weights import LONGEST_LINE, ExtraWeights

PROCESS_ID = 1

# The opening tag's attributes, NUP, IDPRUP, and all that follows.
_EVENT = re.compile(
    rb"""<event((?:\s(?:[^>"']++|"[^"]*+"|'[^']*+')*+)?)>\s*?([ \t]*\d+[ \t]+)(\S+)"""
    rb"((?:[^<]++|<!--.*?-->|<(?!/event\s*>))*+)</event\s*>|<!--.*?-->",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_OWN_ATTRIBUTES = (
    b"born",
    b"subevent",
    b"subevents",
    b"fraction",
    b"exchanged",
    b"kept",
    b"idprup",
)
_BORN = re.compile(rb'\sborn="(\d+)"')
# ThePEG sees the start or end of an event in comments and in longer names too. It turns the
# other three into dummy weights, whose names then make Herwig's HepMC output unreadable.
_MISREAD = re.compile(rb"<(/?)(?=event|scales|clustering|applgrid)")


def tailor_events(text: bytes, weights: ExtraWeights) -> bytes:
    """Give all events one process number, their Born's event number, and readable weights."""

    def tailored(event: re.Match[bytes]) -> bytes:
        attributes, count, process, rest = event.groups()
        if count is None:
            return _hidden(event[0])
        attributes = b" ".join(attributes.splitlines()).replace(b'\\"', b'&#92;"')
        if int(process) != PROCESS_ID:
            attributes += b' idprup="%d"' % int(process)
        if b"<" in rest:
            rest = weights.rewrite(_hidden(rest))
        rest = rest.rstrip() + b"\n"
        if len(attributes) > LONGEST_LINE:  # The rest of the line would be read as NUP and so on.
            rest += b"<attributes%s/>\n" % attributes
            own = (a[0] for a in _ATTRIBUTE.finditer(attributes) if a[1] in _OWN_ATTRIBUTES)
            attributes = b"".join(own)
        if born := _BORN.search(attributes):
            rest += b"<!-- <event num> %s -->\n" % born[1]  # ThePEG's own tag, which is not XML.
        return b"<event%s>\n%s%d%s</event>" % (attributes, count, PROCESS_ID, rest)

    return _EVENT.sub(tailored, text)


def _hidden(text: bytes) -> bytes:
    """Put an underscore before the names of the tags that ThePEG misreads."""
    return _MISREAD.sub(rb"<\1_", text)
