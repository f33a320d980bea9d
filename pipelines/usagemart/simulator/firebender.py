"""Firebender: a coding assistant, reported per user and day and per model request."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from itertools import cycle, islice
from random import Random
from typing import Annotated, NamedTuple, Self

import msgspec

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.messages import BadRequest, Refusal, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.quota import Allowance
from usagemart.simulator.tenant import Json, Routes, Tenant, random_uuid
from usagemart.simulator.timeline import DAY, midnight, moments

FIRST_REQUEST_DAY = date(2025, 12, 31)
DAY_MS = 86_400_000
MAX_DAYS = 90
MAX_LIMIT = 500
DOLLARS_PER_MILLION_INPUT_TOKENS = {
    "claude-sonnet-4-6": Decimal("3"),
    "gpt-5.4": Decimal("2.5"),
    "claude-opus-4-6": Decimal("5"),
    "gemini-3.1-pro": Decimal("2"),
    "gpt-5.3-codex": Decimal("1.75"),
    "claude-haiku-4-5": Decimal("1"),
}
MODEL_SHARES = (8, 5, 3, 2, 2, 1)
SPEND_CYCLE = ("on-demand", "included", "on-demand", "byok", "on-demand", "included")
MODES = ("write", "write", "write", "plan", "ask", "debug", "release-notes", None)
TOKENS = ("input_tokens", "cache_read_tokens", "cache_write_tokens", "output_tokens")
TYPICAL_COUNTERS = {
    "agent_prompts": 9,
    "agent_accepts": 6,
    "agent_full_accepts": 2,
    "agent_accepted_lines_added": 260,
    "agent_accepted_lines_removed": 90,
    "inline_edits": 4,
    "inline_edit_accepts": 2,
    "inline_accepted_lines_added": 30,
    "inline_accepted_lines_removed": 14,
    "autocomplete_accepts": 22,
    "autocomplete_shown": 85,
    "autocomplete_accepted_characters_added": 900,
    "autocomplete_accepted_characters_removed": 40,
}
ENGAGING = [name for name in TYPICAL_COUNTERS if name.endswith(("prompts", "edits", "accepts"))]
NO_COUNTERS = dict.fromkeys(TYPICAL_COUNTERS, 0)

# The first few users each have a habit that a count of active users can get wrong.
UNTIDY_ADDRESS, ONLY_OPENS_IDE, STOPPED, NO_DAILY_ROW, DORMANT = range(5)
STOPPED_DAYS_AGO = 40


class ModelRequest(msgspec.Struct, frozen=True, rename="camel", omit_defaults=True):
    request_id: str
    timestamp: datetime
    email: str
    model: str
    input_tokens: int
    cache_read_tokens: int
    output_tokens: int
    cache_write_tokens: int
    total_tokens: int
    cost_usd: Decimal
    spend_type: str
    mode: str | None = None

    def position(self) -> str:
        """Text that sorts as the API does: by time, then by id."""
        return f"{epoch_ms(self.timestamp):014}_{self.request_id}"


class Activity(NamedTuple):
    email: str
    ide_opened: bool
    counters: dict[str, int]


class Window(msgspec.Struct, rename="camel"):
    """The body both endpoints take, in epoch milliseconds."""

    start_date: int
    end_date: int

    @classmethod
    def of(cls, request: Request) -> Self:
        try:
            return msgspec.convert(request.json, cls)
        except msgspec.ValidationError as error:
            raise BadRequest(f"Invalid JSON body: {error}") from None

    def __post_init__(self) -> None:
        if not 0 < self.end_date - self.start_date <= MAX_DAYS * DAY_MS:
            raise BadRequest(f"endDate must be after startDate, by at most {MAX_DAYS} days")


class PageQuery(Window):
    """The body of a model-requests call. A cursor is good only for the query that produced it."""

    email: str | msgspec.UnsetType = msgspec.UNSET
    limit: Annotated[int, msgspec.Meta(ge=1)] = 100
    cursor: str | msgspec.UnsetType = msgspec.UNSET

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.start_date < epoch_ms(midnight(FIRST_REQUEST_DAY)):
            raise BadRequest(f"startDate must not be before {FIRST_REQUEST_DAY}")
        if self.cursor is not msgspec.UNSET and self.cursor != self.cursor_at(self.position):
            raise BadRequest("Invalid cursor")
        self.limit = min(self.limit, MAX_LIMIT)

    @property
    def position(self) -> str:
        """Where the previous page ended; empty on the first page."""
        return (self.cursor or "").partition(".")[2]

    def cursor_at(self, position: str) -> str:
        signed = f"{self.start_date}/{self.end_date}/{self.email}/{position}"
        return f"{sha256(signed.encode()).hexdigest()[:16]}.{position}"


@dataclass(kw_only=True, eq=False)
class Firebender(Tenant):
    """`ledger` holds the model requests and `activity` the daily rows.

    `withheld` is the number of newest requests that neither the API nor the books show yet.
    With a `token`, the credential is a signed-in member's in place of the organization's key.
    """

    cursor = "cursor"

    users: int = 14
    requests_per_day: int = 60
    end_inclusive: bool = False
    withheld: int = 0
    token: str | None = None

    def __post_init__(self) -> None:
        if self.users < 1:
            raise ValueError("users must be at least 1")
        super().__post_init__()
        self.activity = {day: [] if self.idle else self._activity(day) for day in self.timeline}

    def quota_headers(self, allowance: Allowance) -> dict[str, str]:
        return {}

    def issue_key(self, secret: str) -> str:
        return self.token or f"firebender_{secret}"

    def generate(self, day: date, random: Random) -> list[ModelRequest]:
        if day < FIRST_REQUEST_DAY:
            return []
        count = round(self.requests_per_day * self.timeline.demand(day, random))
        authors = [user for user in self._at_work(day) if user not in (ONLY_OPENS_IDE, DORMANT)]
        requests = [
            _model_request(at, _address(random.choice(authors), random), spend_type, random)
            for at, spend_type in zip(moments(day, count, random), cycle(SPEND_CYCLE))
        ]
        return sorted(requests, key=ModelRequest.position)

    def _at_work(self, day: date) -> list[int]:
        random = self.random("attendance", day)
        turnout = 0.9 if day.weekday() < 5 else 0.25
        present = [n for n in range(self.users) if random.random() < turnout or n == UNTIDY_ADDRESS]
        last_day = self.timeline.ago(STOPPED_DAYS_AGO)
        return [user for user in present if user != STOPPED or day <= last_day]

    def _activity(self, day: date) -> list[Activity]:
        random = self.random("activity", day)
        pace = self.timeline.demand(day, random)
        rows = []
        for user in self._at_work(day):
            if user in (ONLY_OPENS_IDE, DORMANT):
                rows.append(Activity(email_address(user), user == ONLY_OPENS_IDE, NO_COUNTERS))
            elif user != NO_DAILY_ROW:
                rows.append(Activity(_address(user, random), True, _counters(pace, random)))
        return rows

    def revised(self, day: date, random: Random) -> list[ModelRequest]:
        """A request is restated and another arrives late. Requests, once shown, stay."""
        if day < FIRST_REQUEST_DAY:
            return []
        requests = list(self.ledger[day])
        if requests:
            old = requests[0]
            requests[0] = msgspec.structs.replace(
                old,
                output_tokens=old.output_tokens + 1000,
                total_tokens=old.total_tokens + 1000,
                cost_usd=old.cost_usd + Decimal("0.015"),
            )
        late = _model_request(midnight(day) + DAY / 2, email_address(0), "on-demand", random)
        return sorted([*requests, late], key=ModelRequest.position)

    def revise(self, day: date) -> None:
        """Also remove one daily row, change another, and add one for a user who had none."""
        super().revise(day)
        before = self.activity[day]
        random = self.random("revision", before)
        rows = before[:1] + before[2:]
        if rows:
            counters = {name: count + 1 for name, count in rows[0].counters.items()}
            rows[0] = rows[0]._replace(counters=counters)
        listed = {_tidy(row.email) for row in before}
        late = next(e for e in map(email_address, range(len(listed) + 1)) if e not in listed)
        self.activity[day] = [*rows, Activity(late, True, _counters(1, random))]

    def empty(self, day: date) -> None:
        super().empty(day)
        self.activity[day] = []

    def _released(self) -> dict[date, list[ModelRequest]]:
        """The ledger without its withheld requests, oldest day first."""
        released, hidden = dict(sorted(self.ledger.items())), self.withheld
        for day, requests in reversed(list(released.items())):
            if hidden <= 0:
                break
            released[day] = requests[:-hidden]
            hidden -= len(requests)
        return released

    def books(self) -> Books:
        books = Books("USD")
        for day, requests in self._released().items():
            for request in requests:
                email = _tidy(request.email)
                who = (None, request.model, email)
                key = CostKey(day, None, f"model_{request.spend_type.replace('-', '_')}", *who)
                books.spend(key, request.cost_usd, billed=request.spend_type == "on-demand")
                books.count(VolumeKey(day, None, "model_requests", *who), 1)
                for metric in TOKENS:
                    books.count(VolumeKey(day, None, metric, *who), getattr(request, metric))
                books.attend(day, email, engaged=True)
        for day, rows in self.activity.items():
            for address, ide_opened, counters in rows:
                email = _tidy(address)
                for metric, quantity in counters.items():
                    books.count(VolumeKey(day, None, metric, user_email=email), quantity)
                if ide_opened or any(counters.values()):
                    books.attend(day, email, engaged=any(counters[name] for name in ENGAGING))
        return books

    def accepts(self, request: Request) -> bool:
        return self.key == (request.bearer if self.token else request.headers.get("X-API-Key"))

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        return Response(refusal.status, {"error": refusal.message})

    def throttle(self, retry_after: int) -> Response:
        return Response(429, {"error": "Too many requests"})

    def routes(self) -> Routes:
        return {
            ("POST", "/v2/organization/daily-usage-data"): self._daily_usage,
            ("POST", "/v2/organization/model-requests"): self._model_requests,
        }

    def _covers(self, window: Window, instant: datetime) -> bool:
        return window.start_date <= epoch_ms(instant) < window.end_date + self.end_inclusive

    def _daily_usage(self, request: Request) -> Json | Response:
        window = Window.of(request)
        data = [
            {
                "date": epoch_ms(midnight(day)),
                "ideOpened": row.ide_opened,
                **{camel(name): count for name, count in row.counters.items()},
                "email": row.email,
            }
            for day, rows in self.activity.items()
            if self._covers(window, midnight(day))
            for row in rows
        ]
        return {"data": data, "period": msgspec.to_builtins(window)}

    def _model_requests(self, request: Request) -> Json | Response:
        query = PageQuery.of(request)
        found = list(islice(self._matching(query), query.limit + 1))
        page = found[: min(query.limit, self.page_size)]
        return {
            "data": msgspec.to_builtins(page, builtin_types=[Decimal]),
            "nextCursor": query.cursor_at(page[-1].position()) if len(found) > len(page) else None,
        }

    def _matching(self, query: PageQuery) -> Iterator[ModelRequest]:
        after = query.position or f"{query.start_date:014}"
        for requests in self._released().values():
            for request in requests[bisect_right(requests, after, key=ModelRequest.position) :]:
                if not self._covers(query, request.timestamp):
                    return
                if query.email is msgspec.UNSET or _tidy(query.email) == _tidy(request.email):
                    yield request


def epoch_ms(instant: datetime) -> int:
    return round(instant.timestamp() * 1000)


def camel(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(map(str.title, rest))


def _tidy(email: str) -> str:
    return email.strip().lower()


def _address(user: int, random: Random) -> str:
    email = email_address(user)
    return f"{email.title()} " if user == UNTIDY_ADDRESS and random.random() < 0.4 else email


def _counters(pace: float, random: Random) -> dict[str, int]:
    effort = pace * random.uniform(0.6, 1.4)
    return {name: round(typical * effort) for name, typical in TYPICAL_COUNTERS.items()}


def _model_request(at: datetime, email: str, spend_type: str, random: Random) -> ModelRequest:
    [(model, price)] = random.choices(list(DOLLARS_PER_MILLION_INPUT_TOKENS.items()), MODEL_SHARES)
    uncached, read = random.randint(60_000, 110_000), random.randint(500_000, 900_000)
    written, output = random.randint(20_000, 50_000), random.randint(8_000, 18_000)
    as_input = uncached + Decimal("0.1") * read + Decimal("1.25") * written + 5 * output
    return ModelRequest(
        request_id=random_uuid(random),
        timestamp=at,
        email=email,
        model=model,
        input_tokens=uncached,
        cache_read_tokens=read,
        output_tokens=output,
        cache_write_tokens=written,
        total_tokens=uncached + read + output + written,
        cost_usd=round(as_input * price / 1_000_000, 8),
        spend_type=spend_type,
        mode=random.choice(MODES),
    )
