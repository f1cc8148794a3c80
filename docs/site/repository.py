"""MkDocs hook: the README is the home page, and files outside docs/ that are linked become pages.

Links are written for the repository, where the manual is read as plain Markdown.
"""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
TOP_PAGES = {"index.md": ROOT / "README.md", "contributing.md": ROOT / "CONTRIBUTING.md"}
LANGUAGES = {
    ".py": "python",
    ".sh": "sh",
    ".toml": "toml",
    ".cff": "yaml",
    ".cc": "c++",
    "": "text",
}
LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#\s]+")
CELL = re.compile(r"<td>.*?</td>")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for uri, source in TOP_PAGES.items():
        files.append(File.generated(config, uri, content=source.read_text(encoding="utf-8")))
    linked = {
        target
        for page in files.documentation_pages()
        for link in LINK.findall(page.content_string)
        if (target := _target(page.src_uri, link))
    }
    for target in sorted(linked):
        if (uri := _uri(target)).startswith("repository/"):
            files.append(File.generated(config, uri, content="\n".join(_listing(target))))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    here = page.file.src_uri

    def moved(link: re.Match[str]) -> str:
        target = _target(here, link[0])
        return posixpath.relpath(_uri(target), posixpath.dirname(here)) if target else link[0]

    return markdown if here.startswith("repository/") else LINK.sub(moved, markdown)


def on_page_content(content: str, **_: Any) -> str:
    """GitHub wants a bar escaped in a table even within code, where MkDocs keeps the backslash."""
    return CELL.sub(lambda cell: cell[0].replace("\\|", "|"), content)


def _target(uri: str, link: str) -> Path | None:
    """None if there is no such file: the link then stays, for MkDocs to report."""
    path = (TOP_PAGES.get(uri, DOCS / uri).parent / link).resolve()
    return path if path.exists() and path.is_relative_to(ROOT) else None


def _uri(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    top = {source: uri for uri, source in TOP_PAGES.items()}
    return top.get(path, f"repository/{path.relative_to(ROOT).as_posix()}.md")


def _listing(path: Path) -> Iterator[str]:
    yield f"# `{path.relative_to(ROOT).as_posix()}`\n"
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file.is_file() and file.suffix in LANGUAGES:
            if file != path:
                yield f"## `{file.name}`\n"
            yield f"````{LANGUAGES[file.suffix]}\n{file.read_text(encoding='utf-8')}````\n"
