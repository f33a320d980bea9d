"""Tells which nodes of a project dbt would run in the same way every time.

This runs in dbt's process. Whatever it does not recognize is left to dbt.
"""

import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from dbt_common.clients.jinja import get_environment
from jinja2 import TemplateError, meta, nodes

from usagemart.transform.nodes import texts, without_comments
from usagemart.transform.project import is_project_folder

DBTS_OWN = ("dbt", "dbt_duckdb")
# These give the same text for the same project and environment. Others, such as `adapter`,
# `run_query` and `modules`, can look at the data or the clock.
STEADY_NAMES = {
    *("ref", "source", "env_var", "config", "this", "target", "return", "exceptions", "zip"),
    *("_dbt_generic_test_kwargs", "get_where_subquery"),
    *("test_not_null", "test_unique", "test_accepted_values", "test_relationships"),
}
NAMING_MACROS = ("generate_schema_name", "generate_alias_name", "generate_database_name")
# Settings with which dbt does more than run a node's SQL, or count the rows of a test.
EXTRAS = (
    *("pre_hook", "post_hook", "sql_header", "grants", "indexes", "partitioned_by", "sorted_by"),
    *("store_failures", "store_failures_as", "limit"),
)
PLAIN_TEST = {"fail_calc": "count(*)", "warn_if": "!= 0", "error_if": "!= 0"}
# What a profile can add to a connection.
PROFILE_EXTRAS = ("extensions", "settings", "secrets", "attach", "filesystems", "plugins", "remote")
# SQL whose columns come from the data or from a file, which dbt looks for in the project.
CHANGES_SHAPE = re.compile(
    r"""\bpivot(_wider)?\b | \b(read_\w+|\w+_scan|glob|query|query_table)\s*\(
    | \b(from|join)\s+['"][^'"\n]*\.[a-z]\w+['"]""",
    re.IGNORECASE | re.VERBOSE,
)


class Judge:
    def __init__(self, manifest: Any, config: Any, compiled: Iterable[Any] = ()) -> None:
        self._manifest, self._database = manifest, config.credentials.database
        self._sql = {node.unique_id: getattr(node, "compiled_code", None) for node in compiled}
        self._verdicts: dict[str, bool] = {}
        self._templates: dict[str, list[str]] = {}
        for macro in manifest.macros.values():
            if macro.package_name not in DBTS_OWN:
                self._templates.setdefault(macro.name, []).append(macro.macro_sql)
        built_in = {m.name for m in manifest.macros.values() if m.package_name in DBTS_OWN}
        replaces_dbts = any(
            name.split("__")[-1] in built_in or name.startswith("materialization_")
            for name in self._templates.keys() - NAMING_MACROS
        )
        # A variable's value is itself a template, which is rendered wherever it is used.
        self._templates.setdefault("var", [])
        for project in config.load_dependencies().values():
            values = project.vars.to_dict()
            self._templates["var"] += texts(values)
            for scope in [values, *(value for value in values.values() if isinstance(value, dict))]:
                for name, value in scope.items():
                    self._templates.setdefault(f"var {name}", []).extend(texts(value))
        self._is_plain_project = not replaces_dbts and _is_plain(manifest, config)

    def repeats(self, unique_id: str) -> bool:
        """Whatever is built from a node that is left to dbt is left to it too."""
        if unique_id not in self._verdicts:
            node = self._manifest.nodes.get(unique_id)
            self._verdicts[unique_id] = unique_id in self._manifest.sources or bool(
                node and self._is_plain_node(node) and all(map(self.repeats, node.depends_on_nodes))
            )
        return self._verdicts[unique_id]

    def _is_plain_node(self, node: Any) -> bool:
        config = node.config
        sql = self._sql.get(node.unique_id) or without_comments(node.raw_code)
        return (
            self._is_plain_project
            and config.materialized in ("table", "view", "ephemeral", "seed", "test")
            and getattr(node, "language", "sql") == "sql"
            and node.database == self._database
            and not any(config.get(name) for name in EXTRAS)
            and all(config.get(name, plain) == plain for name, plain in PLAIN_TEST.items())
            and not CHANGES_SHAPE.search(re.sub("--.*", "", sql))
            and self._is_steady(_templates(node), frozenset())
        )

    def _is_steady(self, templates: list[str], entered: frozenset[str]) -> bool:
        names = {name for template in templates for name in _free_names(template)}
        return all(
            self._is_steady(self._templates[name], entered | {name})
            if name in self._templates
            else name in STEADY_NAMES or name.startswith("var ")
            for name in names - entered
        )


def _is_plain(manifest: Any, config: Any) -> bool:
    """Say whether dbt only runs the nodes, from files of which the fingerprint sees every one."""
    credentials = config.credentials
    folders = [*config.all_source_paths, config.packages_install_path]
    inside = [
        Path(os.path.relpath(Path(config.project_root, f), config.project_root)) for f in folders
    ]
    return not (
        any(node.resource_type == "operation" for node in manifest.nodes.values())
        or any(getattr(credentials, name, None) for name in PROFILE_EXTRAS)
        or set(credentials.config_options or {}) - {"memory_limit"}
        or any(name.startswith("warn_error") and value for name, value in config.flags.items())
        or not all(path.parts and is_project_folder(path.parts[0]) for path in inside)
    )


def _templates(node: Any) -> list[str]:
    """Return a node's Jinja: its code and, for a generic test, its arguments."""
    arguments = texts(getattr(getattr(node, "test_metadata", None), "kwargs", {}))
    # dbt puts the braces around an argument that is a call.
    calls = [text for text in arguments if re.match(r"\s*(env_var|ref|var|source|doc)\s*\(", text)]
    return [node.raw_code, *arguments, *(f"{{{{ {call} }}}}" for call in calls)]


@cache
def _free_names(template: str) -> set[str]:
    """Return the names that a template takes from dbt's context, and any that make it unsteady."""
    if "{" not in template:
        return set()
    try:
        tree = get_environment().parse(template)
        variables = _variables(tree)
        used = {node.name for node in tree.find_all(nodes.Filter)}
        used |= {node.attr for node in tree.find_all(nodes.Getattr)}
        names = meta.find_undeclared_variables(tree) - {"var"}
    except TemplateError:
        return {"what cannot be parsed"}
    return names | variables | (used & {"random", "path"})


def _variables(tree: nodes.Template) -> set[str]:
    """Return "var x" for each variable that is named, or "var" if it could be any."""
    named = [
        f"var {call.args[0].value}"
        for call in tree.find_all(nodes.Call)
        if getattr(call.node, "name", None) == "var" and call.args
        if isinstance(call.args[0], nodes.Const)
    ]
    uses = [name for name in tree.find_all(nodes.Name) if name.name == "var"]
    return set(named) if len(named) == len(uses) else {"var"}
