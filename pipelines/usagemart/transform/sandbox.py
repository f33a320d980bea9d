"""A copy of the data in which an analyst runs dbt, as the target `dev` of the project's profile."""

from pathlib import Path

import yaml

from usagemart.errors import Failure
from usagemart.folders import has_writer
from usagemart.listener import Listener
from usagemart.settings import Settings
from usagemart.warehouse.snapshot import copy_working_file, require_data


def make_sandbox(settings: Settings, listener: Listener) -> Path:
    """It is beside the project, so the profile finds it wherever the data folder is."""
    require_data(settings)
    # The views name their database, which DuckDB names for the file.
    path = settings.root / "sandbox" / settings.folder.working.name
    if has_writer(path):
        raise Failure(f"{path} is open in dbt or another program. Close it there and run again.")
    path.parent.mkdir(mode=0o700, exist_ok=True)
    (path.parent / ".gitignore").write_text("*\n")
    copy_working_file(settings, path, listener)
    return path


def has_dev_target(settings: Settings) -> bool:
    try:
        profiles = yaml.safe_load((settings.root / "dbt_project" / "profiles.yml").read_bytes())
        return any("dev" in profile["outputs"] for profile in profiles.values())
    except (OSError, yaml.YAMLError, AttributeError, LookupError, TypeError):
        return False
