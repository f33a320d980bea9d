"""Adds a section to .dlt/config.toml. What is there stays, byte for byte."""

import tomllib
from collections.abc import Sequence
from pathlib import Path

from usagemart.errors import BadSettings
from usagemart.folders import draft_of, replace_durably

# UTF-32 comes first, since its mark starts with that of UTF-16.
WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def add_section(root: Path, lines: Sequence[str]) -> Path:
    path = root / ".dlt" / "config.toml"
    try:
        old = path.read_bytes() if path.exists() else b""
        new = _with_section(old, lines)
        with draft_of(path) as draft:
            draft.write_bytes(new)
            replace_durably(draft, path)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise BadSettings(f"{path} is left as it was: {cause}. Add the section yourself.") from None
    return path


def _with_section(old: bytes, lines: Sequence[str]) -> bytes:
    encoding = _encoding_of(old)
    text = old.decode(encoding).rstrip("\x1a")
    end = "\r\n" if "\r\n" in text else "\r" if "\r" in text else "\n"
    section = end.join(lines) + end
    # In a code page, only comments may hold more than ASCII.
    if encoding == "latin-1" and (not section.isascii() or "\\U" in section):
        raise ValueError("it must first be saved as UTF-8")
    if text.lstrip("\ufeff"):
        text += end if text.endswith(end) else end * 2
    # An inline table, such as sources = { … }, takes no further section.
    whole = (text + section).lstrip("\ufeff").replace("\u00a0", " ").replace("\x85", " ")
    tomllib.loads("\n".join(whole.splitlines()))
    return (text + section).encode(encoding)


def _encoding_of(content: bytes) -> str:
    for encoding in WIDE_ENCODINGS:
        if content.startswith("\ufeff".encode(encoding)):
            return encoding
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        content.decode()
    except UnicodeError:
        return "latin-1"
    return "utf-8"
