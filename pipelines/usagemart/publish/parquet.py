"""Copies the marts to a folder of Parquet files."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from usagemart.folders import replace_durably
from usagemart.settings import Settings
from usagemart.warehouse.database import literal, quoted
from usagemart.warehouse.marts import Mart


def copy(connection: Connection, settings: Settings, place: str, marts: Sequence[Mart]) -> None:
    """Write every file before renaming any, so that a failure leaves the old set whole."""
    folder = settings.path(place)
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {mart.name: folder / f".{mart.name}.part" for mart in marts}
    try:
        for name, draft in drafts.items():
            connection.execute(f"copy main.{quoted(name)} to {literal(draft)} (format parquet)")
        for name, draft in drafts.items():
            replace_durably(draft, folder / f"{name}.parquet")
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
