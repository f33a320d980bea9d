"""The files that stand beside a conflict, and how its owner settles it."""

from usagemart.transform.origin import Files, Held, Origin
from usagemart.transform.text import likeness

# dbt reads no file with these endings.
YOURS, NEW, BASE = ".yours", ".new", ".base"
BESIDE = (YOURS, NEW, BASE)


def is_open(held: Held, origin: Origin, own: Files) -> bool:
    """A conflict is settled once its file or ours beside it is gone, or it is redone from ours."""
    if held.path not in own or held.path + (NEW if held.new else YOURS) not in own:
        return False
    now, then = own[held.path], own.get(held.path + YOURS)
    if held.new is None or then in (None, now):
        return True
    older = origin.older.get(held.old or "", then or b"")
    return likeness(now, origin.files[held.new]) <= likeness(now, older)


def base_files(origin: Origin, own: Files) -> Files:
    """Return what each of the user's files started from."""
    base = dict(origin.files)
    for held in origin.notes.held:
        offered = base.pop(held.new or "", None)
        if not held.is_conflict or is_open(held, origin, own):
            if held.old:
                base[held.old] = origin.older[held.old]
        elif offered is not None and held.path in own:
            base[held.old or held.path] = offered
        elif offered is not None and held.new in own:
            base[held.new] = offered
    return base
