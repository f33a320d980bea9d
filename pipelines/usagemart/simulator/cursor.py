"""Cursor: a coding assistant, whose use is served both as usage events and as billing items."""

from base64 import b64encode
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import cycle
from random import Random
from typing import Any, NamedTuple

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.messages import BadRequest, Refusal, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.quota import Allowance
from usagemart.simulator.tenant import Json, Routes, Tenant, random_uuid
from usagemart.simulator.timeline import DAY, days_between, midnight, moments

EPOCH, MILLISECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(milliseconds=1)
CYCLE_DAY = 14
CENTS_PER_MILLION_INPUT_TOKENS = {"claude-4.6-sonnet": 300, "gpt-5.4": 250, "composer-2": 50}
TOKEN_FEE_CENTS = Decimal("1.18")
SERVICE_ACCOUNT = "sa_nightly"
# Each product, with its kind as an event and its usage type as a billing item.
KINDS = {
    "model_on_demand": ("Usage-based", "on_demand"),
    "model_included": ("Included in Business", "included"),
}
# Each metric, with its name in an event and in a billing item.
TOKENS = {
    "input_tokens": ("inputTokens", "prompt-text-tokens"),
    "cache_read_tokens": ("cacheReadTokens", "cached-prompt-text-tokens"),
    "cache_write_tokens": ("cacheWriteTokens", "cache-write-text-tokens"),
    "output_tokens": ("outputTokens", "completion-text-tokens"),
}
# Each counter, with its metric if it has one, and a typical day's count.
COUNTERS = {
    "agentRequests": ("agent_prompts", 7),
    "chatRequests": ("chat_prompts", 3),
    "composerRequests": ("composer_prompts", 2),
    "cmdkUsages": ("inline_edits", 4),
    "bugbotUsages": ("code_reviews", 1),
    "totalAccepts": ("tool_accepts", 9),
    "totalRejects": ("tool_rejects", 2),
    "acceptedLinesAdded": ("lines_added", 240),
    "acceptedLinesDeleted": ("lines_removed", 80),
    "totalTabsShown": ("autocomplete_shown", 70),
    "totalTabsAccepted": ("autocomplete_accepts", 19),
    "totalApplies": (None, 12),
    "totalLinesAdded": (None, 410),
    "totalLinesDeleted": (None, 150),
}
# Staff numbers. The first few also use the other coding tools.
MEMBERS = range(9, 19)
ONLY_TYPES, IDLE, UNPAID_ADMIN, REMOVED = MEMBERS[-4:]
AUTHORS = MEMBERS[:-4]


class Event(NamedTuple):
    id: str
    at: datetime
    # None is the service account.
    user: int | None
    model: str
    product: str
    tokens: dict[str, int]
    cents: Decimal


@dataclass(kw_only=True, eq=False)
class Cursor(Tenant):
    """`ledger` holds the events, and the daily counters follow from it.

    `events_status` closes the usage events with that status. Days before `remembers_from` are in
    the books, but in no answer.
    """

    cursor = "page"

    events_per_day: int = 16
    events_status: int | None = None
    remembers_from: date = date.min

    def quota_headers(self, allowance: Allowance) -> dict[str, str]:
        return {}

    def issue_key(self, secret: str) -> str:
        return f"crsr_{secret}"

    def generate(self, day: date, random: Random) -> list[Event]:
        count = round(self.events_per_day * self.timeline.demand(day, random))
        return [
            _event(at, random.choice([*AUTHORS, None]), product, random)
            for at, product in zip(moments(day, count, random), cycle(KINDS))
        ]

    def _counters(self, day: date) -> dict[int, dict[str, int]]:
        """By member who was active. One of them only types."""
        events, nothing = self.ledger.get(day, []), dict.fromkeys(COUNTERS, 0)
        counters = {ONLY_TYPES: nothing | {"totalLinesAdded": 35}} if events else {}
        for user in {event.user for event in events} - {None}:
            effort = sum(event.user == user for event in events) / 2
            counters[user] = {name: round(n * effort) for name, (_, n) in COUNTERS.items()}
        return counters

    def books(self) -> Books:
        books = Books("USD")
        for event in self.entries():
            day = event.at.date()
            email = None if event.user is None else email_address(event.user)
            who = (None if email else SERVICE_ACCOUNT, event.model, email)
            key = CostKey(day, None, event.product, *who)
            books.spend(key, event.cents / 100, billed=event.product == "model_on_demand")
            for metric, quantity in {"model_requests": 1, **event.tokens}.items():
                books.count(VolumeKey(day, None, metric, *who), quantity)
        for day in self.ledger:
            for user, counters in self._counters(day).items():
                email = email_address(user)
                books.attend(day, email, engaged=user != ONLY_TYPES)
                for name, count in counters.items():
                    if counted_as := COUNTERS[name][0]:
                        books.count(VolumeKey(day, None, counted_as, user_email=email), count)
        return books

    def accepts(self, request: Request) -> bool:
        login = b64encode(f"{self.key}:".encode()).decode()
        return request.headers.get("Authorization") == f"Basic {login}"

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        return Response(refusal.status, {"error": refusal.code, "message": refusal.message})

    def throttle(self, retry_after: int) -> Response:
        body = {"error": "Too Many Requests", "message": "Rate limit exceeded"}
        return Response(429, body, {"Retry-After": str(retry_after)})

    def routes(self) -> Routes:
        return {
            ("POST", "/teams/filtered-usage-events"): self._usage_events,
            ("GET", "/v2/teams/billing-items"): self._billing_items,
            ("POST", "/teams/daily-usage-data"): self._daily_usage,
            ("POST", "/teams/spend"): self._spend,
            ("GET", "/teams/members"): lambda _: {"teamMembers": list(map(_member, MEMBERS))},
        }

    def _between(self, start: datetime, end: datetime) -> list[Event]:
        """The events that Cursor remembers, both ends included, newest first."""
        events = self.entries(max(start.date(), self.remembers_from), end.date())
        return [event for event in events if start <= event.at <= end][::-1]

    def _page(self, request: Request, rows: Any) -> tuple[Any, int, int]:
        """A numbered page's rows, its number and the count of pages."""
        number, size = request.json.get("page", 1), request.json.get("pageSize", 100)
        if number < 1 or not 1 <= size <= 1000:
            raise BadRequest("page must be at least 1, and pageSize from 1 to 1000")
        size = min(size, self.page_size)
        return rows[(number - 1) * size : number * size], number, -(-len(rows) // size)

    def _usage_events(self, request: Request) -> Json:
        if self.events_status:
            raise Refusal(self.events_status, "UNAVAILABLE", "This endpoint is not available")
        events = self._between(*_range(request))
        page, number, count = self._page(request, events)
        return {
            "totalUsageEventsCount": len(events),
            "pagination": {"numPages": count, "currentPage": number, "hasNextPage": number < count},
            "usageEvents": list(map(_as_event, page)),
        }

    def _billing_items(self, request: Request) -> Json:
        start, end = (_time(request, name) for name in ("startTime", "endTime"))
        if not start < end <= start + 31 * DAY:
            raise BadRequest("endTime must be after startTime, by at most 31 days")
        events = self._between(start, end - MILLISECOND)
        first = request.integer("cursor", 1, len(events) or 1) - 1
        last = first + min(request.integer("pageSize", 100, 500), self.page_size)
        more = {"nextCursor": str(last + 1)} if last < len(events) else {}
        return {
            "data": list(map(_as_item, events[first:last])),
            "pagination": {"hasMore": bool(more), **more},
        }

    def _daily_usage(self, request: Request) -> Json:
        start, end = _range(request)
        if end - start > 30 * DAY:
            raise BadRequest("Date range cannot exceed 30 days")
        users, number, count = self._page(request, MEMBERS)
        rows = []
        for day in days_between(start.date(), min(end.date(), self.timeline.today)):
            active = self._counters(day) if day >= self.remembers_from else {}
            for user in users:
                events = self.ledger[day] if user in active else []
                used = [event.product for event in events if event.user == user]
                rows.append(
                    {"userId": 1000 + user, "email": email_address(user), "day": str(day)}
                    | {"date": _milliseconds(midnight(day)), "isActive": user in active}
                    | active.get(user, dict.fromkeys(COUNTERS, 0))
                    | {"subscriptionIncludedReqs": used.count("model_included"), "apiKeyReqs": 0}
                    | {"usageBasedReqs": used.count("model_on_demand"), "mostUsedModel": None}
                )
        paging = {"page": number, "totalPages": count, "hasNextPage": number < count}
        return {"data": rows, "pagination": paging}

    def _spend(self, request: Request) -> Json:
        today = min(self.timeline.today, datetime.now(UTC).date())
        first = next(day for n in range(31) if (day := today - n * DAY).day == CYCLE_DAY)
        users, _, count = self._page(request, MEMBERS)
        rows = []
        for user in users:
            events = [event for event in self.entries(first, today) if event.user == user]
            billed = [event for event in events if event.product == "model_on_demand"]
            rows.append(
                {"userId": _member(user)["id"], "email": email_address(user)}
                | {"spendCents": sum(event.cents for event in billed)}
                | {"overallSpendCents": sum(event.cents for event in events)}
            )
        return {
            "teamMemberSpend": rows,
            "subscriptionCycleStart": _milliseconds(midnight(first)),
            "totalMembers": len(MEMBERS),
            "totalPages": count,
        }


def _event(at: datetime, user: int | None, product: str, random: Random) -> Event:
    model, price = random.choice(list(CENTS_PER_MILLION_INPUT_TOKENS.items()))
    uncached, read = random.randint(90_000, 160_000), random.randint(900_000, 1_500_000)
    written, output = random.randint(40_000, 80_000), random.randint(15_000, 30_000)
    as_input = uncached + Decimal("0.1") * read + Decimal("1.25") * written + 5 * output
    cents = round(as_input * price / 1_000_000, 5) + TOKEN_FEE_CENTS
    tokens = dict(zip(TOKENS, (uncached, read, written, output), strict=True))
    return Event(random_uuid(random), at, user, model, product, tokens, cents)


def _member(user: int) -> Json:
    return {
        "id": f"user_{user:04}",
        "email": email_address(user),
        "role": "free-owner" if user == UNPAID_ADMIN else "member",
        "isRemoved": user == REMOVED,
    }


def _as_event(event: Event) -> Json:
    who = {"userEmail": "agent-runner@example.com", "serviceAccountId": SERVICE_ACCOUNT}
    return {
        "timestamp": str(_milliseconds(event.at)),
        **(who if event.user is None else {"userEmail": email_address(event.user)}),
        "model": event.model,
        "kind": KINDS[event.product][0],
        "requestsCosts": 1,
        "isTokenBasedCall": True,
        "isChargeable": event.product == "model_on_demand",
        "tokenUsage": {TOKENS[metric][0]: count for metric, count in event.tokens.items()}
        | {"totalCents": event.cents - TOKEN_FEE_CENTS},
        "cursorTokenFee": TOKEN_FEE_CENTS,
        "chargedCents": event.cents,
    }


def _as_item(event: Event) -> Json:
    who = {"type": "service_account", "id": SERVICE_ACCOUNT}
    return {
        "billingItemId": event.id,
        "eventTime": event.at.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
        "product": "cursor",
        "chargeCategory": "usage",
        "usageType": KINDS[event.product][1],
        "principal": who
        if event.user is None
        else {"type": "user", "id": _member(event.user)["id"]},
        "usage": {TOKENS[metric][1]: str(count) for metric, count in event.tokens.items()},
        "pricing": {"currency": "USD", "contracted": f"{event.cents / 100:.10f}"},
        "displayExtras": {"model": event.model},
    }


def _milliseconds(instant: datetime) -> int:
    return (instant - EPOCH) // MILLISECOND


def _range(request: Request) -> tuple[datetime, datetime]:
    start, end = ((request.json or {}).get(name) for name in ("startDate", "endDate"))
    if not (isinstance(start, int) and isinstance(end, int) and start <= end):
        raise BadRequest("startDate and endDate must be epoch milliseconds, in that order")
    return EPOCH + start * MILLISECOND, EPOCH + end * MILLISECOND


def _time(request: Request, name: str) -> datetime:
    with suppress(ValueError):
        if (moment := datetime.fromisoformat(request.query.get(name, ""))).tzinfo:
            return moment
    raise BadRequest(f"{name} must be a time in RFC 3339")
