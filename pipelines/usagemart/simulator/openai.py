"""OpenAI: an organization's cost by line item, and its usage by kind, in daily buckets."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from random import Random
from typing import NamedTuple

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.has_more import grouped, listing, page_of
from usagemart.simulator.messages import BadRequest, Refusal, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.quota import Allowance
from usagemart.simulator.tenant import Json, Routes, Tenant
from usagemart.simulator.timeline import DAY, days_between, midnight

PROJECTS = {"proj_assistant": "Support assistant", "proj_search": "Search", "proj_lab": "Lab"}
ARCHIVED = "proj_lab"
PEOPLE = 6
SERVICE_ACCOUNT = "user-service"
BY_USER = ("project_id", "user_id", "api_key_id")
BY_MODEL = (*BY_USER, "model")
# The unit of a line item's quantity, by the last word of its metric. Others have no quantity.
UNITS = {
    "tokens": "tokens",
    "images": "images",
    "characters": "characters",
    "seconds": "duration_seconds",
}


class Meter(NamedTuple):
    """A metric of the books: its field in the API, a typical day's use, and dollars a million."""

    field: str
    typical: int
    price: str = "0"


class Kind(NamedTuple):
    model: str | None
    dimensions: tuple[str, ...]
    meters: dict[str, Meter]


REQUESTS = {"model_requests": Meter("num_model_requests", 300)}
KINDS = {
    "completions": Kind(
        "gpt-5",
        (*BY_MODEL, "batch", "service_tier"),
        REQUESTS
        | {
            "input_tokens": Meter("input_uncached_tokens", 1_400_000, "1.25"),
            "cache_read_tokens": Meter("input_cached_tokens", 3_000_000, "0.125"),
            "cache_write_tokens": Meter("input_cache_write_tokens", 200_000, "1.5"),
            "output_tokens": Meter("output_tokens", 260_000, "10"),
        },
    ),
    "embeddings": Kind(
        "text-embedding-3-large",
        BY_MODEL,
        REQUESTS | {"input_tokens": Meter("input_tokens", 9_000_000, "0.13")},
    ),
    "moderations": Kind(
        "omni-moderation", BY_MODEL, REQUESTS | {"input_tokens": Meter("input_tokens", 80_000)}
    ),
    "images": Kind("gpt-image-1", BY_MODEL, REQUESTS | {"images": Meter("images", 40, "42000")}),
    "audio_speeches": Kind(
        "tts-1", BY_MODEL, REQUESTS | {"speech_characters": Meter("characters", 50_000, "15")}
    ),
    "audio_transcriptions": Kind(
        "whisper-1", BY_MODEL, REQUESTS | {"transcription_seconds": Meter("seconds", 7000, "100")}
    ),
    "web_search_calls": Kind(
        "gpt-5", BY_MODEL, {"web_searches": Meter("num_requests", 60, "10000")}
    ),
    "file_search_calls": Kind(None, BY_USER, {"file_searches": Meter("num_requests", 90, "2500")}),
    "code_interpreter_sessions": Kind(
        None, BY_USER[:1], {"code_interpreter_sessions": Meter("num_sessions", 12, "30000")}
    ),
    "vector_stores": Kind(
        None, BY_USER[:1], {"vector_store_byte_days": Meter("usage_bytes", 3 * 10**9, "0.0001")}
    ),
}


class Use(NamedTuple):
    day: date
    kind: str
    project_id: str
    user_id: str | None
    quantities: dict[str, int]

    def charges(self) -> Iterator[tuple[str, Decimal, str]]:
        """Yield each line item, with its dollars and its metric."""
        kind = KINDS[self.kind]
        for metric, quantity in self.quantities.items():
            if price := Decimal(kind.meters[metric].price):
                yield f"{kind.model or self.kind}, {metric}", quantity * price / 1_000_000, metric

    def figures(self) -> dict[str, int]:
        meters = KINDS[self.kind].meters
        figures = {meters[metric].field: quantity for metric, quantity in self.quantities.items()}
        if self.kind == "completions":
            figures["input_tokens"] = sum(n for name, n in figures.items() if "input" in name)
        if self.kind == "web_search_calls":
            # The completions that made the searches, which are counted there too.
            figures["num_model_requests"] = figures["num_requests"] // 2
        return figures


@dataclass(kw_only=True, eq=False)
class OpenAI(Tenant):
    """With `admin` false the key is a project's. `users` is the directory, by id.

    Cost by user and project together is refused for a range that starts before `combines_from`.
    """

    cursor = "page"

    admin: bool = True
    combines_from: date = date.min

    def __post_init__(self) -> None:
        self.users = {f"user-{number}": email_address(number * 2) for number in range(PEOPLE)}
        self._addresses = dict(self.users)
        super().__post_init__()

    def issue_key(self, secret: str) -> str:
        return f"sk-{'admin' if self.admin else 'proj'}-{secret}"

    def generate(self, day: date, random: Random) -> list[Use]:
        demand = self.timeline.demand(day, random)

        def use(kind: str, project: str, user: str | None, share: float) -> Use:
            quantities = {
                metric: round(meter.typical * demand * share * random.uniform(0.9, 1.1))
                for metric, meter in KINDS[kind].meters.items()
            }
            has_user = "user_id" in KINDS[kind].dimensions
            return Use(day, kind, project, user if has_user else None, quantities)

        people = random.sample(sorted(self._addresses), 4 if day.weekday() < 5 else 1)
        return [
            use("completions", "proj_assistant", SERVICE_ACCOUNT, 4),
            *(use("completions", ARCHIVED, person, 0.4) for person in people),
            *(use(kind, "proj_search", people[0], 1) for kind in list(KINDS)[1:]),
        ]

    def books(self) -> Books:
        """Where users and projects come apart, these hold for a load with no teams."""
        books = Books("USD")
        projects, users = defaultdict(set), defaultdict(set)
        for use in self.entries():
            for line_item, _, _ in use.charges():
                projects[use.day, line_item].add(use.project_id)
                users[use.day, line_item].add(use.user_id)
        for use in self.entries():
            model, email = KINDS[use.kind].model, self._addresses.get(use.user_id)
            for line_item, dollars, _ in use.charges():
                item = use.day, line_item
                is_told = use.day >= self.combines_from or 1 in map(
                    len, (projects[item], users[item])
                )
                spender = email if is_told else None
                books.spend(
                    CostKey(use.day, use.project_id, line_item, None, model, spender), dollars
                )
            for metric, quantity in use.quantities.items():
                books.count(
                    VolumeKey(use.day, use.project_id, metric, None, model, email), quantity
                )
            if email:
                books.attend(use.day, email, engaged=True)
        return books

    def accepts(self, request: Request) -> bool:
        return request.bearer == self.key

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        error = {"message": refusal.message, "type": "invalid_request_error", "param": None}
        return Response(refusal.status, {"error": error | {"code": refusal.code.lower()}})

    def throttle(self, retry_after: int) -> Response:
        response = self.refuse(Refusal(429, "RATE_LIMIT_EXCEEDED", "Rate limit reached"))
        response.headers["retry-after"] = str(retry_after)
        return response

    def quota_headers(self, allowance: Allowance) -> dict[str, str]:
        return {
            "x-ratelimit-remaining-requests": str(allowance.remaining),
            "x-ratelimit-reset-requests": "{}m{}s".format(*divmod(allowance.retry_after, 60)),
        }

    def routes(self) -> Routes:
        endpoints: dict[str, Callable[[Request], Json]] = {
            "costs": self._costs,
            "users": self._users,
            "projects/proj_assistant/service_accounts": lambda request: self._listing(
                request, [{"id": SERVICE_ACCOUNT, "name": "Nightly jobs"}]
            ),
            "projects": self._projects,
            **{f"usage/{kind}": partial(self._usage, kind) for kind in KINDS},
        }
        return {
            ("GET", f"/v1/organization/{path}"): endpoint if self.admin else _forbidden
            for path, endpoint in endpoints.items()
        }

    def _costs(self, request: Request) -> Json:
        by = _group_by(request, (*BY_USER, "line_item"))
        if {"project_id", "user_id"} <= {*by} and _day(request, "start_time") < self.combines_from:
            raise BadRequest("user_id cannot be combined with project_id for this range")
        if "line_item" in by:
            by += ["model", "quantity_unit"]

        def results(day: date) -> list[Json]:
            rows = [
                (
                    {
                        "project_id": use.project_id,
                        "user_id": use.user_id,
                        "line_item": item,
                        "quantity_unit": UNITS.get(metric.split("_")[-1]),
                        "model": KINDS[use.kind].model,
                    },
                    {"amount": dollars, "quantity": use.quantities[metric]},
                )
                for use in self.ledger.get(day, [])
                for item, dollars, metric in use.charges()
            ]
            # The value comes as a number or as text.
            spell = str if day.day % 2 else Decimal
            return [
                row
                | {"object": "organization.costs.result", "api_key_id": None}
                | {"amount": {"value": spell(row["amount"]), "currency": "usd"}}
                | {"quantity": row["quantity"] if row["quantity_unit"] else None}
                for row in grouped(rows, by)
            ]

        return self._buckets(request, 180, results)

    def _usage(self, kind: str, request: Request) -> Json:
        model, dimensions, _ = KINDS[kind]
        by = _group_by(request, dimensions)
        name = kind.replace("_search_calls", "_searches")

        def results(day: date) -> list[Json]:
            rows = [
                ({d: (use._asdict() | {"model": model}).get(d) for d in dimensions}, use.figures())
                for use in self.ledger.get(day, [])
                if use.kind == kind
            ]
            return [{"object": f"organization.usage.{name}.result", **r} for r in grouped(rows, by)]

        return self._buckets(request, 31, results)

    def _buckets(self, request: Request, most: int, results: Callable[[date], list[Json]]) -> Json:
        request.choice("bucket_width", ["1d"])
        first = _day(request, "start_time")
        end = (
            _day(request, "end_time") if "end_time" in request.query else self.timeline.today + DAY
        )
        if end <= first:
            raise BadRequest("end_time must be after start_time")
        days = list(days_between(first, min(end - DAY, self.timeline.today)))
        page, onward = page_of(
            request, days, min(request.integer("limit", 7, most), self.page_size)
        )
        buckets = [
            {"object": "bucket", "start_time": _epoch(day), "end_time": _epoch(day + DAY)}
            | {"results": results(day)}
            for day in page
        ]
        return {"object": "page", "data": buckets, **onward}

    def _users(self, request: Request) -> Json:
        fixed = {"object": "organization.user", "role": "reader", "added_at": 1_700_000_000}
        users = [fixed | {"id": id_, "email": email.title()} for id_, email in self.users.items()]
        return self._listing(request, users)

    def _projects(self, request: Request) -> Json:
        is_all = request.choice("include_archived", ["true", "false"]) == "true"
        fixed = {"object": "organization.project", "created_at": 1_700_000_000}
        projects = [
            fixed | {"id": id_, "name": name, "status": "archived" if id_ == ARCHIVED else "active"}
            for id_, name in PROJECTS.items()
            if is_all or id_ != ARCHIVED
        ]
        return self._listing(request, projects)

    def _listing(self, request: Request, entries: list[Json]) -> Json:
        size = min(request.integer("limit", 20, 100), self.page_size)
        return {"object": "list", **listing(entries, request.query.get("after"), size)}


def _forbidden(request: Request) -> Json:
    raise Refusal(403, "INSUFFICIENT_PERMISSIONS", "Missing scopes: api.usage.read")


def _group_by(request: Request, options: tuple[str, ...]) -> list[str]:
    """The spec spells a list as a repeated name, and the SDK adds brackets to it."""
    return request.choices("group_by", options) + request.choices("group_by[]", options)


def _day(request: Request, name: str) -> date:
    seconds = request.integer(name, 0, 2**32)
    if seconds % 86_400:
        raise BadRequest(f"{name} is not midnight. OpenAI would answer with part of a day")
    return datetime.fromtimestamp(seconds, UTC).date()


def _epoch(day: date) -> int:
    return int(midnight(day).timestamp())
