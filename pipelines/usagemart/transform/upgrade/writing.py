"""Backs a project up, and changes its files so that a kill half way can be undone."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import msgspec

from usagemart.transform.project import found, project_files, write_file
from usagemart.transform.upgrade.conflicts import BESIDE

# While this exists, it holds each changing file's content before and after.
JOURNAL = "dbt_project/.usagemart-upgrading"
Journal = dict[str, tuple[bytes | None, bytes | None]]


def back_up(root: Path) -> Path:
    project, draft = root / "dbt_project", root / "dbt_project.backup-unfinished"
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=project.stat().st_mode | 0o700)
    for path in project_files(project):
        copy = draft / path.relative_to(project)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, copy)
    for copy in [draft, *draft.rglob("*")]:
        original = project / copy.relative_to(draft)
        with suppress(OSError, AttributeError):
            os.chown(copy, -1, original.stat().st_gid)
        if copy.is_dir():
            copy.chmod(original.stat().st_mode | 0o700)
    name = f"dbt_project.backup-{datetime.now(UTC):%Y-%m-%d}"
    backups = (root / (f"{name}-{n}" if n > 1 else name) for n in count(1))
    return draft.rename(next(path for path in backups if not path.exists()))


def write_all(root: Path, writes: Mapping[str, bytes | None]) -> None:
    if not writes:
        return
    journal = {name: (_read(root, name), content) for name, content in writes.items()}
    # The profile may hold a password, and is then as private as anything in the project.
    write_file(root / JOURNAL, msgspec.json.encode(journal), root / "dbt_project" / "profiles.yml")
    try:
        for name, content in writes.items():
            _write(root, name, content)
    except BaseException:
        with suppress(OSError):
            undo_unfinished(root)
        raise
    (root / JOURNAL).unlink()


def undo_unfinished(root: Path) -> None:
    """Put back what an interrupted upgrade wrote, but for files that have been edited since."""
    if (root / JOURNAL).exists():
        journal = msgspec.json.decode((root / JOURNAL).read_bytes(), type=Journal)
        for name, (before, after) in journal.items():
            if _read(root, name) == after:
                _write(root, name, before)
        (root / JOURNAL).unlink()


def _path(root: Path, name: str) -> Path:
    is_input = name.startswith("inputs/")
    return (is_input and found(root / name)) or root / name


def _read(root: Path, name: str) -> bytes | None:
    path = _path(root, name)
    return path.read_bytes() if path.is_file() else None


def _write(root: Path, name: str, content: bytes | None) -> None:
    path = _path(root, name)
    if content is not None:
        write_file(path, content, path.with_suffix("") if name.endswith(BESIDE) else None)
        return
    path.unlink(missing_ok=True)
    with suppress(OSError):
        path.parent.rmdir()
