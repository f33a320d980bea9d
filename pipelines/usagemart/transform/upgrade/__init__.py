"""Brings a user's project up to this release, and keeps their edits."""

import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from usagemart.errors import BadSettings, Failure
from usagemart.transform.origin import RECORD, Files, read_origin
from usagemart.transform.project import (
    IGNORED_BACKUPS,
    found,
    ignore,
    is_checkout,
    is_older,
    project_files,
    starter_files,
)
from usagemart.transform.upgrade import writing
from usagemart.transform.upgrade.changes import Changes
from usagemart.transform.upgrade.conflicts import is_open


def changes_for(root: Path) -> Changes:
    """Work out what an upgrade would do, and write nothing."""
    if is_checkout(root):
        raise BadSettings(
            f"{root} is a checkout of usagemart itself. Upgrade it with git: commit your edits, "
            "then `git pull`."
        )
    refuse_if_unfinished(root)
    origin, today = read_origin(root), starter_files()
    if origin.is_from_a_later_release:
        raise Failure(
            f"this dbt project is from usagemart {origin.notes.version}, which is newer than the "
            "one installed. Upgrade the package instead."
        )
    return Changes(_own_files(root, today), origin, today)


def upgrade(root: Path) -> tuple[Changes, Path | None]:
    """Return what was done, and the backup if one was needed."""
    writing.undo_unfinished(root)
    changes = changes_for(root)
    is_harmless = not any((root / path).exists() for path in changes.writes.keys() - {RECORD})
    backup = None
    if not is_harmless:
        ignore(root, IGNORED_BACKUPS)
        backup = writing.back_up(root)
    writing.write_all(root, changes.writes)
    return changes, backup


def take_out_unused(root: Path, changes: Changes, errors: Sequence[str]) -> list[str]:
    """Delete the files that nothing uses if one fails a build. Edited ones have a copy beside."""
    names = [PurePosixPath(path).name for path in changes.unused]
    if not any(re.search(rf"\b{re.escape(name)}", error) for name in names for error in errors):
        return []
    writing.write_all(root, dict.fromkeys(changes.unused))
    return changes.unused


def refuse_if_unfinished(root: Path) -> None:
    if (root / writing.JOURNAL).exists():
        raise Failure(
            "an upgrade was interrupted, and the dbt project is half old and half new. "
            "Run `usagemart upgrade` to finish it."
        )


def notice(root: Path) -> str | None:
    """Return the line with which a run tells of an upgrade that is there, or not finished."""
    if not (root / RECORD).exists() and not is_older(root):
        return None
    try:
        origin = read_origin(root)
    except Failure as error:
        return str(error)
    if origin.is_from_a_later_release:
        return (
            f"the dbt project is from usagemart {origin.notes.version}, which is newer than this."
        )
    if is_older(root):
        return "the dbt project is from an older release. `usagemart upgrade` keeps your edits."
    conflicts = [held for held in origin.notes.held if held.is_conflict]
    if not conflicts:
        return None
    own = _own_files(root, {})
    if paths := [held.path for held in conflicts if is_open(held, origin, own)]:
        return f"`usagemart upgrade` left a conflict in {', '.join(paths)}."
    if len(conflicts) < len(origin.notes.held) or any(held.path not in own for held in conflicts):
        return "the last upgrade had conflicts. Run `usagemart upgrade` again to finish it."
    return None


def _own_files(root: Path, today: Files) -> Files:
    """Read the dbt project, and those other files that we have a version of."""
    paths = {
        path.relative_to(root).as_posix(): path for path in project_files(root / "dbt_project")
    }
    for name in today:
        if not name.startswith("dbt_project/") and (path := found(root / name)):
            paths[name] = path
    return {name: path.read_bytes() for name, path in paths.items()}
