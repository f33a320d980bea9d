"""What is asked of dbt's nodes in more than one place: their names, and which are published."""

import re
from typing import Any

PRIVATE_SCHEMAS = ("staging", "intermediate", "dbt_test__audit")
# In DuckDB, a schema cannot be told from a database of the same name.
RESERVED_SCHEMAS = (
    *("usage", "warehouse", "draft"),
    *("system", "temp", "information_schema", "pg_catalog"),
)


def title(node: Any) -> str:
    return f"{node.resource_type} {node.name} ({node.original_file_path})"


def selector(node: Any) -> str:
    """dbt reads a space, a comma and more as operators, and a question mark as any character."""
    return "fqn:" + re.sub(r"[^\w.-]", "?", ".".join(node.fqn))


def is_public(node: Any) -> bool:
    schemas = {node.schema.lower(), (node.config.schema or "").lower()}
    return (
        node.resource_type in ("model", "seed", "snapshot")
        and not node.is_ephemeral
        and schemas.isdisjoint(PRIVATE_SCHEMAS)
    )


def is_loaders(schema: str) -> bool:
    return schema.lower() in ("meta", "inputs") or schema.lower().startswith("raw_")


def why_unpublishable(node: Any, database: str) -> str | None:
    if node.database != database:
        return f"it is in another database, {node.database}"
    if node.config.materialized in ("external", "table_function"):
        return f"it is materialized as {node.config.materialized}"
    if is_loaders(node.schema) or node.schema.lower() in RESERVED_SCHEMAS:
        return f"the name of its schema, {node.schema}, is one of usagemart's own"
    return None


def texts(value: Any) -> list[str]:
    """Return the strings of a value from YAML, however deep."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [text for item in items for text in texts(item)]
    return [value] if isinstance(value, str) else []
