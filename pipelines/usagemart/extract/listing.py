"""Lists the folder of bills. This imports nothing slow, so that a command can ask first."""

import os
import stat
from dataclasses import dataclass, field
from pathlib import Path

# What editors, file managers and unfinished downloads leave, and what is kept beside bills.
LITTER_STARTS = (".", "~$", "thumbs.db", "desktop.ini", "__macosx", "_success")
LITTER_ENDS = (".part", ".partial", ".tmp", ".crdownload", ".crc", ".md", ".pdf", ".png", ".jpg")


@dataclass
class Listing:
    """By path within the folder, which is itself the empty path."""

    files: dict[str, os.stat_result] = field(default_factory=dict)
    # With the cause.
    unreadable: dict[str, str] = field(default_factory=dict)
    # The folders with no entry, and the device of each.
    empty: dict[str, str] = field(default_factory=dict)


def list_bills(folder: Path) -> Listing:
    listing = Listing()
    if os.path.lexists(folder):
        _add(listing, folder, "", frozenset())
    return listing


def is_litter(name: str) -> bool:
    return name.lower().startswith(LITTER_STARTS) or name.lower().endswith(LITTER_ENDS)


def _add(listing: Listing, path: Path, name: str, above: frozenset[tuple[int, int]]) -> None:
    try:
        status = path.stat()
        identity = (status.st_dev, status.st_ino)
        if name and stat.S_ISREG(status.st_mode):
            listing.files[name] = status
        elif not name or (stat.S_ISDIR(status.st_mode) and identity not in above):
            entries = sorted(path.iterdir())
            if not entries:
                listing.empty[name] = str(status.st_dev)
            for entry in entries:
                _add_entry(listing, entry, name, above | {identity})
    except OSError as error:
        listing.unreadable[name] = str(error.strerror)


def _add_entry(
    listing: Listing, entry: Path, parent: str, above: frozenset[tuple[int, int]]
) -> None:
    if is_litter(entry.name):
        return
    spelt = entry.name.encode(errors="backslashreplace").decode()
    name = f"{parent}/{spelt}" if parent else spelt
    if spelt == entry.name:
        _add(listing, entry, name, above)
    else:
        listing.unreadable[name] = "its name is not UTF-8"
