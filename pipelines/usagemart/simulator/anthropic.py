"""Anthropic: cost in cents and tokens by workspace and model, and Claude Code by person."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from random import Random
from typing import NamedTuple

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.has_more import grouped, listing, page_of
from usagemart.simulator.messages import BadRequest, Refusal, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.quota import Allowance
from usagemart.simulator.tenant import Json, Routes, Tenant
from usagemart.simulator.timeline import DAY, days_between, midnight

WORKSPACES = {"wrkspc_product": "Product", "wrkspc_research": "Research"}
# Each workspace's model, and how dear it is. The default workspace has no id.
MODELS = {
    None: ("claude-haiku-4-5", 1),
    "wrkspc_product": ("claude-sonnet-4-5", 3),
    "wrkspc_research": ("claude-opus-4-5", 5),
}
# For each counter: its metric in the books, a typical day's use, and cents a million.
COUNTERS = {
    "uncached_input_tokens": ("input_tokens", 900_000, 100),
    "cache_read_input_tokens": ("cache_read_tokens", 7_000_000, 10),
    "cache_creation.ephemeral_5m_input_tokens": ("cache_write_tokens", 400_000, 125),
    "cache_creation.ephemeral_1h_input_tokens": ("cache_write_tokens", 60_000, 200),
    "output_tokens": ("output_tokens", 330_000, 500),
    "server_tool_use.web_search_requests": ("web_searches", 25, 1_000_000),
}
PRICED_TIERS = ("standard", "batch")
PEOPLE = 9


class Use(NamedTuple):
    day: date
    workspace_id: str | None
    model: str
    service_tier: str
    counters: dict[str, int]

    def charges(self) -> Iterator[tuple[Json, Decimal]]:
        """Each item of the cost report, with its cents. Most tiers have none."""
        if self.service_tier not in PRICED_TIERS:
            return
        for counter, quantity in self.counters.items():
            cents = Decimal(quantity * COUNTERS[counter][2]) / 1_000_000
            item: Json = {"workspace_id": self.workspace_id}
            if counter.endswith("tokens"):
                item |= {"description": f"{self.model} {counter}", "cost_type": "tokens"}
                item |= {"model": self.model, "token_type": counter}
                item |= {"service_tier": self.service_tier}
                yield item, cents * MODELS[self.workspace_id][1]
            else:
                item |= {"description": "Web Search Usage", "cost_type": "web_search"}
                yield item | {"model": None, "token_type": None, "service_tier": None}, cents


class Coding(NamedTuple):
    """Someone's day in one terminal. With no address it is an API key's."""

    day: date
    email: str | None
    terminal: str
    lines: int

    def counters(self) -> dict[str, int]:
        return {
            "coding_sessions": 1 + self.lines // 200,
            "lines_added": self.lines,
            "lines_removed": self.lines // 3,
            "commits": self.lines // 150,
            "pull_requests": self.lines // 600,
            "tool_accepts": self.lines // 20,
            "tool_rejects": self.lines // 90,
        }


@dataclass(kw_only=True, eq=False)
class Anthropic(Tenant):
    """With `priority_tier`, some use is of the tier that the cost report leaves out."""

    cursor = "page"

    priority_tier: bool = False

    def issue_key(self, secret: str) -> str:
        return f"sk-ant-admin01-{secret}"

    def generate(self, day: date, random: Random) -> list[Use | Coding]:
        demand = self.timeline.demand(day, random)

        def use(workspace: str | None, tier: str) -> Use:
            counters = {
                name: round(typical * demand * random.uniform(0.9, 1.1))
                for name, (_, typical, _) in COUNTERS.items()
            }
            return Use(day, workspace, MODELS[workspace][0], tier, counters)

        people = [
            email_address(n) for n in random.sample(range(PEOPLE), 7 if day.weekday() < 5 else 2)
        ]
        return [
            *(use(workspace, "standard") for workspace in MODELS),
            *([use(None, "priority")] if self.priority_tier else []),
            *(Coding(day, email, "vscode", random.randrange(1, 900)) for email in people[1:]),
            Coding(day, people[0], "vscode", 0),
            Coding(day, people[1].upper(), "tmux", 0),
            Coding(day, None, "non-interactive", 40),
        ]

    def books(self) -> Books:
        books = Books("USD")
        for row in self.entries():
            if isinstance(row, Use):
                for item, cents in row.charges():
                    key = CostKey(row.day, row.workspace_id, item["cost_type"], model=item["model"])
                    books.spend(key, cents / 100)
                for counter, quantity in row.counters.items():
                    metric = COUNTERS[counter][0]
                    books.count(
                        VolumeKey(row.day, row.workspace_id, metric, model=row.model), quantity
                    )
            else:
                email = (row.email or "anthropic:ci").lower()
                for metric, quantity in row.counters().items():
                    books.count(VolumeKey(row.day, None, metric, user_email=email), quantity)
                books.attend(row.day, email, engaged=row.lines > 0)
        return books

    def accepts(self, request: Request) -> bool:
        return self.key in (request.headers.get("x-api-key"), request.bearer)

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        kinds = {401: "authentication", 404: "not_found", 429: "rate_limit"}
        kind = f"{kinds.get(refusal.status, 'invalid_request')}_error"
        error = {"type": kind, "message": refusal.message}
        return Response(refusal.status, {"type": "error", "error": error})

    def throttle(self, retry_after: int) -> Response:
        response = self.refuse(Refusal(429, "", "Rate limit reached"))
        response.headers["retry-after"] = str(retry_after)
        return response

    def quota_headers(self, allowance: Allowance) -> dict[str, str]:
        resets_at = datetime.fromtimestamp(allowance.resets_at + 1, UTC)
        return {
            "anthropic-ratelimit-requests-remaining": str(allowance.remaining),
            "anthropic-ratelimit-requests-reset": _rfc3339(resets_at),
        }

    def routes(self) -> Routes:
        endpoints = {
            "cost_report": self._cost_report,
            "usage_report/messages": self._messages,
            "usage_report/claude_code": self._claude_code,
            "workspaces": self._workspaces,
        }
        return {("GET", f"/v1/organizations/{p}"): _versioned(e) for p, e in endpoints.items()}

    def _cost_report(self, request: Request) -> Json:
        by = request.choices("group_by[]", ["workspace_id", "description"])
        if "description" in by:
            by = [*by, "cost_type", "model", "token_type", "service_tier"]
        if _day(request, "starting_at") >= self.timeline.today:
            raise BadRequest("Invalid date range: it must hold a complete day")

        def results(uses: list[Use]) -> list[Json]:
            rows = [(item, {"amount": cents}) for use in uses for item, cents in use.charges()]
            return [
                r | {"amount": f"{r['amount']:f}", "currency": "USD"} for r in grouped(rows, by)
            ]

        return self._buckets(request, results)

    def _messages(self, request: Request) -> Json:
        dimensions = ["workspace_id", "model", "service_tier", "api_key_id", "context_window"]
        by = request.choices("group_by[]", dimensions)

        def results(uses: list[Use]) -> list[Json]:
            rows = [({d: use._asdict().get(d) for d in dimensions}, use.counters) for use in uses]
            return [_nested(row) for row in grouped(rows, by)]

        return self._buckets(request, results)

    def _buckets(self, request: Request, results: Callable[[list[Use]], list[Json]]) -> Json:
        request.choice("bucket_width", ["1d"])
        first, end = _day(request, "starting_at"), _day(request, "ending_at")
        if end <= first:
            raise BadRequest("Invalid date range: ending_at must be after starting_at")
        days = list(days_between(first, min(end - DAY, self.timeline.today)))
        page, onward = page_of(request, days, min(request.integer("limit", 7, 31), self.page_size))
        buckets = [
            {"starting_at": _rfc3339(midnight(day)), "ending_at": _rfc3339(midnight(day + DAY))}
            | {
                "results": results(
                    [row for row in self.ledger.get(day, []) if isinstance(row, Use)]
                )
            }
            for day in page
        ]
        return {"data": buckets, **onward}

    def _claude_code(self, request: Request) -> Json:
        if "starting_at" not in request.query:
            raise BadRequest("starting_at is required")
        day = request.day("starting_at", self.timeline.today)
        rows = [row for row in self.ledger.get(day, []) if isinstance(row, Coding)]
        size = min(request.integer("limit", 20, 1000), self.page_size)
        page, onward = page_of(request, rows, size)
        return {"data": [_coding_record(row) for row in page], **onward}

    def _workspaces(self, request: Request) -> Json:
        entries = [{"type": "workspace", "id": id_, "name": n} for id_, n in WORKSPACES.items()]
        size = min(request.integer("limit", 20, 1000), self.page_size)
        return listing(entries, request.query.get("after_id"), size)


def _versioned(endpoint: Callable[[Request], Json]) -> Callable[[Request], Json]:
    def answer(request: Request) -> Json:
        if "anthropic-version" not in request.headers:
            raise BadRequest("anthropic-version: header is required")
        return endpoint(request)

    return answer


def _coding_record(row: Coding) -> Json:
    person = {"type": "user_actor", "email_address": row.email}
    tokens = {
        "input": row.lines * 90,
        "output": row.lines * 30,
        "cache_read": 0,
        "cache_creation": 0,
    }
    estimate = {"currency": "USD", "amount": row.lines}
    model = {"model": "claude-sonnet-4-5", "tokens": tokens, "estimated_cost": estimate}
    counters = row.counters()
    accepts, rejects = counters["tool_accepts"], counters["tool_rejects"]
    return {
        "date": _rfc3339(midnight(row.day)),
        "actor": person if row.email else {"type": "api_actor", "api_key_name": "ci"},
        "terminal_type": row.terminal,
        "core_metrics": {
            "num_sessions": counters["coding_sessions"],
            "lines_of_code": {"added": row.lines, "removed": counters["lines_removed"]},
            "commits_by_claude_code": counters["commits"],
            "pull_requests_by_claude_code": counters["pull_requests"],
        },
        "tool_actions": {
            "edit_tool": {"accepted": accepts - accepts // 4, "rejected": rejects - rejects // 2},
            "write_tool": {"accepted": accepts // 4, "rejected": rejects // 2},
        },
        "model_breakdown": [model] if row.lines else [],
    }


def _nested(flat: Json) -> Json:
    row: Json = {}
    for name, value in flat.items():
        outer, _, inner = name.rpartition(".")
        (row.setdefault(outer, {}) if outer else row)[inner] = value
    return row


def _day(request: Request, name: str) -> date:
    try:
        moment = datetime.strptime(request.query[name], "%Y-%m-%dT%H:%M:%S%z")
    except (KeyError, ValueError):
        raise BadRequest(f"{name} must be an RFC 3339 time") from None
    return moment.astimezone(UTC).date()


def _rfc3339(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"
