"""Griffe extension: docstrings are plain text with `code`, so their formulae are not Markdown."""

import re
from typing import Any

import griffe

MARKUP = re.compile(r"(`[^`]*`)|[*\[<]")


class PlainDocstrings(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = "\n\n".join(map(_markdown, obj.docstring.value.split("\n\n")))


def _markdown(paragraph: str) -> str:
    if paragraph.startswith(">>>"):
        return f"```pycon\n{paragraph}\n```"
    if paragraph.startswith("    "):
        return paragraph
    return MARKUP.sub(lambda match: match[1] or f"&#{ord(match[0])};", paragraph)
