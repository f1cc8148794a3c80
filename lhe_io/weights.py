"""The names of extra weights, which the header declares and events refer to by place or id."""

from dataclasses import replace
from xml.etree import ElementTree

from lhe_io import markup
from lhe_io.prologue import Prologue

# Whizard writes squared matrix elements among its weights. They do not scale with the event.
MATRIX_ELEMENT = "sqme"


def declared_weights(text: str) -> list[str]:
    """The ids of the `<weight>` tags, or else the names of the `<weightinfo>` tags."""
    found = [(tag["start"], tag["attributes"]) for tag in markup.tags(text)]
    for element, key in (("weight", "id"), ("weightinfo", "name")):
        named = [markup.read_attributes(rest) for name, rest in found if name == element]
        if names := [attributes[key] for attributes in named if key in attributes]:
            return names
    return []


def weight_names(prologue: Prologue) -> list[str]:
    """The names of the entries of an event's `<weights>`, in order."""
    return declared_weights(prologue.header) or declared_weights(prologue.init.extra)


def leading_matrix_elements(prologue: Prologue) -> int:
    """How many entries at the start of `<weights>` are not event weights."""
    names = [*weight_names(prologue), ""]
    return next(index for index, name in enumerate(names) if not name.startswith(MATRIX_ELEMENT))


def name_weight_tags(header: str) -> str:
    """Give an id to weights, and a name to groups, that lack one: pylhe stops at those."""
    pieces, position = [], 0
    for count, tag in enumerate(markup.tags(header) if "<initrwgt" in header else ()):
        keys = {"weight": ("id",), "weightgroup": ("name", "type")}.get(tag["start"])
        attributes = markup.read_attributes(tag["attributes"]) if keys else {}
        if keys and not attributes.keys() & keys:
            name = attributes.get("name", f"{tag['start']}_{count}")
            pieces += [header[position : tag.end("start")], f" {keys[0]}={markup.quote(name)}"]
            position = tag.end("start")
    return "".join(pieces) + header[position:]


def declare_weights(prologue: Prologue, count: int) -> Prologue:
    """Have `<initrwgt>` name at least `count` weights; pylhe reads no `<weights>` without."""
    header = prologue.header
    known = _listed(header)
    if count <= known:
        return prologue
    names = weight_names(prologue)
    names += [f"weight_{index + 1}" for index in range(len(names), count)]
    entries = "".join(
        f"<weight id={markup.quote(name)}> {markup.quote(name)[1:-1]} </weight>\n"
        for name in names[known:]
    )
    block = f'<initrwgt>\n<weightgroup name="undeclared">\n{entries}</weightgroup>\n</initrwgt>'
    return replace(prologue, header=f"{header}\n{block}".lstrip("\n"))


def _listed(header: str) -> int:
    """The number of weights in those `<initrwgt>` blocks that stand directly in the header."""

    if "<initrwgt" not in header:
        return 0
    root = ElementTree.fromstring(f"<header>{header}</header>")
    paths = ("initrwgt/weight[@id]", "initrwgt/weightgroup[@name]/weight[@id]")
    typed = root.findall("initrwgt/weightgroup[@type]/weight[@id]")
    return len({*typed, *(weight for path in paths for weight in root.findall(path))})
