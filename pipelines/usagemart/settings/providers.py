"""Reads settings from where dlt keeps them: the environment, secrets.toml, then config.toml.

dlt's own reader is not used, because it rejects files saved on Windows, cannot list what was
set, and takes a second to import.
"""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from usagemart.errors import BadSettings
from usagemart.spreadsheets.encodings import decode_marked

Key = tuple[str, ...]
OUR_SECTIONS = ("sources", "usagemart")
# Blanks, and the invisible characters that come along when a key is copied from a web page.
PADDING = " \t\r\n\u00a0\u200b\ufeff"


class Given(NamedTuple):
    """A value, and the words that say where it was set."""

    value: Any
    where: str


def read(root: Path, environment: Mapping[str, str]) -> dict[Key, Given]:
    """Return every setting by its path. An empty value counts as not set."""
    found: list[tuple[Key, Given]] = []
    for name in ("config.toml", "secrets.toml"):
        for key, value in _leaves(_read_toml(root / ".dlt" / name), ()):
            found.append((key, Given(value, f"{'.'.join(key)} in .dlt/{name}")))
    for name, value in environment.items():
        key = tuple(name.split("__"))
        if len(key) > 1 and key[0].lower() in OUR_SECTIONS:
            found.append((key, Given(value, name)))

    settings = {}
    for key, (value, where) in found:
        if key[0].lower() in OUR_SECTIONS:
            key = tuple(part.lower() for part in key)
        trimmed = value.strip(PADDING) if isinstance(value, str) else value
        if trimmed != "":
            settings[key] = Given(trimmed, where)
    return settings


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise BadSettings(f"{path} cannot be read: {error.strerror}.") from None
    # A legacy code page is harmless in a comment, so only values are checked for it.
    unicode_text = decode_marked(content)
    text = unicode_text or content.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a").replace("\u00a0", " ")
    try:
        document = tomllib.loads("\n".join(text.splitlines()))
    except tomllib.TOMLDecodeError as error:
        hint = " Write a Windows path in 'single quotes'." if "\\" in text else ""
        raise BadSettings(f"{path} is not valid TOML: {error}.{hint}") from None
    for key, value in _leaves(document, ()):
        if unicode_text is None and not str(value).isascii():
            raise BadSettings(f"{'.'.join(key)} in {path} is not UTF-8. Save the file as UTF-8.")
    return document


def _leaves(table: Mapping[str, Any], path: Key) -> Iterator[tuple[Key, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*path, name))
        else:
            yield (*path, name), value
