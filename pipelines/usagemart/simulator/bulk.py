"""Firebender at benchmark scale: `python -m usagemart.simulator.bulk --requests N --days D`.

Prints one line of JSON when ready and serves until standard input closes. Rows are rendered ahead
of time into a temporary file (about 300 bytes each), so a page is one slice of it.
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
from tempfile import TemporaryFile
from typing import IO

import duckdb
import msgspec
import pyarrow as pa
import pyarrow.compute as pc

from usagemart.simulator import firebender
from usagemart.simulator.firebender import DAY_MS, FIRST_REQUEST_DAY, Firebender, PageQuery
from usagemart.simulator.gateway import Gateway
from usagemart.simulator.messages import BadRequest, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.server import Server
from usagemart.simulator.timeline import DAY, Timeline, midnight

USERS = 200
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


@dataclass(kw_only=True, eq=False)
class BulkFirebender(Firebender):
    """Row `n` of `requests` falls `n / requests` of the way through the timeline."""

    requests: int
    file: IO[bytes]
    idle: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.input_tokens = 0
        self.on_demand_cost = Decimal()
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
            "emails": [email_address(user) for user in range(USERS)],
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
        self.input_tokens += pc.sum(batch["uncached"]).as_py()
        cost_units = pc.sum(batch["on_demand_units"]).as_py()
        self.on_demand_cost += Decimal(cost_units).scaleb(-COST_DECIMALS)

    def _rows_before(self, epoch_ms: int) -> int:
        elapsed = min(max(epoch_ms - self._start, 0), self._span)
        return -(-elapsed * self.requests // self._span)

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
        tenant = BulkFirebender(timeline=timeline, requests=arguments.requests, file=file)
        gateway.tenants.append(tenant)
        ready = {
            "url": server.url,
            "key": tenant.key,
            "first_day": str(timeline.first_day),
            "requests": tenant.requests,
            "on_demand_cost": f"{tenant.on_demand_cost:f}",
            "input_tokens": tenant.input_tokens,
        }
        print(json.dumps(ready), flush=True)
        sys.stdin.read()


if __name__ == "__main__":
    main()
