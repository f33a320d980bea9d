"""The files that users edit: where they are, and writing a first copy."""

import shutil
from collections.abc import Iterator
from pathlib import Path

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
IGNORED = (
    ".dlt/secrets.toml",
    "/data/",
    "/demo/",
    "/zyphr-exports/",
    "dbt_project/target/",
    "dbt_project/logs/",
)


def dbt_project(root: Path) -> Path:
    """Return the user's dbt project if there is one, or else the one that usagemart ships."""
    return root / "dbt_project" if (root / "dbt_project").is_dir() else STARTER / "dbt_project"


def init(root: Path) -> Iterator[tuple[Path, bool]]:
    """Copy the starter files that are missing. Yield each one's path and whether it is new."""
    for source in sorted(path for pattern in STARTER_FILES for path in STARTER.glob(pattern)):
        if source.is_file():
            target = root / source.relative_to(STARTER)
            if is_new := not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
            yield target, is_new
    gitignore = root / ".gitignore"
    present = gitignore.read_text(errors="replace") if gitignore.exists() else ""
    if missing := [line for line in IGNORED if line not in present.splitlines()]:
        with gitignore.open("a") as file:
            file.write("\n" * bool(present) + "\n".join(missing) + "\n")
