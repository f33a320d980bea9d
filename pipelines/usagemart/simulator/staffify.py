"""Staffify: voice agents and SMS, reported as daily aggregates in euros."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.messages import BadRequest, NotFound, Refusal, Request, Response
from usagemart.simulator.tenant import Json, Routes, Tenant
from usagemart.simulator.timeline import DAY, days_between

MAX_DAYS = 366
TOP_AGENTS = 20
AGENTS_PER_PAGE = 10
MINUTE_PRICE = Decimal("0.15")
SMS_PRICE = Decimal("0.05")
AGENT_NAMES = [
    f"{desk} {region}"
    for desk in ("Support", "Bookings", "Sales", "Billing", "Renewals", "Surveys")
    for region in ("UK", "Germany", "France", "Benelux")
]
PROJECT_NAMES = ("Customer Care", "Outbound", "Partners", "Pilots")
COSTS = ("total_cost", "call_cost", "recording_cost", "transfer_cost", "llm_discount")
OUTCOMES = ("completed_calls", "failed_calls", "missed_calls", "transferred_calls")
BUCKETS: dict[str, Callable[[date], date]] = {
    "day": lambda day: day,
    "week": lambda day: day - day.weekday() * DAY,
    "month": lambda day: day.replace(day=1),
}


class Agent(NamedTuple):
    id: str
    name: str
    project: str | None


class Use(NamedTuple):
    """A day's calls by one agent, or its text messages, in one project.

    `project` is None under a project key, and for a project that has been deleted.
    """

    day: date
    project: str | None
    agent_id: str | None = None
    calls: int = 0
    completed_calls: int = 0
    failed_calls: int = 0
    missed_calls: int = 0
    transferred_calls: int = 0
    minutes: Decimal = Decimal()
    total_cost: Decimal = Decimal()
    call_cost: Decimal = Decimal()
    recording_cost: Decimal = Decimal()
    transfer_cost: Decimal = Decimal()
    llm_discount: Decimal = Decimal()
    sms_count: int = 0
    sms_cost: Decimal = Decimal()


@dataclass(kw_only=True, eq=False)
class Staffify(Tenant):
    """With `projects` above 0 the key is an organization's; otherwise it is one project's.

    To delete a project or an agent, take it out of `project_names` or `agents`. Its use stays in
    the totals, and in the books.
    """

    cursor = "after"

    projects: int = 0
    lists_agents: bool = True
    page_size: int = AGENTS_PER_PAGE
    lists_projects: bool = True
    idle_rows: bool = False

    def __post_init__(self) -> None:
        random = self.random("directory")
        self.project_names = {
            f"proj_{random.randbytes(4).hex()}": _project_name(n) for n in range(self.projects)
        }
        self._homes: list[str | None] = [*self.project_names] or [None]
        self.agents = [
            Agent(f"agent_{random.randbytes(4).hex()}", name, self._homes[n % len(self._homes)])
            for n, name in enumerate(AGENT_NAMES)
        ]
        super().__post_init__()
        week = list(self.entries(self.timeline.ago(6)))
        weekly_spend = sum((use.total_cost + use.sms_cost for use in week), Decimal())
        self.credits: Json = {
            "balance": round(weekly_spend * 12 / min(self.timeline.days, 7), 2) or Decimal(50),
            "tier": "payg",
            "rate_per_minute": MINUTE_PRICE,
            "is_paused": False,
            "concurrent_limit": 10,
            "credits_expire_at": None,
            "updated_at": f"{self.timeline.today}T00:00:00.000Z",
        }

    def issue_key(self, secret: str) -> str:
        return f"sfy_{'org' if self.projects else 'live'}_{secret}"

    def generate(self, day: date, random: Random) -> list[Use]:
        demand = self.timeline.demand(day, random)

        def about(typical: float) -> int:
            return int(typical * demand * random.uniform(0.85, 1.15) + random.random())

        uses = [
            _calls(day, agent.project, agent.id, about(44 / rank), random)
            for rank, agent in enumerate(self.agents, start=1)
        ]
        for project in self._homes:
            uses.append(_calls(day, project, None, 1 + about(2), random))
            texts = about(140 / len(self._homes))
            uses.append(Use(day, project, sms_count=texts, sms_cost=texts * SMS_PRICE))
        if self.projects:
            uses.append(_calls(day, None, None, 1 + about(1), random))
        return [use for use in uses if use.calls or use.sms_count]

    def revised(self, day: date, random: Random) -> list[Use]:
        uses = list(self.ledger[day])
        busy = {use.agent_id for use in uses}
        late = random.choice(
            [agent for agent in self.agents if agent.id not in busy] or self.agents
        )
        if len(uses) > 1:
            del uses[1]
        if uses:
            first = uses[0]
            uses[0] = _calls(day, first.project, first.agent_id, first.calls + 7, random)
        return [*uses, _calls(day, late.project, late.id, random.randint(2, 6), random)]

    def books(self) -> Books:
        books = Books("EUR")
        for use in self.entries():
            project = use.project if self.lists_projects else None
            books.spend(CostKey(use.day, project, "voice", use.agent_id), use.total_cost)
            books.spend(CostKey(use.day, project, "sms"), use.sms_cost)
            books.count(VolumeKey(use.day, project, "calls", use.agent_id), use.calls)
            books.count(VolumeKey(use.day, project, "call_minutes", use.agent_id), use.minutes)
            books.count(VolumeKey(use.day, project, "sms"), use.sms_count)
        return books

    def outcomes(self) -> dict[date, dict[str, int]]:
        """How the calls of each calendar month ended, by the month's first day."""
        months = defaultdict(list)
        for use in self.entries():
            months[use.day.replace(day=1)].append(use)
        return {
            month: {"total_calls": sum(use.calls for use in uses), **_totals(uses, *OUTCOMES)}
            for month, uses in months.items()
        }

    def accepts(self, request: Request) -> bool:
        return self.key in (request.bearer, request.headers.get("X-Api-Key"))

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        if refusal.status == 400:
            return Response(400, {"code": refusal.code, "message": refusal.message, "details": []})
        return Response(refusal.status, {"error": refusal.message, "code": refusal.code})

    def throttle(self, retry_after: int) -> Response:
        body = {"error": "Too many requests", "code": "RATE_LIMITED", "retryAfter": retry_after}
        return Response(429, body)

    def routes(self) -> Routes:
        routes: Routes = {
            ("GET", "/v1/usage"): self._usage,
            ("GET", "/v1/credits"): lambda _: self.credits,
        }
        if self.lists_agents:
            routes["GET", "/v1/agents"] = self._agents
        if self.lists_projects:
            routes["GET", "/v1/org/projects"] = self._projects
        return routes

    def _usage(self, request: Request) -> Json:
        first = request.day("from", self.timeline.ago(30))
        last = request.day("to", self.timeline.today)
        if not 0 <= (last - first).days < MAX_DAYS:
            raise BadRequest(f"from and to must be in order and span at most {MAX_DAYS} days")
        granularity = request.choice("granularity", BUCKETS, "day")
        project, agent_id = self._project(request), request.query.get("agent_id")
        if agent_id not in (None, *(agent.id for agent in self.agents)):
            raise NotFound(f"Agent {agent_id}")
        uses = [
            use
            for use in self.entries(first, last)
            if project in (None, use.project) and agent_id in (None, use.agent_id)
        ]
        bucket_of = BUCKETS[granularity]
        buckets: dict[date, list[Use]] = {bucket_of(day): [] for day in days_between(first, last)}
        for use in uses:
            buckets[bucket_of(use.day)].append(use)
        body = {
            "from": str(first),
            "to": str(last),
            "granularity": granularity,
            "summary": _summary(uses),
            "timeseries": [
                _point(day, group) for day, group in buckets.items() if group or self.idle_rows
            ],
        }
        if request.choice("breakdown", ["agent"]):
            body["by_agent"] = self._top_agents(uses)
        return body

    def _top_agents(self, uses: list[Use]) -> list[Json]:
        rows = [
            {"agent_id": agent.id, "agent_name": agent.name}
            | _totals(own, "calls", "minutes", "total_cost", "completed_calls")
            for agent in self.agents
            if (own := [use for use in uses if use.agent_id == agent.id])
        ]
        return sorted(rows, key=lambda row: row["calls"], reverse=True)[:TOP_AGENTS]

    def _agents(self, request: Request) -> Json:
        project = self._project(request)
        agents = [agent for agent in self.agents if project in (None, agent.project)]
        if (after := request.query.get("after")) is not None:
            ids = [agent.id for agent in agents]
            if after not in ids:
                raise BadRequest("after is not a cursor from this listing")
            agents = agents[ids.index(after) + 1 :]
        page = agents[: min(request.integer("limit", AGENTS_PER_PAGE, 1000), self.page_size)]
        return {
            "agents": [{"public_id": agent.id, "name": agent.name} for agent in page],
            "next_cursor": page[-1].id if len(agents) > len(page) else None,
        }

    def _projects(self, request: Request) -> Json:
        if not self.projects:
            raise Refusal(403, "FORBIDDEN", "This endpoint needs an organization key")
        return {"projects": [{"id": id, "name": name} for id, name in self.project_names.items()]}

    def _project(self, request: Request) -> str | None:
        """The one project an organization key asks about, if it names one."""
        project = request.headers.get("X-Project-Id") if self.projects else None
        if project is not None and project not in self.project_names:
            raise NotFound(f"Project {project}")
        return project


def _project_name(number: int) -> str:
    return PROJECT_NAMES[number] if number < len(PROJECT_NAMES) else f"Project {number + 1}"


def _calls(day: date, project: str | None, agent_id: str | None, calls: int, random: Random) -> Use:
    """Like the vendor's own samples, the cost components do not add up to `total_cost`."""
    failed, missed = int(calls * 0.02 + random.random()), int(calls * 0.05 + random.random())
    if failed + missed >= calls:
        failed = missed = 0
    completed = calls - failed - missed
    transferred = int(completed * 0.06 + random.random())
    minutes = Decimal(completed * random.randint(19, 25)) / 10
    call_cost = round(minutes * MINUTE_PRICE, 2)
    return Use(
        day,
        project,
        agent_id,
        calls=calls,
        completed_calls=completed,
        failed_calls=failed,
        missed_calls=missed,
        transferred_calls=transferred,
        minutes=minutes,
        total_cost=call_cost + completed * Decimal("0.03"),
        call_cost=call_cost,
        recording_cost=completed * Decimal("0.02"),
        transfer_cost=transferred * Decimal("0.27"),
        llm_discount=completed * Decimal("-0.01"),
    )


def _totals(uses: list[Use], *names: str) -> Json:
    return {name: sum(getattr(use, name) for use in uses) for name in names}


def _measures(uses: list[Use]) -> Json:
    """The figures that the summary and the time series name alike."""
    completed = sum(use.completed_calls for use in uses)
    seconds = sum((use.minutes * 60 for use in uses), Decimal())
    average = round(seconds / completed, 1) if completed else 0
    return _totals(uses, *COSTS, "sms_count", "sms_cost") | {"avg_duration_seconds": average}


def _point(day: date, uses: list[Use]) -> Json:
    return {"date": str(day), **_totals(uses, "calls", "minutes"), **_measures(uses)}


def _summary(uses: list[Use]) -> Json:
    return {
        "total_calls": sum(use.calls for use in uses),
        "total_minutes": sum(use.minutes for use in uses),
        **_measures(uses),
        "grand_total_cost": sum(use.total_cost + use.sms_cost for use in uses),
        **_totals(uses, *OUTCOMES),
    }
