"""Tells what only dbt can run, and what may write to any table. This runs in dbt's process.

Whatever is not recognized is taken for the second.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dbt.adapters.sql import impl as sql_adapter

from usagemart.transform.dbt.nodes import RESERVED_SCHEMAS
from usagemart.transform.dbt.templates import DBTS_OWN
from usagemart.transform.project import is_project_folder

PLAIN = ("table", "view", "ephemeral", "seed", "test")
# With these, dbt writes to the node's own table or file alone.
BUILT_IN = (*PLAIN, "incremental", "snapshot", "external", "table_function")
STRATEGIES = (None, "default", "append", "delete+insert", "merge", "microbatch")
STATEMENTS = ("pre_hook", "post_hook", "sql_header")
# Settings with which dbt does more than run a node's SQL, or count the rows of a test.
EXTRAS = (
    *("grants", "indexes", "partitioned_by", "sorted_by"),
    *("store_failures", "store_failures_as", "limit"),
)
PLAIN_TEST = {"fail_calc": "count(*)", "warn_if": "!= 0", "error_if": "!= 0"}
# What a profile can add to a connection.
PROFILE_EXTRAS = ("extensions", "secrets", "attach", "filesystems", "plugins", "remote")
HARMLESS_SETTINGS = {"memory_limit", "timezone"}


def needs_dbt_for(node: Any, database: str) -> str | None:
    config = node.config
    if config.materialized not in PLAIN:
        return config.materialized  # type: ignore[no-any-return]
    if node.database != database:
        return f"the database {node.database}"
    if node.schema.lower() in RESERVED_SCHEMAS:
        return f"the schema {node.schema}"
    extras = [name for name in EXTRAS if config.get(name) not in (None, False, [], {})]
    extras += [name for name, plain in PLAIN_TEST.items() if config.get(name, plain) != plain]
    return next(iter(extras), None)


def may_write_by(node: Any) -> str | None:
    config = node.config
    if getattr(node, "language", "sql") != "sql":
        return "Python"
    if config.materialized not in BUILT_IN:
        return f"the materialization {config.materialized}"
    if (strategy := config.get("incremental_strategy")) not in STRATEGIES:
        return f"the strategy {strategy}"
    # dbt drops the table and makes it again whenever it rebuilds the one that is referred to.
    if any(c.type == "foreign_key" for c in getattr(node, "all_constraints", [])):
        return "a foreign key"
    return next((name for name in STATEMENTS if config.get(name)), None)


def all_dbt_because(manifest: Any, config: Any) -> Iterator[str]:
    """Name what makes dbt do more than run the nodes, from files of which a run sees every one."""
    credentials = config.credentials
    if any(node.resource_type == "operation" for node in manifest.nodes.values()):
        yield "dbt_project.yml (on-run-start or on-run-end)"
    extras = [name for name in PROFILE_EXTRAS if getattr(credentials, name, None)]
    for name in [*extras, *(_settings(config).keys() - HARMLESS_SETTINGS)]:
        yield f"profiles.yml ({name})"
    for name, value in config.flags.items():
        if name.startswith("warn_error") and value:
            yield f"dbt_project.yml ({name})"
    for folder in [*config.all_source_paths, config.packages_install_path]:
        path = Path(os.path.relpath(Path(config.project_root, folder), config.project_root))
        if not (path.parts and is_project_folder(path.parts[0])):
            yield f"dbt_project.yml (the folder {folder})"
    used = _used_by_dbt(manifest)
    for macro in manifest.macros.values():
        if macro.package_name not in DBTS_OWN and _plain_name(macro.name) in used:
            yield f"{macro.original_file_path} (replaces dbt's {macro.name})"


def time_zone(config: Any) -> str | None:
    return _settings(config).get("timezone")


def _settings(config: Any) -> dict[str, Any]:
    given = (config.credentials.config_options or {}) | (config.credentials.settings or {})
    return {name.lower(): value for name, value in given.items()}


def _used_by_dbt(manifest: Any) -> set[str]:
    """Return the names of the macros that dbt itself calls to build this project's nodes."""
    calls: dict[str, list[str]] = {}
    for macro in manifest.macros.values():
        if macro.package_name in DBTS_OWN:
            called = [_plain_name(name.rsplit(".", 1)[1]) for name in macro.depends_on.macros]
            calls.setdefault(_plain_name(macro.name), []).extend(called)
    configs = [node.config for node in manifest.nodes.values()]
    waiting = [name for key, name in vars(sql_adapter).items() if key.endswith("_MACRO_NAME")]
    for kind in {config.materialized for config in configs}:
        waiting += [f"materialization_{kind}_{adapter}" for adapter in ("default", "duckdb")]
        waiting += [name for name in calls if name.startswith(f"get_{kind}_")]
    found = set()
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += calls.get(name, [])
    return found


def _plain_name(macro: str) -> str:
    return macro.removeprefix("default__").removeprefix("duckdb__")
