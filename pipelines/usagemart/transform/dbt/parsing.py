"""Has dbt parse the project, without the models that it cannot. This runs in dbt's process.

One bad file stops dbt's whole parse. So that file is set aside and dbt is asked again, and then the
files that `ref` it. Whether the rest may be published is for `Failures` to say.
"""

import os
from itertools import chain
from pathlib import Path
from traceback import walk_tb
from typing import Any, NamedTuple
from unittest.mock import patch

from dbt.adapters.factory import get_adapter_by_type
from dbt.cli.main import cli, dbtRunner
from dbt.compilation import Linker
from dbt.parser import read_files
from dbt.parser.search import filesystem_search

from usagemart.transform.shipped import SHIPPED_MARTS

# Each costs a parse.
MOST_SET_ASIDE = 12


class Parsed(NamedTuple):
    # None if the project cannot be parsed even so.
    manifest: Any
    config: Any
    # dbt's error for each file that was set aside, by its path.
    set_aside: dict[str, str]
    # Those errors that do not merely follow from another, and any that is of no such file.
    errors: list[str]
    warnings: list[str]


def parse(options: list[str]) -> Parsed:
    set_aside: dict[str, str] = {}
    errors: list[str] = []
    # Without a macro or a test, other nodes could be built in another way, or go untested.
    dispensable: set[str] = set()

    def search(project: Any, folders: list[str], extension: str, *rest: Any) -> list[Any]:
        files: list[Any] = filesystem_search(project, folders, extension, *rest)
        if not Path(project.project_root).samefile("."):
            return files
        own = {*project.model_paths, *project.seed_paths, *project.snapshot_paths}
        dispensable.update(f.original_file_path for f in files if f.searched_path in own)
        return [file for file in files if file.original_file_path not in set_aside]

    saved = Path(options[options.index("--target-path") + 1], "partial_parse.msgpack")
    last_parse = saved.read_bytes() if saved.exists() else None
    while True:
        with patch.object(read_files, "filesystem_search", search):
            result = dbtRunner().invoke(["parse", *options])
        if not (error := result.exception or _cycle(result.result)):
            break
        path = _file_at_fault(error, dispensable - set_aside.keys())
        message = str(error) if not path or path in str(error) else f"{path}: {error}"
        if getattr(error, "target_name", None) not in {Path(path).stem for path in set_aside}:
            errors.append(message)
        if not path or Path(path).stem in SHIPPED_MARTS or len(set_aside) == MOST_SET_ASIDE:
            break
        set_aside[path] = message
    missing = [] if error else _missing(result.result)
    # dbt's next parse would start from this one, and not give a model that is back its tests.
    if set_aside or missing:
        saved.unlink(missing_ok=True)
        if last_parse:
            saved.write_bytes(last_parse)
    if error:
        return Parsed(None, None, set_aside, errors, [])
    adapter: Any = get_adapter_by_type("duckdb")  # type: ignore[no-untyped-call]
    stems = {Path(path).stem for path in set_aside}
    warnings = [
        f"{path} names {name}, which is not in the project, so what it tests of that is not run."
        for path, name in missing
        if name not in stems
    ]
    return Parsed(result.result, adapter.config, set_aside, errors, warnings)


def _cycle(manifest: Any) -> Exception | None:
    try:
        Linker().link_graph(manifest)
    except Exception as error:
        named = set(str(error).split())
        paths = [node.original_file_path for name, node in manifest.nodes.items() if name in named]
        return RuntimeError(f"{error} ({', '.join(paths)})")
    return None


def _missing(manifest: Any) -> list[tuple[str, str]]:
    """Return each name that a test or a YAML file gives and no node has, with the file's path."""
    nodes = [*manifest.nodes.values(), *chain(*manifest.disabled.values())]
    named = {
        (test.original_file_path, name)
        for test in nodes
        if test.resource_type == "test"
        for name in [*(ref.name for ref in test.refs), *(table for _, table in test.sources)]
    }
    for file in manifest.files.values():
        content = getattr(file, "dict_from_yaml", {})
        entries = chain(*(content.get(key) or [] for key in ("models", "seeds", "snapshots")))
        named |= {(file.path.original_file_path, entry["name"]) for entry in entries}
    present = {node.name for node in [*nodes, *manifest.sources.values()]}
    return sorted((path, name) for path, name in named if name not in present)


def _file_at_fault(error: BaseException, paths: set[str]) -> str | None:
    """Take the file that dbt was reading, or else one that it names.

    If that is the wrong one, the error stays, and the worst is that a model is not published.
    """
    frames = [frame.f_locals for frame, _ in walk_tb(error.__traceback__)]
    files = [frame[name] for frame in frames for name in ("block", "source_file") if name in frame]
    read = [getattr(getattr(file, "path", None), "original_file_path", None) for file in files]
    named = [path for path in sorted(paths) if path in str(error)]
    return next((path for path in [*read, *named] if path in paths), None)


def withhold_switches() -> list[str]:
    """Drop dbt's own variables: meant for another project, they could skip models and tests."""
    names = {name for name in os.environ if name.startswith("DBT_ENGINE_")}
    for command in [cli, *(cli.commands[name] for name in ("parse", "list", "build"))]:
        for option in command.params:
            names.update([option.envvar] if isinstance(option.envvar, str) else option.envvar or [])
    return [name for name in names if os.environ.pop(name, None) is not None]
