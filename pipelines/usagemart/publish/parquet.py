"""Copies the marts to a folder of Parquet files."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from usagemart.folders import replace_durably
from usagemart.publish.names import parquet_file
from usagemart.settings import Settings
from usagemart.warehouse.database import literal
from usagemart.warehouse.marts import Mart


def copy(connection: Connection, settings: Settings, place: str, marts: Sequence[Mart]) -> None:
    """Write every file before renaming any, so that a failure leaves the old set whole."""
    folder = settings.path(place)
    files = [folder / parquet_file(mart) for mart in marts]
    drafts = {file: file.with_name(f".{file.stem}.part") for file in files}
    try:
        for mart, draft in zip(marts, drafts.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            connection.execute(f"copy {mart.relation} to {literal(draft)} (format parquet)")
        for file, draft in drafts.items():
            replace_durably(draft, file)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
