"""The YAML file behind `--config`."""

import codecs
import itertools
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from dipolegraphs.errors import SettingsError
from dipolegraphs.settings import values
from dipolegraphs.settings.options import (
    Settings,
    known_key,
    make_settings,
    read_setting,
    readers_for,
)

LARGEST = 2**18  # bytes
MOST_VALUES = 10_000  # with aliases written out
_DEEPEST = 3  # model > ckm > row > element

# Options that say where and how the command runs, and change nothing in its output.
_COMMAND_OPTIONS: dict[str, values.Reader] = {
    "output": values.file_name,
    "summary": values.file_name,
    "scheduler": values.text,
    "quiet": values.truth,
}

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def load_settings(path: str | os.PathLike[str], **overrides: Any) -> Settings:
    """The `Settings` in a file, but for `overrides`."""
    return settings_among(read_config(path, overrides.get("ufo")) | overrides)


def settings_among(options: Mapping[str, Any]) -> Settings:
    """The `Settings` of some options, passing over those that only the command has."""
    return make_settings({k: v for k, v in options.items() if k not in _COMMAND_OPTIONS})


def read_config(path: str | os.PathLike[str], ufo: object = None) -> dict[str, Any]:
    """Every option in a file, checked. An empty value leaves the default.

    `ufo` is one that is given beside the file, and whose parameters it may set.
    """
    entries = _entries(Path(path))
    ufo = ufo or any(values.key_of(name.value) == "ufo" for name, _ in entries)
    readers = readers_for(ufo) | _COMMAND_OPTIONS
    options: dict[str, Any] = {}
    seen = set()
    for name, node in entries:
        try:
            key = known_key(_name(name), readers)
            if key in seen:
                raise SettingsError(f"{key}: it is set twice")
            seen.add(key)
            if (value := _plain(node, key)) not in (None, {}):
                options[key] = read_setting(key, value, readers)
        except SettingsError as error:
            raise SettingsError(f"{path}, line {name.start_mark.line + 1}: {error}") from None
    return options


def _entries(path: Path) -> list[tuple[yaml.Node, yaml.Node]]:
    # Nodes, not objects: they know their line, and leave `off`, `1e3` and `010` as written.
    text = _decoded(path)
    try:
        documents = list(yaml.compose_all(text.expandtabs(4), Loader=yaml.SafeLoader))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = ". Indent with spaces alone, not tabs" * bool(re.search(r"(?m)^ *\t", text))
        raise SettingsError(f"{path}{line}: this is not YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError):
        raise SettingsError(f"{path}: this is not a YAML text") from None
    documents = [each for each in documents if not each.tag.endswith(":null")]
    if not all(isinstance(each, yaml.MappingNode) for each in documents):
        raise SettingsError(f"{path}: expected one 'name: value' a line, such as 'scheme: exact'")
    _refuse_expansion(path, documents)
    return [entry for each in documents for entry in each.value]


def _refuse_expansion(path: Path, documents: list[yaml.Node]) -> None:
    """Aliases of aliases let a few lines stand for billions of values."""
    pending = list(documents)
    count = size = 0
    while pending:
        node = pending.pop()
        if isinstance(node, yaml.ScalarNode):
            size += len(node.value)
        else:
            mapping = isinstance(node, yaml.MappingNode)
            pending += itertools.chain(*node.value) if mapping else node.value
            count += len(node.value)
        if count > MOST_VALUES or size > LARGEST:
            raise SettingsError(
                f"{path}, line {node.start_mark.line + 1}: with any aliases written out, the file "
                f"is past the limit of {MOST_VALUES:,} values or {LARGEST // 1024} kB"
            )


def _name(node: yaml.Node) -> str:
    if not isinstance(node, yaml.ScalarNode):
        raise SettingsError("the name of a setting is a word, not a list or a mapping")
    return str(node.value)


def _decoded(path: Path) -> str:
    with path.open("rb") as file:
        raw = file.read(LARGEST + 1)
    if len(raw) > LARGEST:
        raise SettingsError(f"{path}: at over {LARGEST // 1024} kB, this is no settings file")
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    # Names and values are ASCII, so a legacy code page can only garble a comment or a file name.
    decoded = raw.decode(encoding, errors="replace").rstrip("\x1a\0")
    return decoded.replace("\N{NO-BREAK SPACE}", " ")


def _plain(node: yaml.Node, key: str, depth: int = 0) -> Any:
    if isinstance(node, yaml.ScalarNode):
        if "\N{REPLACEMENT CHARACTER}" in node.value:
            raise SettingsError(f"{key}: its value is not UTF-8; save the file in that encoding")
        return None if node.tag.endswith(":null") else node.value
    if depth == _DEEPEST or len(node.value) > 64:
        raise SettingsError(f"{key}: no setting has so many parts")
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, key, depth + 1) for item in node.value]
    mapping = {}
    for name, item in node.value:
        inner = values.key_of(_name(name))
        if inner in mapping:
            raise SettingsError(f"{key}: {inner} is set twice")
        mapping[inner] = _plain(item, key, depth + 1)
    return {name: item for name, item in mapping.items() if item is not None}
