"""Tells which nodes of a project dbt would run in the same way every time.

This runs in dbt's process. Whatever it does not recognize is left to dbt.
"""

from functools import cache
from typing import Any

from dbt_common.clients.jinja import get_environment
from jinja2 import nodes

DBTS_OWN = ("dbt", "dbt_duckdb")
# These give the same text for the same project and environment. Others, such as `adapter`,
# `run_query` and `modules`, can look at the data or the clock.
STEADY_NAMES = {
    *("ref", "source", "var", "env_var", "config", "this", "target", "return", "exceptions"),
    *("range", "zip", "dict", "namespace", "loop", "caller", "varargs", "kwargs", "none"),
    *("_dbt_generic_test_kwargs", "get_where_subquery"),
    *("test_not_null", "test_unique", "test_accepted_values", "test_relationships"),
}
NAMING_MACROS = ("generate_schema_name", "generate_alias_name", "generate_database_name")
# Settings with which dbt does more than run a node's SQL, or count the rows of a test.
EXTRAS = (
    *("pre_hook", "post_hook", "sql_header", "grants", "indexes", "partitioned_by"),
    *("store_failures", "store_failures_as", "limit"),
)
PLAIN_TEST = {"fail_calc": "count(*)", "warn_if": "!= 0", "error_if": "!= 0"}
# What a profile can add to a connection.
PROFILE_EXTRAS = ("extensions", "settings", "secrets", "attach", "filesystems", "plugins", "remote")


class Judge:
    def __init__(self, manifest: Any, credentials: Any) -> None:
        macros = manifest.macros.values()
        self._macros: dict[str, list[str]] = {}
        for macro in macros:
            if macro.package_name not in DBTS_OWN:
                self._macros.setdefault(macro.name, []).append(macro.macro_sql)
        built_in = {macro.name for macro in macros if macro.package_name in DBTS_OWN}
        replaces_dbts = any(
            name.split("__")[-1] in built_in or name.startswith("materialization_")
            for name in self._macros.keys() - NAMING_MACROS
        )
        self._database = credentials.database
        self.is_plain_project = not (
            replaces_dbts
            or any(node.resource_type == "operation" for node in manifest.nodes.values())
            or any(getattr(credentials, name, None) for name in PROFILE_EXTRAS)
            or set(credentials.config_options or {}) - {"memory_limit"}
        )

    def repeats(self, node: Any) -> bool:
        config = node.config
        return (
            self.is_plain_project
            and config.materialized in ("table", "view", "ephemeral", "seed", "test")
            and getattr(node, "language", "sql") == "sql"
            and node.database == self._database
            and not any(config.get(name) for name in EXTRAS)
            and all(config.get(name, plain) == plain for name, plain in PLAIN_TEST.items())
            and self._is_steady(_templates(node), frozenset())
        )

    def _is_steady(self, templates: list[str], entered: frozenset[str]) -> bool:
        names = {name for template in templates for name in _free_names(template)}
        return all(
            self._is_steady(self._macros[name], entered | {name})
            if name in self._macros
            else name in STEADY_NAMES
            for name in names - entered
        )


def _templates(node: Any) -> list[str]:
    """Return a node's Jinja: its code and, for a generic test, its arguments."""
    arguments = getattr(getattr(node, "test_metadata", None), "kwargs", {})
    return [node.raw_code, *_texts(arguments)]


def _texts(value: Any) -> list[str]:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [text for item in items for text in _texts(item)]
    return [value] if isinstance(value, str) else []


@cache
def _free_names(template: str) -> set[str]:
    """Return the names that a template takes from dbt's context."""
    tree = get_environment().parse(template)
    names = list(tree.find_all(nodes.Name))
    own = {name.name for name in names if name.ctx != "load"}
    chance = {"random"} & {used.name for used in tree.find_all(nodes.Filter)}
    return {name.name for name in names} - own | chance
