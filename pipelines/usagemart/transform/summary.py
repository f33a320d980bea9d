"""Turns what dbt built or compiled into problems and a plan. This runs in dbt's process."""

from typing import Any

from dbt.adapters.duckdb.impl import DuckDBAdapter

from usagemart.errors import OUT_OF_MEMORY
from usagemart.transform.nodes import is_public, selector, title, why_unpublishable
from usagemart.transform.plan import Answer, Node, Plan
from usagemart.transform.repeatable import Judge
from usagemart.warehouse.marts import Mart


def summary(built: Any, manifest: Any, config: Any) -> Answer:
    results = list(built.result or [])
    errors = [_problem(r) for r in results if r.status in ("error", "fail", "runtime error")]
    warnings = [_problem(result) for result in results if result.status == "warn"]
    if not built.success:
        return Answer(errors or [str(built.exception)], warnings)
    ran = [result.node for result in results if result.node.unique_id in manifest.nodes]
    return Answer([], warnings, _plan(ran, manifest, config))


def _plan(ran: list[Any], manifest: Any, config: Any) -> Plan:
    judge = Judge(manifest, config, ran)
    stored = [node for node in ran if node.config.materialized != "ephemeral"]
    public = [
        (node, why_unpublishable(node, config.credentials.database))
        for node in filter(is_public, stored)
    ]
    return Plan(
        nodes=[_node(node) for node in stored if judge.repeats(node.unique_id)],
        left_to_dbt=[selector(node) for node in stored if not judge.repeats(node.unique_id)],
        marts=[_mart(node) for node, why_not in public if not why_not],
        unpublished=[f"{title(node)} is not published: {why}." for node, why in public if why],
        incremental=[title(node) for node in stored if node.config.materialized == "incremental"],
        sources=[f"{source.schema}.{source.identifier}" for source in manifest.sources.values()],
        variables=sorted({*manifest.env_vars, *config.project_env_vars}),
    )


def _node(node: Any) -> Node:
    kind = node.config.materialized
    has_contract = node.resource_type == "model" and node.contract.enforced
    types = {column.name: column.data_type or "" for column in node.columns.values()}
    return Node(
        kind="warning" if kind == "test" and node.config.severity.lower() == "warn" else kind,
        schema=node.schema,
        name=node.alias,
        sql=getattr(node, "compiled_code", None) or "",
        title=title(node),
        description=node.description,
        contract=types if has_contract else None,
        definition=_definition(node) if has_contract else "",
    )


def _definition(model: Any) -> str:
    columns = {name: column.to_dict() for name, column in model.columns.items()}
    constraints = [constraint.to_dict() for constraint in model.constraints]
    return ", ".join(
        DuckDBAdapter.render_raw_columns_constraints(columns)
        + DuckDBAdapter.render_raw_model_constraints(constraints)
    )


def _mart(node: Any) -> Mart:
    columns = {name: column.description for name, column in node.columns.items()}
    return Mart(node.alias, node.description, columns, node.schema)


def _problem(result: Any) -> str:
    if result.status in ("fail", "warn") and result.node.resource_type == "test":
        return _node(result.node).found(result.failures)
    is_out_of_memory = "Out of Memory Error" in str(result.message)
    return f"{title(result.node)}: {OUT_OF_MEMORY if is_out_of_memory else result.message}"
