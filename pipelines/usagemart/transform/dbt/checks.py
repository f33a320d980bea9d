"""What stops a parsed project before anything is built. This runs in dbt's process."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import Any

from dbt_common.clients.jinja import get_environment
from jinja2 import nodes

from usagemart.transform.dbt.nodes import is_loaders, texts, title
from usagemart.transform.dbt.templates import DBTS_OWN


def refusals(manifest: Any, config: Any, withheld: Collection[str]) -> list[str]:
    errors = [
        f"{reader} reads {withheld_note(name)}"
        for name in sorted(withheld)
        for reader in _readers(name, manifest, config)
    ]
    return errors + [
        f"{title(node)} would write {node.schema}.{node.alias}, which is usagemart's own."
        for node in _overwriting(manifest, config.credentials.database)
    ]


def withheld_note(name: str) -> str:
    return (
        f"{name}, which a run withholds from dbt, as it does all of dbt's switches and vendors' "
        "settings. Pass the value under another name."
    )


def _readers(variable: str, manifest: Any, config: Any) -> list[str]:
    """Name what reads a variable. dbt notes only those reads that happen while it parses."""
    found = {
        node.original_file_path: title(node)
        for node in manifest.nodes.values()
        if any(variable in text and variable in _strings(text) for text in _code(node, manifest))
    }
    for file in manifest.files.values():
        if variable in texts(getattr(file, "env_vars", [])):
            found.setdefault(file.path.original_file_path, file.path.original_file_path)
    for name, read in [
        ("dbt_project.yml", config.project_env_vars),
        ("profiles.yml", config.profile_env_vars),
    ]:
        if variable in read:
            found.setdefault(name, name)
    return list(found.values())


def _overwriting(manifest: Any, database: str) -> Iterator[Any]:
    sources = {_table(source) for source in manifest.sources.values()}
    for node in manifest.nodes.values():
        if node.is_relational and not node.is_ephemeral and node.database == database:
            is_taken = node.schema.lower() == "meta" or _table(node) in sources
            if is_loaders(node.schema) and is_taken:
                yield node


def _code(node: Any, manifest: Any) -> list[str]:
    """Return a node's code, and that of the project's macros that it reaches."""
    macros, waiting = {}, list(node.depends_on.macros)
    while waiting:
        macro = manifest.macros.get(waiting.pop())
        if macro and macro.package_name not in DBTS_OWN and macro.unique_id not in macros:
            macros[macro.unique_id] = macro.macro_sql
            waiting += macro.depends_on.macros
    return [node.raw_code, *macros.values()]


@cache
def _strings(template: str) -> list[object]:
    return [constant.value for constant in get_environment().parse(template).find_all(nodes.Const)]


def _table(node: Any) -> str:
    return f"{node.schema}.{node.identifier}".lower()
