"""Decides what an upgrade does with each file. This reads and writes nothing."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from usagemart.transform.origin import RECORD, Files, Held, Origin, in_project
from usagemart.transform.text import is_same, merged
from usagemart.transform.upgrade.conflicts import BASE, BESIDE, NEW, YOURS, base_files
from usagemart.transform.upgrade.versions import Versions, line_up, node_name

Kind = Literal["added", "updated", "removed", "merged", "kept", "conflict"]
# A file's new content, or None to delete it.
Writes = dict[str, bytes | None]


class Change(NamedTuple):
    kind: Kind
    path: str
    why: str = ""
    content: bytes | None = None

    @property
    def is_held(self) -> bool:
        return self.kind in ("kept", "conflict")


class Changes:
    def __init__(self, own: Files, origin: Origin, today: Files) -> None:
        self._own, self._origin, self._today = own, origin, today
        self._base = base_files(origin, own)
        self._is_older = origin.files.keys() != today.keys() or not all(
            is_same(origin.files[path], content) for path, content in today.items()
        )
        files = line_up(*map(in_project, (own, self._base, today)))
        self._changes = {file: change for file in files if (change := self._decide(file))}
        self._keep_models_with_their_contracts()
        self._keep_what_is_used()
        others = [
            change
            for path in sorted(today.keys() - in_project(today).keys())
            if (change := self._decide_setting_or_input(path))
        ]
        self.all = [*self._changes.values(), *others]
        self.writes = self._writes(others)

    @property
    def conflicts(self) -> list[Change]:
        return [change for change in self.all if change.kind == "conflict"]

    @property
    def has_own_work(self) -> bool:
        """Say whether the upgraded project is anything but today's, which is known to build."""
        after = self._after()
        return after.keys() != in_project(self._today).keys() or any(
            content != self._today[path] for path, content in after.items()
        )

    @property
    def unused(self) -> list[str]:
        """The files that we have removed, and that stay only for the user's edits to them."""
        gone = {
            change.path for file, change in self._changes.items() if change.is_held and not file.new
        }
        used = [text for path, text in self._after().items() if path not in gone]
        while needed := [path for path in gone if _is_used(path, self._own[path], used)]:
            gone.difference_update(needed)
            used = [self._own[path] for path in needed]
        return sorted(gone)

    def _decide(self, file: Versions) -> Change | None:
        base, new = self._base.get(file.old or ""), self._today.get(file.new or "")
        if file.own is None:
            if file.new and base is None:
                return Change("added", file.new, content=new)
            if file.new and not is_same(base, new):
                return Change("kept", file.new, "you deleted it; `usagemart init` brings it back")
            return None
        own = self._own[file.own]
        if file.new is None or new is None:
            if is_same(own, base):
                return Change("removed", file.own)
            why = "this release no longer has or uses it, so move your edit to what replaces it"
            return Change("conflict", file.own, why)
        if base is None:
            why = f"it is yours, but this release adds {file.new}; give yours another name"
            return None if is_same(own, new) else Change("conflict", file.own, why)

        # A file that the user has moved stays where they put it.
        path = file.new if file.own == file.old else file.own
        moved = f"it was {file.own}" if path != file.own else ""
        if is_same(own, base) or is_same(own, new):
            is_due = moved or (own != new and (self._is_older or not is_same(own, new)))
            return Change("updated", path, moved, new) if is_due else None
        if is_same(base, new):
            return Change("merged", path, moved, own) if moved else None
        if content := merged(base, own, new):
            return Change("merged", path, moved, content) if moved or content != own else None
        why = "you and this release changed the same lines"
        return Change("conflict", file.own, why + f", and it moves to {path}" * bool(moved))

    def _decide_setting_or_input(self, path: str) -> Change | None:
        """Once the user has written in a file, only the examples of settings go on changing."""
        own, base, new = self._own.get(path), self._base.get(path), self._today[path]
        if is_same(base, new) or is_same(own, new):
            return None
        if own is None or is_same(own, base):
            return Change("added" if own is None else "updated", path, content=new)
        if not path.endswith(".toml"):
            return None
        if base is not None and (content := merged(base, own, new)):
            return Change("merged", path, content=content)
        return Change("kept", path, "you changed the same lines; the manual has the new settings")

    def _keep_models_with_their_contracts(self) -> None:
        """Where the columns have changed, a model and its YAML build only if they are of an age."""
        by_name = {_name(file): file for file in self._changes}
        for name, file in by_name.items():
            contract = by_name.get(name.removesuffix(".sql") + ".yml")
            if not (name.endswith(".sql") and contract and file.new):
                continue
            old, new = self._base.get(contract.old or ""), self._today.get(contract.new or "")
            if _columns(old) == _columns(new):
                continue
            for one, other in [(file, contract), (contract, file)]:
                change = self._changes[other]
                if self._changes[one].kind == "conflict" and not change.is_held:
                    why = f"it waits for {one.own}"
                    self._changes[other] = Change("kept", other.own or change.path, why)

    def _keep_what_is_used(self) -> None:
        """A model or macro that we have removed stays while another file needs it."""
        while True:
            after = self._after()
            defined = {name for path, text in after.items() for name in _defined(path, text)}
            needed = [
                (file, change.path)
                for file, change in self._changes.items()
                if change.kind == "removed"
                and not _defined(change.path, self._own[change.path]) & defined
                and _is_used(change.path, self._own[change.path], after.values())
            ]
            if not needed:
                return
            why = "this release no longer has it, but the project uses it"
            self._changes |= {file: Change("kept", path, why) for file, path in needed}

    def _project_writes(self) -> Writes:
        changed = {file: change for file, change in self._changes.items() if not change.is_held}
        gone: Writes = dict.fromkeys(file.own for file in changed if file.own)
        return gone | {change.path: change.content for change in changed.values()}

    def _after(self) -> Files:
        """Return the files of the upgraded project that dbt can read."""
        files: Writes = {**in_project(self._own), **self._project_writes()}
        return {
            path: content
            for path, content in files.items()
            if content is not None and (path in self._today or _is_read_by_dbt(path))
        }

    def _writes(self, others: list[Change]) -> Writes:
        writes = self._project_writes() | {c.path: c.content for c in others if not c.is_held}
        were_open = {held.path for held in self._origin.notes.held if held.is_conflict}
        writes |= dict.fromkeys(path + ending for path in were_open for ending in BESIDE)
        record = Origin(self._today)
        for file, change in self._changes.items():
            if change.is_held and (file.own or not file.old):
                is_conflict = change.kind == "conflict"
                record.notes.held.append(Held(change.path, file.old, file.new, is_conflict))
                record.older |= {file.old: self._base[file.old]} if file.old else {}
            if change.kind == "conflict":
                writes |= self._beside(change.path, file, change.path in were_open)
        if self._is_older or record.notes.held != self._origin.notes.held:
            writes[RECORD] = record.encode()
        return {path: text for path, text in writes.items() if text != self._own.get(path)}

    def _beside(self, path: str, file: Versions, was_open: bool) -> Writes:
        new = self._today.get(file.new or "")
        if was_open and is_same(new, self._origin.files.get(file.new or "")):
            # The user may be at work in it.
            new = self._own.get(path + NEW, new)
        base = self._base.get(file.old or "")
        return {path + YOURS: self._own[path], path + NEW: new, path + BASE: base}


def _name(file: Versions) -> str:
    return PurePosixPath(file.new or file.own or "").name


def _columns(contract: bytes | None) -> list[bytes]:
    return re.findall(rb"- name: (\w+)\s+data_type", contract or b"")


def _is_read_by_dbt(path: str) -> bool:
    return path.endswith((".sql", ".yml", ".yaml", ".md", ".csv", ".py"))


def _defined(path: str, content: bytes) -> set[bytes]:
    name = node_name(path)
    return {name.encode()} if name else set(re.findall(rb"{%-?\s*macro\s+(\w+)", content))


def _is_used(path: str, content: bytes, texts: Iterable[bytes]) -> bool:
    names = b"|".join(map(re.escape, _defined(path, content)))
    use = rb"""(ref\([^)]*['"]|model: )(%s)\b""" if node_name(path) else rb"\b(%s)\s*\("
    return bool(names) and any(re.search(use % names, text) for text in texts)
