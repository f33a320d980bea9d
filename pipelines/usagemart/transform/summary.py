"""Turns the results of a dbt build into its problems and its plan. This runs in dbt's process."""

from typing import Any

from usagemart.transform.plan import Answer, Node, Plan
from usagemart.transform.repeatable import Judge
from usagemart.warehouse.marts import Mart

PUBLISHED_SCHEMA = "main"


def summary(built: Any, manifest: Any, credentials: Any) -> Answer:
    results = list(built.result or [])
    errors = [_problem(r) for r in results if r.status in ("error", "fail", "runtime error")]
    warnings = [_problem(result) for result in results if result.status == "warn"]
    if not built.success:
        return Answer(errors or [str(built.exception)], warnings)
    ran = [result.node for result in results if result.node.unique_id in manifest.nodes]
    return Answer([], warnings, _plan(ran, manifest, Judge(manifest, credentials)))


def _plan(ran: list[Any], manifest: Any, judge: Judge) -> Plan:
    verdicts: dict[str, bool] = {}

    def repeats(unique_id: str) -> bool:
        """Whatever is built from a node that is left to dbt is left to it too."""
        if unique_id not in verdicts:
            node = manifest.nodes.get(unique_id)
            verdicts[unique_id] = unique_id in manifest.sources or bool(
                node and judge.repeats(node) and all(map(repeats, node.depends_on_nodes))
            )
        return verdicts[unique_id]

    stored = [node for node in ran if node.config.materialized != "ephemeral"]
    return Plan(
        nodes=[_node(node) for node in stored if repeats(node.unique_id)],
        left_to_dbt=[f"fqn:{'.'.join(node.fqn)}" for node in stored if not repeats(node.unique_id)],
        marts=[_mart(node) for node in stored if _is_published(node)],
        sources=[f"{source.schema}.{source.identifier}" for source in manifest.sources.values()],
        variables=sorted(manifest.env_vars),
    )


def _node(node: Any) -> Node:
    kind = node.config.materialized
    has_contract = kind == "table" and node.contract.enforced
    return Node(
        kind="warning" if kind == "test" and node.config.severity.lower() == "warn" else kind,
        schema=node.schema,
        name=node.alias,
        sql=getattr(node, "compiled_code", None) or "",
        title=_title(node),
        description=node.description,
        contract=list(node.columns) if has_contract else [],
    )


def _is_published(node: Any) -> bool:
    return bool(node.resource_type == "model" and node.schema == PUBLISHED_SCHEMA)


def _mart(node: Any) -> Mart:
    columns = {name: column.description for name, column in node.columns.items()}
    return Mart(node.alias, node.description, columns, node.schema)


def _title(node: Any) -> str:
    return f"{node.resource_type} {node.name} ({node.original_file_path})"


def _problem(result: Any) -> str:
    if result.status in ("fail", "warn") and result.node.resource_type == "test":
        return _node(result.node).found(result.failures)
    return f"{_title(result.node)}: {result.message}"
