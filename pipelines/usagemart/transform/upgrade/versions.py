"""Finds the three versions of each file, wherever we or the user have moved it."""

from pathlib import PurePosixPath
from typing import NamedTuple

from usagemart.transform.origin import Files
from usagemart.transform.text import is_same, likeness, merged

ALIKE = 0.6
# The files whose names dbt makes the names of nodes.
NODE_FILES = {("models", ".sql"), ("models", ".py"), ("seeds", ".csv"), ("snapshots", ".sql")}


class Versions(NamedTuple):
    """A file's path in the user's folder, in the release that it came from, and in today's."""

    own: str | None
    old: str | None
    new: str | None


def node_name(path: str) -> str | None:
    file = PurePosixPath(path)
    return file.stem if (file.parts[1], file.suffix) in NODE_FILES else None


def line_up(own: Files, base: Files, today: Files) -> list[Versions]:
    """Return every file that is or was ours."""
    theirs = {path: content for path, content in own.items() if path not in base}
    added = {path: content for path, content in today.items() if path not in base}
    lined_up = []
    for old, content in base.items():
        at = old if old in own else _moved(old, content, theirs)
        theirs.pop(at or "", None)
        new: str | None = old
        if old not in today:
            free = {path: text for path, text in added.items() if path not in theirs}
            new = _moved(old, content, free) or (at and _renamed(old, content, own[at], free))
            added.pop(new or "", None)
        lined_up.append(Versions(at, old, new))
    nodes = {name: path for path in theirs if (name := node_name(path))}
    for new in added:
        at = new if new in theirs else nodes.get(node_name(new) or "")
        lined_up.append(Versions(at, None, new))
    return lined_up


def _moved(path: str, content: bytes, candidates: Files) -> str | None:
    """Find a file under its name in another folder. A node's name is enough to know it by."""
    name, node = PurePosixPath(path).name, node_name(path)
    for other, text in candidates.items():
        is_namesake = other.endswith(f"/{name}") and node_name(other) == node
        if is_namesake and (node or likeness(content, text) >= ALIKE):
            return other
    return None


def _renamed(path: str, content: bytes, edited: bytes, candidates: Files) -> str | None:
    """Find an edited file under another name, if the edit fits there."""
    if is_same(content, edited):
        return None
    suffix = PurePosixPath(path).suffix
    scores = {p: likeness(content, text) for p, text in candidates.items() if p.endswith(suffix)}
    best = max(scores, key=scores.__getitem__, default=None)
    fits = best and scores[best] >= ALIKE and merged(content, edited, candidates[best])
    return best if fits else None
