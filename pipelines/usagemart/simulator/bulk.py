"""Firebender at benchmark scale: `python -m usagemart.simulator.bulk --requests N --days D`.

Prints one line of JSON when ready and serves until standard input closes. Rows are rendered ahead
of time into a temporary file (about 300 bytes each), so a page is one slice of it. With
`--held-back`, the last requests arrive later: each line of input lets in that many, and is answered
with the totals again.
"""

import argparse
import json
import mmap
import sys
from array import array
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from itertools import chain
from tempfile import TemporaryFile
from typing import IO

import duckdb
import msgspec
import pyarrow as pa
import pyarrow.compute as pc

from usagemart.simulator import firebender
from usagemart.simulator.firebender import DAY_MS, FIRST_REQUEST_DAY, Firebender, PageQuery, Window
from usagemart.simulator.gateway import Gateway
from usagemart.simulator.messages import BadRequest, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.server import Server
from usagemart.simulator.tenant import Json
from usagemart.simulator.timeline import DAY, Timeline, midnight

BATCH_ROWS = 250_000
COST_DECIMALS = 8

RENDER = """
with drawn as (
    select
        md5(n::varchar)::uuid as id,
        epoch_ms($start + n * $span // $requests) as sent_at,
        $emails[1 + (hash(n, 'user') % len($emails))::int] as email,
        $models[1 + (hash(n, 'model') % len($models))::int] as model,
        ['on-demand', 'included', 'byok'][1 + n % 3] as spend_type,
        [',"mode":"write"', ',"mode":"plan"', ',"mode":"ask"', ''][1 + n % 4] as mode,
        (hash(n, 'input') % 40000)::bigint as uncached,
        (hash(n, 'read') % 200000)::bigint as cache_read,
        (hash(n, 'write') % 9000)::bigint as cache_write,
        (hash(n, 'output') % 4000)::bigint as output,
        uncached * 300 + cache_read * 30 + cache_write * 375 + output * 1500 as cost_units
    from range($first, $stop) as numbers (n)
)
select
    concat(
        '{"requestId":"', id, '","timestamp":"', strftime(sent_at, '%Y-%m-%dT%H:%M:%S.%gZ'),
        '","email":"', email, '","model":"', model, '","inputTokens":', uncached,
        ',"cacheReadTokens":', cache_read, ',"outputTokens":', output,
        ',"cacheWriteTokens":', cache_write,
        ',"totalTokens":', uncached + cache_read + output + cache_write,
        ',"costUsd":', cost_units::decimal(10, 0) * 0.00000001,
        ',"spendType":"', spend_type, '"', mode, '},'
    ) as line,
    uncached,
    if(spend_type = 'on-demand', cost_units, 0) as on_demand_units
from drawn
"""
DAILY_USAGE = """
select concat('{{"data":[', string_agg(to_json(counters), ','), ']}}') from (
    select epoch_ms(day) as date, email, true as "ideOpened", {counters}
    from range(epoch_ms($start), epoch_ms($end), interval 1 day) as days (day)
    cross join unnest($emails) as people (email)
) as counters
"""


@dataclass(kw_only=True, eq=False)
class BulkFirebender(Firebender):
    """Row `n` of `requests` falls `n / requests` of the way through the timeline."""

    requests: int
    people: int
    # If true, everyone has counters on every day.
    has_counters: bool
    file: IO[bytes]
    idle: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.arrived = self.requests
        self._emails = [email_address(person) for person in range(self.people)]
        self._daily_pages: dict[tuple[int, int], bytes] = {}
        self._sums: list[pa.RecordBatch] = []
        self._start = firebender.epoch_ms(midnight(self.timeline.first_day))
        self._span = self.timeline.days * DAY_MS
        self._offsets = array("q", [0])
        with duckdb.connect() as connection:
            for first in range(0, self.requests, BATCH_ROWS):
                for batch in self._render(connection, first):
                    self._append(batch)
        self.file.flush()
        self._rows = mmap.mmap(self.file.fileno(), 0) if self.requests else b""

    def _render(self, connection: duckdb.DuckDBPyConnection, first: int) -> pa.RecordBatchReader:
        parameters = {
            "first": first,
            "stop": min(first + BATCH_ROWS, self.requests),
            "requests": self.requests,
            "start": self._start,
            "span": self._span,
            "emails": self._emails,
            "models": list(firebender.DOLLARS_PER_MILLION_INPUT_TOKENS),
        }
        return connection.sql(RENDER, params=parameters).to_arrow_reader(BATCH_ROWS)

    def _append(self, batch: pa.RecordBatch) -> None:
        """An Arrow string column already holds its values end to end, as the file needs them."""
        written = self._offsets[-1]
        lengths = pc.binary_length(batch["line"]).cast(pa.int64())
        ends = pc.cumulative_sum(lengths, start=written)
        self._offsets.frombytes(
            ends.buffers()[1][: len(ends) * self._offsets.itemsize].to_pybytes()
        )
        self.file.write(batch["line"].buffers()[2][: self._offsets[-1] - written])
        # A copy, since columns that came from DuckDB keep their whole batch alive.
        self._sums.append(pa.concat_batches([batch.select(["uncached", "on_demand_units"])]))

    def totals(self, days: int) -> dict[str, int | str]:
        """Return what has arrived of the last so many days."""
        first_day = self.timeline.ago(min(days, self.timeline.days) - 1)
        first = self._rows_before(firebender.epoch_ms(midnight(first_day)))
        tokens = cost_units = 0
        if self._sums:
            rows = pa.Table.from_batches(self._sums)[first : self.arrived]
            tokens, cost_units = (pc.sum(column).as_py() for column in rows.columns)
        return {
            "first_day": str(first_day),
            "requests": self.arrived - first,
            "on_demand_cost": f"{Decimal(cost_units).scaleb(-COST_DECIMALS):f}",
            "input_tokens": tokens,
        }

    def _rows_before(self, epoch_ms: int) -> int:
        elapsed = min(max(epoch_ms - self._start, 0), self._span)
        return min(-(-elapsed * self.requests // self._span), self.arrived)

    def _daily_usage(self, request: Request) -> Json | Response:
        window = Window.of(request)
        days = max(window.start_date, self._start), min(window.end_date, self._start + self._span)
        if not self.has_counters or days[0] >= days[1]:
            return super()._daily_usage(request)
        if days not in self._daily_pages:
            counters = ", ".join(
                f"hash(day, email, '{name}') % {2 * usual} as {firebender.camel(name)}"
                for name, usual in firebender.TYPICAL_COUNTERS.items()
            )
            values = {"start": days[0], "end": days[1], "emails": self._emails}
            with duckdb.connect() as connection:
                page = connection.execute(DAILY_USAGE.format(counters=counters), values).fetchall()
            self._daily_pages[days] = page[0][0].encode()
        return Response(200, self._daily_pages[days], {"Content-Type": "application/json"})

    def _model_requests(self, request: Request) -> Response:
        query = PageQuery.of(request)
        if query.email is not msgspec.UNSET:
            raise BadRequest("The bulk simulator does not filter by email")
        first = int(query.position or self._rows_before(query.start_date))
        end = self._rows_before(query.end_date)
        stop = min(first + query.limit, end)
        rows = self._rows[self._offsets[first] : self._offsets[stop] - 1] if first < stop else b""
        cursor = msgspec.json.encode(query.cursor_at(str(stop)) if stop < end else None)
        body = b"".join((b'{"data":[', rows, b'],"nextCursor":', cursor, b"}"))
        return Response(200, body, {"Content-Type": "application/json"})


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve many Firebender model requests.")
    parser.add_argument("--requests", type=int, required=True, help="how many, in all")
    parser.add_argument("--days", type=int, required=True, help="spread over, ending yesterday")
    parser.add_argument("--people", type=int, default=200)
    parser.add_argument("--counters", action="store_true", help="serve everyone's daily counters")
    parser.add_argument("--held-back", type=int, default=0, help="how many have not arrived yet")
    arguments = parser.parse_args()
    today = datetime.now(UTC).date()
    most_days = (today - FIRST_REQUEST_DAY).days
    if arguments.requests < 0:
        parser.error("--requests must not be negative")
    if not 1 <= arguments.days <= most_days:
        parser.error(f"--days must be 1 to {most_days}: the API begins on {FIRST_REQUEST_DAY}")

    timeline = Timeline(today - DAY, arguments.days, seed=1)
    gateway = Gateway(Firebender)
    with TemporaryFile() as file, closing(Server(gateway.answer)) as server:
        tenant = BulkFirebender(
            timeline=timeline,
            requests=arguments.requests,
            people=arguments.people,
            has_counters=arguments.counters,
            file=file,
        )
        gateway.tenants.append(tenant)
        tenant.arrived -= arguments.held_back
        for arriving in chain(["0"], sys.stdin):
            tenant.arrived = min(tenant.arrived + int(arriving), tenant.requests)
            totals = tenant.totals(timeline.days) | {"last_week": tenant.totals(7)}
            print(json.dumps({"url": server.url, "key": tenant.key, **totals}), flush=True)


if __name__ == "__main__":
    main()
