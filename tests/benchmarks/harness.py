"""Times whole processes, and serves them data from a process that is not timed."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import duckdb
import psutil

BIN = Path(sys.executable).parent
LOAD = [BIN / "usagemart", "load"]
QUIET = {"RUNTIME__DLTHUB_TELEMETRY": "false", "DO_NOT_TRACK": "1"}
STEP_LINES = (b"Building and testing the models", b"Publishing")
# Serves every vendor, for some days and with some latency, until its input closes.
SIMULATOR = """
import json, sys
from usagemart.simulator import VENDORS, Simulator
with Simulator(days=int(sys.argv[1])) as sim:
    books = {vendor: sim.add(vendor).books() for vendor in sys.argv[3:] or VENDORS}
    for vendor in books:
        sim.server(vendor).latency = float(sys.argv[2])
    cost = {vendor: str(sum(b.cost.values())) for vendor, b in books.items() if b.cost}
    print(json.dumps({"environment": sim.environment(), "cost": cost}), flush=True)
    sys.stdin.read()
"""


class Cost(NamedTuple):
    seconds: float
    # The highest sum of the resident memory of the process and its children.
    megabytes: float
    # The seconds of a load's steps: up to the first of STEP_LINES, up to the second, and after it.
    steps: tuple[float, ...] = ()


def measure(command, folder, environment):
    ours = ("SOURCES__", "USAGEMART_", "DLT_", "DBT_")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    with tempfile.TemporaryFile() as output:
        started, peak, printed_at = time.perf_counter(), 0, {}
        process = psutil.Popen(
            command, cwd=folder, env=inherited | QUIET | environment, stdout=output, stderr=output
        )
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.05)
            for line in filter(os.pread(output.fileno(), 1 << 20, 0).count, STEP_LINES):
                printed_at.setdefault(line, time.perf_counter() - started)
        seconds = time.perf_counter() - started
        output.seek(0)
        assert process.returncode == 0, output.read().decode()
    moments = [0, *printed_at.values(), seconds]
    return Cost(seconds, peak / 1e6, tuple(end - start for start, end in pairwise(moments)))


def median(costs):
    costs = list(costs)
    steps = tuple(map(statistics.median, zip(*(c.steps for c in costs), strict=False)))
    return Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs), steps)


@contextmanager
def new_folder():
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def serving(*arguments):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, *map(str, arguments)], **pipes) as process:
        books = json.loads(process.stdout.readline())

        def let_in(requests):
            os.write(process.stdin.fileno(), b"%d\n" % requests)
            books.update(json.loads(process.stdout.readline()))

        books["let_in"] = let_in
        yield books


def all_vendors(days, vendors=(), latency=0):
    return serving("-c", SIMULATOR, days, latency, *vendors)


@contextmanager
def bulk(requests, days, *options):
    sizes = ["--requests", requests, "--days", days]
    with serving("-m", "usagemart.simulator.bulk", *sizes, *options) as books:
        books["environment"] = {
            "SOURCES__FIREBENDER__API_KEY": books["key"],
            "SOURCES__FIREBENDER__BASE_URL": books["url"],
            "SOURCES__FIREBENDER__START_DATE": books["first_day"],
        }
        yield books


def query(path, sql):
    with duckdb.connect(path, read_only=True) as connection:
        return connection.execute(sql).fetchall()


def check_raw_totals(folder, books):
    totals = query(
        folder / "result.duckdb",
        "select count(*), sum(input_tokens), "
        "sum(cost_usd::decimal(18, 8)) filter (spend_type = 'on-demand') "
        "from raw_firebender.model_requests",
    )
    _check(totals, books)


def check_published_totals(folder, books):
    totals = query(
        folder / "data" / "usage.duckdb",
        "select (select count(*) from fct_model_requests), "
        "(select coalesce(sum(quantity), 0) from fct_volume where metric = 'input_tokens'), "
        "(select coalesce(sum(cost), 0) from fct_cost)",
    )
    _check(totals, books)


def check_cost_by_vendor(folder, books):
    sql = "select vendor, sum(cost) from fct_cost where basis = 'reported' group by all"
    expected = {vendor: Decimal(cost) for vendor, cost in books["cost"].items()}
    assert dict(query(folder / "data" / "usage.duckdb", sql)) == expected


def _check(totals, books):
    expected = (books["requests"], books["input_tokens"], Decimal(books["on_demand_cost"]))
    assert totals == [expected], (totals, expected)
