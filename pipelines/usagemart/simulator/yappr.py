"""Yappr: a ledger of charges in US cents, under either of its two documented contracts."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from random import Random
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.messages import BadRequest, Refusal, Request, Response
from usagemart.simulator.tenant import Json, Routes, Tenant, random_uuid
from usagemart.simulator.timeline import DAY, LAST_MILLISECOND, midnight, moments

PRODUCTS = ("voice_call", "eval_run", "phone_number", "topup", "refund")
PARAMETERS = ("from", "to", "group_by", "product", "include_topups", "timezone")
GROUPINGS = ("day", "month", "total", "agent")
WORKSPACE_ZONE = "Asia/Jerusalem"
AGENT_NAMES = ("Front Desk", "Lead Qualifier", "Appointment Reminders", "Order Status", "Win-back")
AGENT_SHARES = (8, 5, 4, 2, 1)


class Charge(NamedTuple):
    at: datetime
    product: str
    cents: int
    agent_id: str | None = None


@dataclass(kw_only=True, eq=False)
class Yappr(Tenant):
    """With `scoped` false, the key lacks the `billing:read` scope.

    With `agent_limit`, the key is limited to that many agents, and the ledger is theirs alone.
    """

    contract: Literal["newer", "older"] = "newer"
    scoped: bool = True
    agent_limit: int | None = None

    def __post_init__(self) -> None:
        if self.contract not in ("newer", "older"):
            raise ValueError(f"unknown contract {self.contract!r}")
        self._newer = self.contract == "newer"
        random = self.random("agents")
        self.agents = {random_uuid(random): name for name in AGENT_NAMES}
        self.deleted_agents: set[str] = set()
        super().__post_init__()
        this_month = self.entries(self.timeline.today.replace(day=1))
        spend = sum(c.cents for c in this_month if c.product not in ("topup", "refund"))
        self.billing: Json = {
            "balance_cents": 96_450,
            "currency": "USD",
            "is_suspended": False,
            "monthly_budget_cents": 200_000,
            "monthly_spend_cents": spend,
            "monthly_budget_reached": False,
            "auto_topup_enabled": False,
            "auto_topup_amount_cents": 25_000,
            "low_balance_threshold_cents": 2_000,
        }

    def issue_key(self, secret: str) -> str:
        return f"ypr_live_{secret}"

    def generate(self, day: date, random: Random) -> list[Charge]:
        demand = self.timeline.demand(day, random)
        charges = [self._call(at, random) for at in moments(day, round(60 * demand), random)]
        if self.agent_limit is not None:
            return [c for c in charges if c.agent_id in list(self.agents)[: self.agent_limit]]
        deleted_agents_call = Charge(_noon(day), "voice_call", random.randint(30, 80))
        evaluations = [
            Charge(_noon(day), "eval_run", random.randint(35, 45)) for _ in range(round(5 * demand))
        ]
        occasional = [
            ("phone_number", 1_000, day.day == 1),
            ("topup", 25_000, day.weekday() == 0),
            ("refund", -750, day == self.timeline.ago(4)),
            ("adjustment", 125, day == self.timeline.ago(6) and self._newer),
        ]
        due = [
            Charge(_noon(day), product, cents) for product, cents, is_due in occasional if is_due
        ]
        return [*charges, deleted_agents_call, *evaluations, *due]

    def revised(self, day: date, random: Random) -> list[Charge]:
        """One agent's calls vanish, a charge grows, and a call arrives late."""
        charges = self.ledger[day]
        gone = next((charge.agent_id for charge in charges if charge.agent_id), "")
        kept = [charge for charge in charges if charge.agent_id != gone]
        if kept:
            kept[0] = kept[0]._replace(cents=kept[0].cents + random.randint(100, 200))
        late = random.choice([agent_id for agent_id in self.agents if agent_id != gone])
        return [*kept, self._call(_noon(day), random)._replace(agent_id=late)]

    def charge(self, day: date, product: str, cents: int) -> None:
        """Add a charge with no agent, under any product name."""
        self.ledger[day] = [*self.ledger.get(day, []), Charge(_noon(day), product, cents)]

    def _call(self, at: datetime, random: Random) -> Charge:
        [agent_id] = random.choices(list(self.agents), AGENT_SHARES)
        return Charge(at, "voice_call", random.randint(25, 95), agent_id)

    def books(self) -> Books:
        books = Books("USD")
        for at, product, cents, agent_id in self.entries():
            day, dollars = at.date(), Decimal(cents).scaleb(-2)
            if product == "topup":
                books.top_up(day, dollars)
            elif product == "refund" and self._newer:
                books.top_up(day, -abs(dollars))
            elif product == "voice_call":
                books.spend(CostKey(day, None, "voice", agent_id), dollars)
                books.count(VolumeKey(day, None, "calls", agent_id), 1)
            else:
                is_named = self._newer or product in PRODUCTS
                books.spend(CostKey(day, None, product if is_named else None), dollars)
                books.count(VolumeKey(day, None, "eval_runs"), int(product == "eval_run"))
                books.count(VolumeKey(day, None, "number_rentals"), int(product == "phone_number"))
        return books

    def accepts(self, request: Request) -> bool:
        return request.bearer == self.key

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        body: Json = {"error": refusal.message, "code": refusal.code}
        if refusal.status == 400:
            body["issues"] = [{"message": refusal.message}]
        return Response(refusal.status, body)

    def throttle(self, retry_after: int) -> Response:
        body = {"error": "Too many requests", "code": "RATE_LIMITED"}
        return Response(429, body, {"Retry-After": str(retry_after)})

    def routes(self) -> Routes:
        routes: Routes = {("GET", "/billing/consumption"): self._consumption}
        if self._newer:
            routes["GET", "/billing"] = self._balance
            routes["GET", "/billing/invoices"] = self._invoices
        return routes

    def _require_scope(self) -> None:
        if not self.scoped:
            raise Refusal(403, "INSUFFICIENT_SCOPE", "This key lacks the billing:read scope")

    def _balance(self, request: Request) -> Json:
        self._require_scope()
        if self.agent_limit is not None:
            raise Refusal(403, "API_KEY_AGENT_SCOPED", "This key is limited to some agents")
        return self.billing

    def _invoices(self, request: Request) -> Json:
        """One for each top-up and rent. A refund goes against the latest top-up before it."""
        self._balance(request)
        invoices: list[Json] = []
        for charge in self.entries():
            top_ups = [invoice for invoice in invoices if invoice["kind"] == "topup"]
            if charge.product == "refund" and top_ups:
                top_ups[-1]["refunded_cents"] += abs(charge.cents)
            elif charge.product in ("topup", "phone_number"):
                invoices.append(_invoice(len(invoices) + 1, charge))
        first = int(request.query.get("cursor", 0))
        end = first + request.integer("limit", 20, 100)
        cursor = str(end) if end < len(invoices) else None
        return {"invoices": invoices[first:end], "next_cursor": cursor}

    def _consumption(self, request: Request) -> Json:
        self._require_scope()
        if self._newer:
            _reject_stray_parameters(request)
        zone = _zone(request) if self._newer else UTC
        now = datetime.combine(self.timeline.today, datetime.now(UTC).timetz())
        start = _instant(request, "from", zone) or now - 30 * DAY
        end = _instant(request, "to", zone, covers_day=self._newer) or now
        if end < start:
            raise BadRequest("to must not be before from")
        group_by = request.choice("group_by", GROUPINGS, "day")
        groups = defaultdict(list)
        for charge in self._select(request, start, end):
            shown = (
                charge._replace(agent_id=None) if charge.agent_id in self.deleted_agents else charge
            )
            groups[_bucket(shown, group_by, zone), shown.product].append(shown)
        rows = [self._row(group_by, key[0], groups[key]) for key in sorted(groups)]
        echo = {"from": _iso(start), "to": _iso(end)}
        if self._newer:
            return {"range": echo | {"timezone": str(zone)}, "group_by": group_by, "data": rows}
        return {**echo, "group_by": group_by, "data": rows}

    def _select(self, request: Request, start: datetime, end: datetime) -> list[Charge]:
        products = set(PRODUCTS)
        if self._newer and request.query.get("product") not in (None, *PRODUCTS):
            products |= {"adjustment", *(charge.product for charge in self.entries())}
        product = request.choice("product", sorted(products))
        with_topups = request.choice("include_topups", ("true", "false")) == "true"
        return [
            charge
            for charge in self.entries(start.date(), end.date())
            if (start <= charge.at < end or (self._newer and charge.at == end))
            and product in ("", charge.product)
            and (with_topups or charge.product != "topup")
        ]

    def _row(self, group_by: str, bucket: str, charges: list[Charge]) -> Json:
        row: Json = {"total_amount_cents": sum(c.cents for c in charges), "count": len(charges)}
        if group_by in ("day", "month"):
            row["period"] = bucket
        if group_by == "agent":
            row["agent_id"] = bucket or None
        if self._newer:
            row["product"] = charges[0].product
            if group_by == "agent":
                row["agent_name"] = self.agents.get(bucket)
        return row


def _invoice(number: int, charge: Charge) -> Json:
    vat = abs(charge.cents) * 18 // 100
    return {
        "number": f"YP-{number:05}",
        "kind": charge.product,
        "status": "paid",
        "issued_at": _iso(charge.at),
        "paid_at": _iso(charge.at),
        "currency": "USD",
        "net_cents": abs(charge.cents),
        "vat_cents": vat,
        "total_cents": abs(charge.cents) + vat,
        "refunded_cents": 0,
    }


def _noon(day: date) -> datetime:
    return midnight(day) + timedelta(hours=12)


def _iso(instant: datetime) -> str:
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _bucket(charge: Charge, group_by: str, zone: tzinfo) -> str:
    day = str(charge.at.astimezone(zone).date())
    return {"day": day, "month": day[:7], "total": "", "agent": charge.agent_id or ""}[group_by]


def _reject_stray_parameters(request: Request) -> None:
    for name, value in request.query.items():
        if name not in PARAMETERS or not value.strip():
            raise BadRequest(f"Parameter {name} is unknown or blank")


def _zone(request: Request) -> tzinfo:
    try:
        return ZoneInfo(request.query.get("timezone", WORKSPACE_ZONE))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise BadRequest("timezone must be an IANA zone name") from None


def _instant(
    request: Request, name: str, zone: tzinfo, *, covers_day: bool = False
) -> datetime | None:
    """A bound in UTC. A bare date is that day's start in `zone`, or its end if it `covers_day`."""
    if (text := request.query.get(name)) is None:
        return None
    try:
        instant = datetime.fromisoformat(text)
        if covers_day and len(text) == len("YYYY-MM-DD"):
            instant += LAST_MILLISECOND
        return instant.replace(tzinfo=instant.tzinfo or zone).astimezone(UTC)
    except (ValueError, OverflowError):
        raise BadRequest(f"{name} must be an ISO 8601 date or time") from None
