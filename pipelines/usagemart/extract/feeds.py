"""A feed is one raw table and the way to fill it."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from usagemart.extract.account import Account
from usagemart.extract.columns import TIMESTAMP_TYPE
from usagemart.extract.errors import BadResponse, VendorError
from usagemart.extract.http import Api, Row
from usagemart.extract.records import Record, Rows
from usagemart.extract.spool import Spool
from usagemart.extract.tables import Table
from usagemart.extract.windows import DAY, Loaded, Progress, Window, in_months, in_runs

LOOKBACK_DAYS = 35
SHORT_LOOKBACK_DAYS = 3
# No vendor promises to keep usage longer. Past this age, "no rows" may mean "forgotten".
RETENTION_DAYS = 365
# Enough to spread Arrow's cost per call, and few enough to stay in the processor's cache.
ROWS_A_CONVERSION = 4_000
# dlt deletes the days that a load mentions. A marker row mentions a day and is not kept, so that
# a day which comes back empty is emptied.
MARKER = "_is_marker"


@dataclass(frozen=True)
class Run:
    """The time of a run, and the range that it was asked to reload, if any."""

    now: datetime
    since: date | None = None
    until: date | None = None
    # The first day of which an empty answer means that there was no use.
    trusted_from: date = date.max

    @property
    def today(self) -> date:
        return self.now.date()


@dataclass(frozen=True)
class Batch:
    """Checked rows that can be stored on their own."""

    feed: "Feed"
    account: str
    rows: pa.Table
    # Days whose stored rows give way to these, even where there are none.
    replaces: Sequence[date] = ()
    completes: Progress = field(default_factory=dict)

    @property
    def has_checksums(self) -> bool:
        return any(loaded.checksum for loaded in self.completes.values())


@dataclass(frozen=True)
class Day:
    """One finished day of a window. `rows` is None if the stored rows still hold."""

    day: date
    rows: list[Row] | None
    checksum: str | None = None
    # Why its figures may be wrong. The day is then asked for again on every run.
    doubt: str | None = None


@dataclass(frozen=True)
class Doubt:
    """A window's answer contradicts itself. It is stored, and asked for again on every run."""

    reason: str


Job = Callable[[], Iterator[Batch]]
# Reads an account's stored rows of a feed and window.
Recall = Callable[["Daily", Window], pa.Table]


@dataclass(frozen=True, kw_only=True)
class Feed(Table):
    # If true, any failure is only a warning.
    optional: bool = False
    # If true, an endpoint that does not exist is only a warning.
    may_be_absent: bool = False
    # If true, so is one that the key or the plan may not use.
    may_be_refused: bool = False
    # The vendor's id of a row. A row that comes again replaces the stored one, whatever its time.
    id_column: str | None = None

    @property
    def stored_schema(self) -> pa.Schema:
        """The columns of the table as it is stored."""
        is_daily = isinstance(self, Daily)
        keys = {"account", self.id_column or "day"} if is_daily or self.id_column else set()
        fields = [field.with_nullable(field.name not in keys) for field in self.schema]
        return pa.schema([*fields, pa.field(MARKER, pa.bool_())] if is_daily else fields)

    def jobs(
        self, api: Api, run: Run, progress: Progress, recall: Recall | None = None
    ) -> list[Job]:
        """Return this run's work, in pieces that can be done in any order."""
        raise NotImplementedError

    def _job(self, api: Api, what: str, batches: Job) -> Iterator[Batch]:
        try:
            yield from batches()
        except VendorError as error:
            is_excused = {404: self.may_be_absent, 403: self.may_be_refused}.get(error.status or 0)
            if self.optional or is_excused:
                api.warn(f"{self.name} was not loaded: {error}")
            elif isinstance(error, BadResponse):
                raise BadResponse(f"{what}: {error} None of that answer was stored.") from None
            else:
                raise


@dataclass(frozen=True, kw_only=True)
class Snapshot(Feed):
    """A state of which the vendor keeps no history. Each run appends it, with the time.

    With an `id_column` it is a directory: each entry is kept as it was last seen.
    """

    fetch: Callable[[Api], list[Row]]

    @property
    def stamp(self) -> pa.Field:
        return pa.field("observed_at", TIMESTAMP_TYPE)

    def jobs(
        self, api: Api, run: Run, progress: Progress, recall: Recall | None = None
    ) -> list[Job]:
        def batches() -> Iterator[Batch]:
            account = api.account.name
            yield Batch(self, account, self.to_arrow(account, self.fetch(api), run.now))

        return [partial(self._job, api, self.name, batches)]


@dataclass(frozen=True, kw_only=True)
class Daily(Feed):
    """Rows that belong to days. A day is always replaced whole.

    `fetch` yields either pages of rows, which are stored once the window is complete, or
    `Day`s, which are stored as they come.
    """

    fetch: Callable[[Api, Window], Iterable[Rows | Doubt] | Iterable[Day]]
    # The column that gives a row its day.
    dated_by: str
    # The most days in one window. None asks for whole calendar months.
    window_days: int | None
    lookback_days: int = LOOKBACK_DAYS
    earliest: date = date.min
    # Columns that tell a day's rows apart. Two rows alike in them are a bad response.
    unique_by: Sequence[str] | None = None
    # If true, `fetch` sees the window's stored rows, and can keep some by yielding them again.
    remembers: bool = False

    @property
    def stamp(self) -> pa.Field:
        return pa.field("day", pa.date32())

    def jobs(
        self, api: Api, run: Run, progress: Progress, recall: Recall | None = None
    ) -> list[Job]:
        jobs: list[Job] = []
        # A clock that is behind must not pass a day off as one that the vendor still knows.
        latest = max([run.today, *(loaded.on for loaded in progress.values())])
        run = replace(run, trusted_from=latest - DAY * RETENTION_DAYS)
        for window in self.windows(api.account, run, progress):
            stored = recall(self, window) if recall and self.remembers else None
            what = f"{self.name}, {window.first} to {window.last}"
            batches = partial(self._batches, api, run, window, stored)
            jobs.append(partial(self._job, api, what, batches))
        return jobs

    def windows(self, account: Account, run: Run, progress: Progress) -> list[Window]:
        """Return the missing, unsettled and doubted days, or all of a range that is reloaded."""
        lookback = self.lookback_days if account.lookback_days is None else account.lookback_days
        first = run.since or account.first_day(run.today)
        # A load that is dated after today had a wrong clock, and has settled nothing.
        dated = {day: loaded for day, loaded in progress.items() if loaded.on <= run.today}
        known = {} if run.since or run.until else dated
        whole = Window(max(first, self.earliest), min(run.until or date.max, run.today), known)
        due = {day for day in whole.days if not whole.is_settled(day, lookback)}
        due |= {day for day, loaded in known.items() if loaded.doubt}
        if self.window_days is None:
            spans = in_months(due, run.today)
        else:
            # The lookback is a window of its own, so a repeat asks what the first load asked.
            spans = in_runs(due, self.window_days, cut_before=run.today - DAY * lookback)
        return [Window(first, last, known) for first, last in spans]

    def by_day(self, window: Window, rows: list[Row]) -> dict[date, list[Row]]:
        """Check an answer whole, and sort its rows into days, for a fetch that works on them."""
        checked, _ = self._dated(window, self.to_arrow("", rows))
        days = defaultdict(list)
        for day, row in zip(checked["day"].to_pylist(), rows, strict=True):
            days[day].append(row)
        return days

    def _batches(
        self, api: Api, run: Run, window: Window, stored: pa.Table | None
    ) -> Iterator[Batch]:
        account = api.account.name
        if stored is not None:
            window = replace(window, stored=self._as_sent(stored))
        waiting: list[Row | Record] = []
        by_day, doubt = False, None
        with closing(Spool()) as spool:
            for item in self.fetch(api, window):
                if isinstance(item, Day):
                    by_day = True
                    yield self._day_batch(account, run, item)
                elif isinstance(item, Doubt):
                    doubt = item.reason
                else:
                    waiting += item
                    if len(waiting) >= ROWS_A_CONVERSION:
                        spool.add(self.to_arrow(account, waiting))
                        waiting = []
            if by_day:
                return
            spool.add(self.to_arrow(account, waiting))
            batch = self._batch(account, run, window, spool.rows(), doubt=doubt)
        yield batch
        if doubt:
            api.warn(f"{doubt}. Every load asks for them again until that is mended.")

    def _day_batch(self, account: str, run: Run, day: Day) -> Batch:
        rows = self.to_arrow(account, day.rows or [])
        if day.rows is None:
            loaded = Loaded(run.today, day.checksum, day.doubt)
            return Batch(self, account, rows, (), {day.day: loaded})
        return self._batch(account, run, Window(day.day, day.day), rows, day.checksum, day.doubt)

    def _as_sent(self, stored: pa.Table) -> dict[date, list[Row]]:
        days = defaultdict(list)
        for row in stored.to_pylist():
            sent = json.loads(row["extra"] or "{}", parse_float=Decimal)
            for column in self.columns:
                value = row[column.name]
                sent[column.field] = value.isoformat() if isinstance(value, date) else value
            days[row["day"]].append(sent)
        return days

    def _batch(
        self,
        account: str,
        run: Run,
        window: Window,
        rows: pa.Table,
        checksum: str | None = None,
        doubt: str | None = None,
    ) -> Batch:
        rows, found = self._dated(window, rows)
        if not found <= set(window.days):
            rows = rows.filter((pc.field("day") >= window.first) & (pc.field("day") <= window.last))
        if self.unique_by is not None:
            keys = rows.group_by(["day", *self.unique_by], use_threads=False).aggregate([])
            if len(keys) < len(rows):
                raise BadResponse("the answer holds the same row twice.")
        replaces = [day for day in window.days if day >= run.trusted_from or day in found]
        completes = dict.fromkeys(window.days, Loaded(run.today, checksum, doubt))
        return Batch(self, account, rows, replaces, completes)

    def _dated(self, window: Window, rows: pa.Table) -> tuple[pa.Table, set[date]]:
        rows = rows.set_column(1, self.stamp, rows[self.dated_by].cast(pa.date32()))
        found = set(pc.unique(rows["day"]).to_pylist())
        # An end that turns out to be inclusive brings a sliver of the next day, which is dropped.
        # Anything further off means that the range was not understood.
        if strays := [day for day in found if not window.first - DAY <= day <= window.last + DAY]:
            raise BadResponse(f"the answer has rows for {min(strays)}, which was not asked for.")
        return rows, found
