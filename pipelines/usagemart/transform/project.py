"""The files that users edit: where they are, how old, and writing a first copy."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from usagemart.folders import draft_of, replace_durably
from usagemart.transform.origin import RECORD, Files, Origin, in_project, read_origin
from usagemart.transform.text import is_same

PACKAGE = Path(__file__).parents[1]
# A wheel carries the starter files inside the package; in a checkout they are the project's own.
STARTER = PACKAGE / "starter" if (PACKAGE / "starter").is_dir() else PACKAGE.parents[1]
STARTER_FILES = (
    ".dlt/config.toml",
    ".dlt/secrets.example.toml",
    "inputs/*.csv",
    "dbt_project/dbt_project.yml",
    "dbt_project/profiles.yml",
    "dbt_project/macros/**/*",
    "dbt_project/models/**/*",
    "dbt_project/seeds/**/*",
    "dbt_project/tests/**/*",
)
IGNORED_BACKUPS = "/dbt_project.backup-*/"
IGNORED = (
    ".dlt/secrets.toml",
    "/data/",
    "/demo/",
    "/inputs/bills/",
    "/zyphr-exports/",
    "dbt_project/target/",
    "dbt_project/logs/",
    IGNORED_BACKUPS,
)
# What dbt itself writes into a project.
OUTPUTS = ("target", "logs")


def dbt_project(root: Path) -> Path:
    """Return the user's dbt project if there is one, or else the one that usagemart ships."""
    return root / "dbt_project" if (root / "dbt_project").is_dir() else STARTER / "dbt_project"


def is_checkout(root: Path) -> bool:
    """Say whether the folder is this repository, whose project is the release's own."""
    is_clone = (root / ".git").exists() and (root / "pipelines" / "usagemart").is_dir()
    return is_clone or root.resolve() == STARTER.resolve()


def is_older(root: Path) -> bool:
    """Say whether the user has a dbt project that started from other files than today's."""
    if is_checkout(root) or not (root / "dbt_project").is_dir():
        return False
    origin, today = read_origin(root), starter_files()
    base = in_project(origin.files)
    changed = [
        path for path in base | in_project(today) if not is_same(base.get(path), today.get(path))
    ]
    if (root / RECORD).exists():
        return bool(changed)
    # With no record it is the first release's, if it has any file that only that had.
    return any(
        path in base and (root / path).is_file() and is_same((root / path).read_bytes(), base[path])
        for path in changed
    )


def starter_files() -> Files:
    paths = sorted(path for pattern in STARTER_FILES for path in STARTER.glob(pattern))
    return {p.relative_to(STARTER).as_posix(): p.read_bytes() for p in paths if p.is_file()}


def project_files(project: Path) -> Iterator[Path]:
    """Yield a project's files, without dbt's output and the folders of other tools."""
    for name, folders, names in os.walk(project, followlinks=True):
        folder = Path(name)
        is_loop = folder.is_symlink() and folder.resolve() in map(Path.resolve, folder.parents)
        if is_loop or "pyvenv.cfg" in names:
            folders.clear()
            continue
        if folder == project:
            folders[:] = filter(is_project_folder, folders)
        yield from (folder / name for name in names if (folder / name).is_file())


def is_project_folder(name: str) -> bool:
    return name not in OUTPUTS and not name.startswith(".")


def found(path: Path) -> Path | None:
    """Return the file of this name in any case of letters, which is how inputs are read."""
    return next((p for p in path.parent.glob("*") if p.name.lower() == path.name.lower()), None)


def write_file(path: Path, content: bytes, like: Path | None = None) -> None:
    """Replace a file as a whole. A new one is as private as `like`."""
    with draft_of(path) as draft:
        draft.write_bytes(content)
        if like and like.exists():
            draft.chmod(like.stat().st_mode | 0o600)
        replace_durably(draft, path)


def init(root: Path) -> Iterator[tuple[Path, bool]]:
    """Copy the starter files that are missing. Yield each one's path and whether it is new.

    An older project gets no models, since today's would not fit its own.
    """
    today = starter_files()
    skipped = in_project(today) if is_older(root) else {}
    if not (skipped or is_checkout(root) or (root / RECORD).exists()):
        write_file(root / RECORD, Origin(today).encode())
    for name, content in today.items():
        if name not in skipped:
            target = root / name
            if is_new := not found(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)
            yield target, is_new
    with suppress(FileExistsError):
        (root / "inputs" / "bills").mkdir(parents=True)
    ignore(root, *IGNORED)


def ignore(root: Path, *lines: str) -> None:
    gitignore = root / ".gitignore"
    present = gitignore.read_text(errors="replace") if gitignore.exists() else ""
    if missing := [line for line in lines if line not in present.splitlines()]:
        with gitignore.open("a") as file:
            file.write("\n" * bool(present) + "\n".join(missing) + "\n")
