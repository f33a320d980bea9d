"""Mends what loads stamped while this machine's clock was wrong.

A stamp in the future may also mean that the clock is behind now. So nothing is mended before a
vendor has told the time.
"""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta

import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from usagemart.extract.clock import TOLERANCE, Clock
from usagemart.extract.feeds import Daily, Feed, Run, Snapshot
from usagemart.listener import Listener
from usagemart.quoting import quoted
from usagemart.sources import VENDORS, vendor_named
from usagemart.warehouse.database import transaction
from usagemart.warehouse.records import RUN_ID

INSTANT = timedelta(microseconds=1)


def clock_of(connection: Connection, run: Run) -> Clock:
    later = "from meta.load_runs where started_at > ? limit 1"
    return Clock(bool(connection.execute(later, [_plain(run.now) + TOLERANCE]).fetchall()))


def mend(connection: Connection, run: Run, clock: Clock, listener: Listener) -> None:
    """Call this once the run is saved. It notes how wrong its own clock is, for a later run."""
    if clock.error is None:
        return
    started, now = _plain(run.now), _plain(max(run.now, datetime.now(UTC)))
    # The latest that anything can have been stamped, whichever of the two clocks is right.
    horizon = max(now, now - clock.error) + TOLERANCE
    if clock.fault:
        listener.warn(f"{clock.fault} The first load after it is set right mends what is stored.")
        noted = [started, clock.error.total_seconds()]
        connection.execute("insert into meta.clock_errors values (?, ?)", noted)
    times = _true_times(connection, started, horizon, is_clock_right=not clock.fault)
    with transaction(connection):
        if times:
            _restamp(connection, times)
        _forget_the_future(connection, horizon)
    if times:
        listener.warn(f"{len(times)} earlier load(s) had a wrong clock. Their times are corrected.")


def _true_times(
    connection: Connection, started: datetime, horizon: datetime, is_clock_right: bool
) -> dict[datetime, datetime]:
    """By the stamp of each run whose clock was wrong, return when it began.

    Where the error was not measured, that is taken to be just before the next run.
    """
    measured = connection.execute("select started_at, seconds from meta.clock_errors").fetchall()
    times = {
        stamp: min(stamp - timedelta(seconds=seconds), started - INSTANT)
        for stamp, seconds in measured
        if is_clock_right or stamp > horizon
    }
    stamps = ["select started_at as stamp, rowid as place from meta.load_runs"]
    # A run that was killed has left snapshots, but no record of itself.
    stamps += [f"select timezone('UTC', observed_at), null from {t}" for t in _tables(Snapshot)]
    every = f"with every as ({' union all '.join(stamps)})"
    if connection.execute(f"{every} from every where stamp > ? limit 1", [horizon]).fetchall():
        newest_first = f"""
            {every} select stamp from every where place is not null or stamp > ?
            group by stamp order by max(place) desc nulls first, stamp desc
        """
        following = started
        for (stamp,) in connection.execute(newest_first, [horizon]).fetchall():
            if stamp > horizon:
                times.setdefault(stamp, following - INSTANT)
            following = min(following, times.get(stamp, stamp))
    return times


def _restamp(connection: Connection, times: dict[datetime, datetime]) -> None:
    connection.register("times", pa.table({"stamp": [*times], "truth": [*times.values()]}))
    for table in _tables(Snapshot):
        connection.execute(
            f"update {table} set observed_at = timezone('UTC', truth) "
            "from times where observed_at = timezone('UTC', stamp)"
        )
    connection.execute(f"""
        update meta.load_runs
        set run_id = strftime(truth, '{RUN_ID}'), started_at = truth,
            finished_at = truth + (finished_at - started_at)
        from times where started_at = stamp;

        update meta.load_runs as runs
        set finished_at = greatest(started_at, least(finished_at, (
            select min(later.started_at) from meta.load_runs as later
            where later.started_at > runs.started_at
        )))
        where started_at in (select truth from times);

        update meta.loaded_days set loaded_on = truth
        from (select stamp::date as stamp, min(truth)::date as truth from times group by 1) as days
        where loaded_on = stamp and truth < stamp;

        delete from meta.clock_errors where started_at in (select stamp from times)
    """)
    connection.unregister("times")


def _forget_the_future(connection: Connection, horizon: datetime) -> None:
    """Delete days that have not begun, for which a vendor can only have sent zeros."""
    connection.execute(
        "update meta.load_runs set finished_at = started_at where finished_at > ?", [horizon]
    )
    today: list[date] = [horizon.date()]
    connection.execute("update meta.loaded_days set loaded_on = day where loaded_on > ?", today)
    if connection.execute("from meta.loaded_days where day > ? limit 1", today).fetchall():
        for table in ["meta.loaded_days", "raw_ecb.rates", *_tables(Daily)]:
            connection.execute(f"delete from {table} where day > ?", today)


def _tables(kind: type[Feed]) -> Iterator[str]:
    for vendor in VENDORS:
        feeds = vendor_named(vendor).feeds
        yield from (f"raw_{vendor}.{quoted(feed.name)}" for feed in feeds if isinstance(feed, kind))


def _plain(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None)
