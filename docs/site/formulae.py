"""MkDocs hook: formulae become MathML, which browsers draw with no script and no network."""

import html
import logging
import re
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.pages import Page

# As pymdownx.arithmatex leaves them.
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)

log = logging.getLogger("mkdocs.hooks.formulae")


def on_page_content(content: str, page: Page, **_: Any) -> str:
    def mathml(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        formula = convert(latex, display="block" if tag == "div" else "inline")
        # The converter passes a command that it does not know through as text.
        for command in re.findall(r"\\[A-Za-z]+", formula):
            log.warning("%s: cannot draw %s in %s", page.file.src_uri, command, latex)
        formula = formula.replace("<mover>", '<mover accent="true">')  # Bars sit close.
        return f'<{tag} class="formula">{formula}</{tag}>'

    return FORMULA.sub(mathml, content)
