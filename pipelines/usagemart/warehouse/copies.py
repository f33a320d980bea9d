"""What may follow publishing: Parquet copies, a dlt destination and a command."""

import logging
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

import dlt
from dlt.common.libs.pyarrow import py_arrow_to_table_schema_columns
from dlt.sources import DltResource
from duckdb import DuckDBPyConnection as Connection

from usagemart.errors import BadSettings, Failure
from usagemart.folders import replace_durably
from usagemart.settings import Settings, environment_without_keys
from usagemart.warehouse.database import literal, quoted
from usagemart.warehouse.pipelines import root_cause, throwaway_pipeline
from usagemart.warehouse.transform import Mart

COMMAND_TIMEOUT_SECONDS = 600
# dlt's `replace` truncates, which a reader's snapshot can see as an empty table. This deletes
# and inserts in one transaction.
REPLACE_ALL = {"disposition": "merge", "strategy": "delete-insert", "destination_scope": "1 = 1"}

log = logging.getLogger(__name__)


def check_destination(settings: Settings) -> None:
    """Refuse a destination that dlt does not know, or lacks a setting or driver for."""
    if place := settings.destination:
        try:
            with _pipeline(settings, place) as pipeline:
                pipeline.destination_client()
        except Exception as error:
            cause = root_cause(error)
            raise BadSettings(f"USAGEMART__DESTINATION: {place} is unusable: {cause}") from error


def copy_marts(connection: Connection, settings: Settings, marts: Sequence[Mart]) -> list[str]:
    """Make the copies that are set, each whatever befalls the other, and return the errors."""
    errors = []
    for place, copy in [(settings.parquet_dir, _to_parquet), (settings.destination, _to_dlt)]:
        if place:
            try:
                copy(connection, settings, place, marts)
            except Exception as error:
                log.debug("copying failed", exc_info=True)
                errors.append(f"the marts could not be copied to {place}: {root_cause(error)}")
    return errors


def run_command(settings: Settings, command: str) -> None:
    """Run the user's command in their shell. It gets the file's path by environment."""
    variables = {"USAGEMART_PUBLISHED_FILE": str(settings.folder.published)}
    # A file and not a pipe, which a daemon started by the command would hold open.
    output = settings.folder.scratch / "after-publish.txt"
    try:
        with output.open("wb") as file:
            code = subprocess.call(
                command,
                shell=True,
                cwd=settings.root,
                env=environment_without_keys() | variables,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                timeout=COMMAND_TIMEOUT_SECONDS,
            )
    except subprocess.TimeoutExpired:
        raise Failure(f"after_publish did not end in {COMMAND_TIMEOUT_SECONDS} s.") from None
    if code:
        said = settings.redact(output.read_text(errors="replace")).strip()[-500:]
        raise Failure(f"after_publish exited with code {code}. {said}".strip())


def _to_parquet(
    connection: Connection, settings: Settings, place: str, marts: Sequence[Mart]
) -> None:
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


def _pipeline(settings: Settings, place: str) -> AbstractContextManager[dlt.Pipeline]:
    return throwaway_pipeline(settings, place, settings.destination_dataset, settings.dlt)


def _to_dlt(connection: Connection, settings: Settings, place: str, marts: Sequence[Mart]) -> None:
    with _pipeline(settings, place) as pipeline:
        strategies = pipeline.destination.capabilities().supported_merge_strategies or []
        can_merge = "delete-insert" in strategies
        resources = [_resource(connection, mart, can_merge) for mart in marts]
        pipeline.run(resources)


def _resource(connection: Connection, mart: Mart, can_merge: bool) -> DltResource:
    schema = connection.sql(f"from main.{quoted(mart.name)} limit 0").to_arrow_table().schema
    columns = py_arrow_to_table_schema_columns(schema)
    disposition: Any = REPLACE_ALL if can_merge else "replace"
    rows = _batches(connection, mart.name)
    return dlt.resource(rows, name=mart.name, columns=columns, write_disposition=disposition)


def _batches(connection: Connection, table: str) -> Iterator[Any]:
    with connection.cursor() as cursor:
        reader = cursor.sql(f"from main.{quoted(table)}").to_arrow_reader(100_000)
        # Without a batch, an emptied table would keep its old rows.
        yield reader.schema.empty_table()
        yield from reader
