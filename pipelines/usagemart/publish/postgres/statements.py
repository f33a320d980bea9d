"""Runs statements through psycopg2, so that Ctrl-C and SIGTERM stop them at once."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pyarrow as pa
import pyarrow.csv
from duckdb import DuckDBPyRelation as Relation

from usagemart.interrupts import stopped_by

# About what a socket buffers, so that the server parses one batch while the next is made.
ROWS_A_BATCH = 10_000


def execute(cursor: Any, sql: str, values: object = None) -> list[Any]:
    """Return a statement's rows. The thread that waits for the server hears no signal."""
    with ThreadPoolExecutor(1) as pool, stopped_by(cursor.connection.cancel):
        pool.submit(cursor.execute, sql, values).result()
    return [] if cursor.description is None else cursor.fetchall()


def copy_in(cursor: Any, rows: Relation, into: str, freeze: bool = False) -> None:
    """Stream rows of text into a table, or into `table (columns)`."""
    with rows.to_arrow_reader(ROWS_A_BATCH) as batches:
        Csv(batches).send(cursor, f"copy {into} from stdin (format csv, freeze {freeze})")


class Csv:
    """Batches of text as a file to read. Arrow quotes all but NULL, as COPY expects."""

    def __init__(self, batches: pa.RecordBatchReader) -> None:
        self._batches = filter(len, batches)
        self._error: BaseException | None = None

    def send(self, cursor: Any, statement: str) -> None:
        cursor.copy_expert(statement, self)
        # psycopg2 would turn whatever `read` raises, Ctrl-C included, into an error of its own.
        if self._error:
            raise self._error

    def read(self, _size: int) -> bytes:
        try:
            text = pa.BufferOutputStream()
            if (batch := next(self._batches, None)) is not None:
                pyarrow.csv.write_csv(batch, text, pyarrow.csv.WriteOptions(include_header=False))
            return bytes(text.getvalue())
        except BaseException as error:
            self._error = error
            return b""
