"""Has DuckDB sum a file to its days, in one pass."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.sources.bills.format import Format, Sql
from usagemart.sources.bills.reading.cells import FAILURE, NOT_PLAIN, Cells
from usagemart.sources.bills.reading.rearranging import rearranged
from usagemart.sources.bills.reading.sheets import Sheet
from usagemart.sources.bills.reading.sums_query import MOST_SUMMED_ROWS, sums_query
from usagemart.sources.bills.reading.totals import with_dates
from usagemart.sources.bills.records import BadBill, FileDay, schema_of
from usagemart.sources.bills.sections import Rules, Section

DAYS = """
    select file_id, vendor, account, billing_period, day, currency, min(first_at) as first_at,
        max(ends) filter (ends <= day + 2) as end_at,
        max(ends) filter (ends > day + 2) as long_end_at,
        sum(row_count)::bigint as row_count,
        sum(checksum + (hash(1 {keys}) >> 44) * row_count)::bigint as checksum,
        string_agg(distinct scope, chr(10)) as scopes,
        coalesce(sum({total}), 0) as total, coalesce(sum({billed}), 0) as billed
    from (select *, if(end_at > first_at, end_at, day + 1) as ends from summed)
    group by all
"""


def connect(scratch: Path, memory_limit_mb: int) -> Connection:
    connection = duckdb.connect(
        config={
            "memory_limit": f"{memory_limit_mb}MB",
            "temp_directory": str(scratch / "spill"),
            "autoinstall_known_extensions": False,
        }
    )
    connection.execute("set timezone = 'UTC'; set enable_progress_bar = false")
    connection.execute(Path(__file__).with_name("cells.sql").read_text(encoding="utf-8"))
    return connection


@dataclass
class Summing:
    connection: Connection
    sheet: Sheet
    format: Format
    settings: Section
    rules: Rules
    file_id: str
    _is_refused: bool = field(default=False, init=False)

    def rows(self) -> pa.Table:
        format = self.format
        try:
            self._prepare()
            rows = self._summed()
        except (duckdb.OutOfMemoryException, duckdb.InterruptException):
            raise
        except duckdb.Error as error:
            raise self._explained(error) from error
        if len(rows) > MOST_SUMMED_ROWS:
            raise BadBill(f"summed by day, it is over the limit of {MOST_SUMMED_ROWS:,} rows")
        if format.finish:
            rows = self._run_on(rows, format.finish)
        return rows.select(format.schema.names).cast(format.schema)

    def days(self, rows: pa.Table) -> pa.Table:
        format = self.format
        sql = DAYS.format(
            keys="".join(f', "{c.name}"' for c in format.columns if not c.is_summed),
            total=format.total or "0",
            billed=format.billed or format.total or "0",
        )
        return self._run_on(rows, sql).cast(schema_of(FileDay))

    def affected_months(self, scratch: Path) -> str | None:
        """Make out whose months a bad file is of, from all that can be read or else its start."""
        if self._is_refused:
            return None
        for is_whole in (True, False):
            summing = self
            if not is_whole:
                scratch.write_text(self.sheet.head.rpartition("\n")[0], encoding="utf-8")
                summing = replace(self, sheet=replace(self.sheet, path=scratch, is_packed=False))
            with suppress(duckdb.Error, BadBill):
                months = self.connection.execute(
                    "select distinct vendor, account, date_trunc('month', day)::date::varchar "
                    f"from ({summing._sql(is_lenient=True)}) "
                    "where day is not null and vendor is not null order by all"
                ).fetchall()
                return json.dumps(months)
        return None

    def _summed(self, is_numbered: bool = False) -> pa.Table:
        """Start again if a column is not as plain as its first rows."""
        while True:
            try:
                return self._run(self._sql(is_numbered=is_numbered))
            except duckdb.InvalidInputException as error:
                found = NOT_PLAIN.search(str(error))
                if not found or int(found[1]) in self.sheet.spelt:
                    raise
                self.sheet.spelt.add(int(found[1]))

    def _sql(self, is_lenient: bool = False, is_numbered: bool = False) -> str:
        what = (self.sheet, self.format, self.settings, self.rules, self.file_id)
        return sums_query(*what, is_lenient, is_numbered)

    def _run(self, sql: str) -> pa.Table:
        """Through a table, since `sql` binds twice, and binding is most of a small file's time."""
        self.connection.execute(f"create temp table answer as {sql}")
        try:
            return self.connection.table("answer").to_arrow_table()
        finally:
            self.connection.execute("drop table answer")

    def _run_on(self, summed: pa.Table, sql: str) -> pa.Table:
        self.connection.register("summed", summed)
        try:
            return self._run(sql)
        finally:
            self.connection.unregister("summed")

    def _prepare(self) -> None:
        if self.format.rearrange:
            self.sheet = rearranged(self.sheet, self.format.rearrange)
        self.sheet = with_dates(self.connection, self.sheet, self.settings, self.rules)
        if cause := self._of_first_row(self.format.refusal):
            self._is_refused = True
            raise BadBill(cause)
        if warning := self._of_first_row(self.format.warning):
            self.sheet.warnings.append(warning)

    def _of_first_row(self, question: Sql) -> str | None:
        cells = Cells(self.sheet, self.settings, self.rules, is_lenient=True)
        sql = question(cells)
        if sql == "null":
            return None
        source = f"from {self.sheet.source(True)} limit 1" if cells.used else ""
        answers = self.connection.execute(f"select {sql} {source}").fetchall()
        return answers[0][0] if answers else None

    def _explained(self, error: duckdb.Error) -> BadBill:
        """Read the file again, slowly, to find the line."""
        if FAILURE.search(str(error)):
            try:
                self._summed(is_numbered=True)
            except duckdb.Error as again:
                if found := FAILURE.search(str(again)):
                    return BadBill(found[2], self.sheet.where(int(found[1])))
        has_lines = self.sheet.kind in ("csv", "newline_delimited")
        return (self.sheet.damage() if has_lines else None) or unreadable(error)


def unreadable(error: Exception) -> BadBill:
    cause = re.sub(r"^[\w ]+ Error: ", "", str(error).split("\n")[0])[:300].rstrip(".")
    return BadBill(f"it cannot be read, and may be cut off ({cause})")
