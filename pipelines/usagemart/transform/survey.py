"""What a parsed project shows before anything is built. This runs in dbt's process."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import Any

from usagemart.transform.needs import NEEDS, Need
from usagemart.transform.nodes import is_loaders, is_public, texts, title, without_comments
from usagemart.transform.plan import Survey
from usagemart.transform.repeatable import DBTS_OWN


def survey(manifest: Any, config: Any, withheld: Collection[str]) -> Survey:
    project = _Project(manifest)
    errors = [
        f"{reader} reads {withheld_note(name)}"
        for name in sorted(withheld)
        for reader in project.readers(name, config)
    ]
    errors += [
        f"{title(node)} would write {node.schema}.{node.alias}, which is usagemart's own."
        for node in project.overwriting(config.credentials.database)
    ]
    return Survey(errors, [need.what for need in NEEDS if not project.meets(need)])


def withheld_note(name: str) -> str:
    return (
        f"{name}, which a run withholds from dbt, as it does all of dbt's switches and vendors' "
        "settings. Pass the value under another name."
    )


class _Project:
    def __init__(self, manifest: Any) -> None:
        self._manifest = manifest
        self._nodes = list(manifest.nodes.values())
        self._code = cache(self._read_code)

    def readers(self, variable: str, config: Any) -> list[str]:
        """Name what reads a variable. dbt notes only those reads that happen while it parses."""
        quoted = re.compile(rf"""['"]{re.escape(variable)}['"]""")
        found = {
            node.original_file_path: title(node)
            for node in self._nodes
            if quoted.search(self._code(node.unique_id))
        }
        for file in self._manifest.files.values():
            if variable in texts(getattr(file, "env_vars", [])):
                found.setdefault(file.path.original_file_path, file.path.original_file_path)
        for name, read in [
            ("dbt_project.yml", config.project_env_vars),
            ("profiles.yml", config.profile_env_vars),
        ]:
            if variable in read:
                found.setdefault(name, name)
        return list(found.values())

    def overwriting(self, database: str) -> Iterator[Any]:
        sources = {_table(source) for source in self._manifest.sources.values()}
        for node in self._nodes:
            if node.is_relational and not node.is_ephemeral and node.database == database:
                is_taken = node.schema.lower() == "meta" or _table(node) in sources
                if is_loaders(node.schema) and is_taken:
                    yield node

    def meets(self, need: Need) -> bool:
        public = [node for node in self._nodes if is_public(node)]
        lineage = self._lineage([node for node in public if node.name in need.models] or public)
        code = "\n".join(self._code(name) for name in lineage if name in self._manifest.nodes)
        tables = {_table(self._manifest.sources[n]) for n in lineage if n in self._manifest.sources}
        tables |= {".".join(name) for name in re.findall(r'\b(raw_\w+|inputs)"?\."?(\w+)', code)}
        is_read = any(need.source in (table, table.split(".")[0]) for table in tables)
        if need.word:
            return not is_read or bool(re.search(rf"\b{need.word}\b", re.sub("--.*", "", code)))
        return is_read

    def _lineage(self, nodes: Iterable[Any]) -> set[str]:
        """Return the nodes and what feeds them. fct_coverage passes on no vendor's figures."""
        found: set[str] = set()
        waiting = [node.unique_id for node in nodes]
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                parents = getattr(self._manifest.nodes.get(name), "depends_on_nodes", [])
                waiting += [parent for parent in parents if not parent.endswith(".fct_coverage")]
        return found

    def _read_code(self, unique_id: str) -> str:
        """Return a node's code, and that of the project's macros that it reaches."""
        node, macros = self._manifest.nodes[unique_id], {}
        waiting = list(node.depends_on.macros)
        while waiting:
            macro = self._manifest.macros.get(waiting.pop())
            if macro and macro.package_name not in DBTS_OWN and macro.unique_id not in macros:
                macros[macro.unique_id] = macro.macro_sql
                waiting += macro.depends_on.macros
        return without_comments("\n".join([node.raw_code, *macros.values()]))


def _table(node: Any) -> str:
    return f"{node.schema}.{node.identifier}".lower()
