"""Turns a node of dbt's manifest into one of a plan. This runs in dbt's process.

It needs no database, so it can be done while the working file is filled.
"""

import hashlib
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.impl import DuckDBAdapter
from dbt.compilation import Compiler
from msgspec.structs import replace

from usagemart.transform.dbt import repeatable, templates
from usagemart.transform.dbt.nodes import is_public, selector, title, why_unpublishable
from usagemart.transform.plan import Kind, Node
from usagemart.transform.shipped import is_shipped_mart
from usagemart.transform.sql.reads import reads_of
from usagemart.warehouse.marts import Mart
from usagemart.warehouse.versions import digest

# The fields of dbt's node that decide its SQL, and those of ours that come of compiling it.
COMPILED_FROM = (
    *("raw_code", "relation_name", "config", "test_metadata", "constraints", "contract"),
    *("package_name", "original_file_path", "name"),
)
COMPILED = (
    *("sql", "is_compiled", "reads", "digest", "contract", "definition"),
    *("needs_dbt_for", "may_write_by", "error"),
)


class NodeCompiler:
    def __init__(self, manifest: Any, config: Any, shared: str, earlier: dict[str, Node]) -> None:
        """`shared` stands for what any node's SQL may depend on, such as the macros."""
        self._manifest, self._config, self._shared = manifest, config, shared
        self._earlier, self._nodes = earlier, dict[str, Node]()
        self._templates = templates.Templates(manifest, config)

    def node(self, unique_id: str) -> Node:
        if unique_id not in self._nodes:
            node = self._manifest.nodes[unique_id]
            plain = self._described(node)
            old = self._earlier.get(unique_id)
            is_same = old and old.digest and old.digest == plain.digest
            compiled = old if old and is_same else self._compiled(node, plain)
            self._nodes[unique_id] = replace(
                plain, **{name: getattr(compiled, name) for name in COMPILED}
            )
        return self._nodes[unique_id]

    def _described(self, node: Any) -> Node:
        database = self._config.credentials.database
        is_test, attached = node.resource_type == "test", getattr(node, "attached_node", None)
        declared = (node.config.get("meta") or {}).get("rebuild_by")
        is_published = is_public(node) and not why_unpublishable(node, database)
        return Node(
            id=node.unique_id,
            kind=_kind(node),
            schema=node.schema,
            name=node.alias,
            path=node.original_file_path,
            title=title(node),
            description=node.description,
            selector=selector(node),
            digest=self._digest(node),
            rebuild_by=str(declared) if declared else None,
            parents=list(node.depends_on_nodes),
            tested=[attached] if is_test and attached else [],
            mart=_mart(node) if is_published else None,
        )

    def _digest(self, node: Any) -> str:
        """A parent counts by its name, or by its SQL if that goes into the node's."""
        parents = [self._manifest.expect(name) for name in node.depends_on_nodes]
        inlined = [parent.digest for parent in self._inlined(node)]
        named = [(p.relation_name, _meta(p)) for p in parents]
        own = {name: getattr(node, name, None) for name in COMPILED_FROM}
        columns = [(c.name, c.data_type, c.quote, c.constraints) for c in node.columns.values()]
        seed = node.resource_type == "seed" and Path(node.root_path, node.original_file_path)
        content = seed and hashlib.sha256(seed.read_bytes()).hexdigest()
        facts = repr([self._shared, own, columns, content, named, inlined])
        return digest([facts]) if all(inlined) else ""

    def _inlined(self, node: Any) -> list[Node]:
        parents = filter(None, map(self._manifest.nodes.get, node.depends_on_nodes))
        return [self.node(parent.unique_id) for parent in parents if parent.is_ephemeral]

    def _compiled(self, node: Any, plain: Node) -> Node:
        writes = repeatable.may_write_by(node)
        uses = {} if writes == "Python" else self._templates.uses(node)
        writes, changes = writes or templates.writing(uses), templates.changing(uses)
        needs = repeatable.needs_dbt_for(node, self._config.credentials.database)
        found = replace(plain, sql=node.raw_code, needs_dbt_for=needs or changes)
        found.may_write_by = writes
        if "env_var" in uses:
            found.digest = ""
        if (
            writes
            or changes
            or plain.kind == "seed"
            or not all(p.is_compiled for p in self._inlined(node))
        ):
            return found
        try:
            Compiler(self._config).compile_node(node, self._manifest, write=False)
        except Exception as error:
            return replace(found, digest="", error=f"{plain.title}: {error}")
        found.sql, found.is_compiled = node.compiled_code, True
        found.reads = reads_of(found.sql)
        if found.reads.writes:
            found.may_write_by = "a CTE that writes"
        if node.resource_type == "model" and node.contract.enforced:
            found.contract = {c.name: c.data_type or "" for c in node.columns.values()}
            found.definition = _definition(node)
        return found


def _kind(node: Any) -> Kind:
    kind: Kind = node.config.materialized
    if node.resource_type == "test":
        return "warning" if node.config.severity.lower() == "warn" else "test"
    return kind if kind in ("table", "view", "ephemeral", "seed", "incremental") else "other"


def _mart(node: Any) -> Mart:
    columns = {name: column.description for name, column in node.columns.items()}
    is_shipped = is_shipped_mart(node.unique_id)
    return Mart(node.alias, node.description, columns, node.schema, is_shipped=is_shipped)


def _meta(parent: Any) -> object:
    """A source's `external_location` and the like decide what stands for it in SQL."""
    is_source = parent.resource_type == "source"
    return [parent.meta, parent.source_meta, parent.config] if is_source else None


def _definition(model: Any) -> str:
    columns = {name: column.to_dict() for name, column in model.columns.items()}
    constraints = [constraint.to_dict() for constraint in model.constraints]
    return ", ".join(
        DuckDBAdapter.render_raw_columns_constraints(columns)
        + DuckDBAdapter.render_raw_model_constraints(constraints)
    )
