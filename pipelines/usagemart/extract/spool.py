"""Holds the rows of a window until it is complete: if they are many, in a temporary file."""

import mmap
from contextlib import suppress
from tempfile import TemporaryFile, gettempdir
from typing import IO

import pyarrow as pa

from usagemart.extract.errors import VendorError

MOST_BYTES = 40_000_000


class Spool:
    def __init__(self) -> None:
        self._tables: list[pa.Table] = []
        self._bytes = 0
        self._file: IO[bytes] | None = None
        self._mapped: mmap.mmap | None = None

    def add(self, table: pa.Table) -> None:
        self._tables.append(table)
        self._bytes += table.get_total_buffer_size()
        if self._bytes > MOST_BYTES:
            try:
                self._spill()
            except OSError as error:
                raise VendorError(
                    f"the rows cannot wait in {gettempdir()}: {error.strerror}. "
                    "Make room there, or name another folder in TMPDIR."
                ) from error

    def rows(self) -> pa.Table:
        if self._file is None:
            return pa.concat_tables(self._tables)
        self._mapped = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        return pa.ipc.open_stream(pa.py_buffer(self._mapped)).read_all()

    def close(self) -> None:
        """The rows stay readable. Those in the file take no memory until they are read again."""
        if self._mapped and hasattr(mmap, "MADV_DONTNEED"):
            self._mapped.madvise(mmap.MADV_DONTNEED)
        # After a full disk, closing tries the failed write again.
        with suppress(OSError):
            if self._file:
                self._file.close()

    def _spill(self) -> None:
        if self._file is None:
            self._file = TemporaryFile()  # noqa: SIM115
            self._file.write(self._tables[0].schema.serialize())
        for table in self._tables:
            self._file.writelines(batch.serialize() for batch in table.to_batches())
        self._file.flush()
        self._tables.clear()
