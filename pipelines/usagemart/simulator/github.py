"""GitHub: billed usage by SKU and cost center, Copilot's seats, and reports behind signed links."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.messages import BadRequest, NotFound, Refusal, Request, Response
from usagemart.simulator.people import email_address
from usagemart.simulator.tenant import Json, Routes, Tenant
from usagemart.simulator.timeline import month_of


class Sku(NamedTuple):
    """As the API spells it, with its product and metric in the books."""

    name: str
    unit: str
    price: Decimal
    product: str
    metric: str | None


MINUTES = Sku("Actions Linux", "Minutes", Decimal("0.008"), "actions_linux", "actions_minutes")
SEAT = Sku("Copilot Business", "UserMonths", Decimal(19), "copilot_for_business", None)
CREDITS = Sku("Copilot AI Credits", "AICredits", Decimal("0.01"), "copilot_ai_credit", "ai_credits")
REQUESTS = Sku(
    "Copilot Premium Request",
    "Requests",
    Decimal("0.04"),
    "copilot_premium_request",
    "premium_requests",
)
FIRST_DAY_OF_CREDITS = date(2026, 6, 1)
FIRST_DAY_OF_REPORTS = date(2025, 10, 10)
# An enterprise's cost centers by id, with their names and states.
COST_CENTERS = {"cc-1": ("Platform", "active"), "cc-2": ("Labs", "deleted")}
# The last two never use their seats.
SEATS = 8
COUNTERS = {
    "user_initiated_interaction_count": "agent_prompts",
    "code_generation_activity_count": "code_suggestions",
    "code_acceptance_activity_count": "code_accepts",
    "loc_added_sum": "lines_added",
    "loc_deleted_sum": "lines_removed",
}


class Charge(NamedTuple):
    day: date
    organization: str
    cost_center: str | None
    sku: Sku
    quantity: Decimal
    included: Decimal = Decimal()

    def amounts(self) -> dict[str, Decimal]:
        gross, discount = self.quantity * self.sku.price, self.included * self.sku.price
        return {"grossAmount": gross, "discountAmount": discount, "netAmount": gross - discount}


class Coding(NamedTuple):
    day: date
    person: int
    counters: dict[str, int]


@dataclass(kw_only=True, eq=False)
class GitHub(Tenant):
    """An organization, or with `is_enterprise` an enterprise that has one and cost centers.

    With `within`, it is that enterprise's organization, and shows the same use. A token that is
    `billing_only` is refused Copilot's endpoints. `unreported` days have no report of Copilot.
    """

    is_enterprise: bool = False
    within: "GitHub | None" = None
    billing_only: bool = False
    unreported: set[date] = field(default_factory=set)

    @property
    def organization(self) -> str:
        return self.within.organization if self.within else f"example-{self.account}"

    def settings(self) -> dict[str, str]:
        kind = "enterprise" if self.is_enterprise else "organization"
        return {"api_key": self.key, kind: self.organization}

    def issue_key(self, secret: str) -> str:
        return f"ghp_{secret}"

    def login(self, person: int) -> str:
        """Each organization has staff of its own."""
        suffix = self.organization.removeprefix("example").removesuffix("-default")
        return email_address(person).partition("@")[0].replace(".", "-").title() + suffix

    def generate(self, day: date, random: Random) -> list[Charge | Coding]:
        if self.within:
            return [
                row._replace(cost_center=None) if isinstance(row, Charge) else row
                for row in self.within.ledger[day]
                if isinstance(row, Coding) or row.organization
            ]
        demand, name = self.timeline.demand(day, random), self.organization
        first, second = COST_CENTERS if self.is_enterprise else (None, None)
        ai = CREDITS if day >= FIRST_DAY_OF_CREDITS else REQUESTS
        used = round(Decimal(6 * demand) / ai.price, 3)
        seats = round(Decimal(SEATS) / month_of(day)[1].day, 9)
        people = random.sample(range(SEATS - 2), 4 if day.weekday() < 5 else 2)
        # The first only saw suggestions, and the second accepted some without a prompt.
        scales = [(0, 1, 0, 0, 0), (0, 4, 1, 9, 2), (1, 4, 1, 9, 2), (2, 3, 1, 7, 3)]
        return [
            Charge(day, name, None, MINUTES, Decimal(round(300 * demand)), Decimal(60)),
            Charge(day, name, None, MINUTES, Decimal(round(200 * demand))),
            Charge(day, name, first, SEAT, seats),
            Charge(day, name, second, ai, used, round(used / 2, 3)),
            *([Charge(day, "", None, SEAT, seats)] if self.is_enterprise else []),
            *(
                Coding(day, person, {c: k * size for c, k in zip(COUNTERS, scale, strict=True)})
                for person, scale in zip(people, scales, strict=False)
                for size in [random.randrange(1, 40)]
            ),
        ]

    def books(self) -> Books:
        """An organization `within` an enterprise has none: its use is in the enterprise's."""
        books = Books("USD")
        for row in [] if self.within else self.entries():
            if isinstance(row, Charge):
                center = row.cost_center and COST_CENTERS[row.cost_center][0]
                project = center or row.organization or None
                key = CostKey(row.day, project, row.sku.product)
                books.spend(key, (row.quantity - row.included) * row.sku.price)
                books.spend(key, row.included * row.sku.price, billed=False)
                if row.sku.metric:
                    books.count(VolumeKey(row.day, project, row.sku.metric), row.quantity)
            elif self._has_report(row.day) and not self.billing_only:
                who = f"github:{self.login(row.person).lower()}"
                for counter, quantity in row.counters.items():
                    books.count(
                        VolumeKey(row.day, None, COUNTERS[counter], user_email=who), quantity
                    )
                books.attend(row.day, who, engaged=row.counters["loc_added_sum"] > 0)
        return books

    def accepts(self, request: Request) -> bool:
        if request.path == "/signed/users.ndjson":
            return request.query.get("sig") == self._signature
        return request.bearer == self.key

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        return Response(refusal.status, {"message": refusal.message, "status": str(refusal.status)})

    def throttle(self, retry_after: int) -> Response:
        response = self.refuse(Refusal(429, "", "You have exceeded a secondary rate limit"))
        response.headers["retry-after"] = str(retry_after)
        return response

    def routes(self) -> Routes:
        kinds = ("enterprises", "enterprises") if self.is_enterprise else ("organizations", "orgs")
        billing = f"/{kinds[0]}/{self.organization}/settings/billing"
        copilot = f"/{kinds[1]}/{self.organization}/copilot"
        routes: Routes = {
            ("GET", f"{billing}/usage"): self._usage,
            ("GET", f"{billing}/usage/summary"): self._summary,
            ("GET", f"{copilot}/billing/seats"): self._seats,
            ("GET", f"{copilot}/metrics/reports/users-1-day"): self._report,
            ("GET", "/signed/users.ndjson"): self._download,
        }
        if self.is_enterprise:
            centers = [{"id": i, "name": n, "state": s} for i, (n, s) in COST_CENTERS.items()]
            routes["GET", f"{billing}/cost-centers"] = lambda _: {"costCenters": centers}
        return routes

    @property
    def _signature(self) -> str:
        return self.random("signature").randbytes(8).hex()

    def _charges(self, request: Request) -> Iterator[Charge]:
        today = self.timeline.today
        year, month = request.integer("year", today.year, 9999), request.integer("month", 1, 12)
        if not {"month", "day"} <= request.query.keys():
            raise BadRequest("the simulator serves one day at a time")
        day = date(year, month, request.integer("day", 1, month_of(date(year, month, 1))[1].day))
        rows = self.ledger.get(day, []) if (today - day).days <= 730 else []
        return (row for row in rows if isinstance(row, Charge))

    def _usage(self, request: Request) -> Json:
        center = (
            request.choice("cost_center_id", COST_CENTERS if self.is_enterprise else []) or None
        )
        items = [
            {"date": f"{row.day}T{hour:02}:12:28Z", **_named(row.sku), "quantity": row.quantity}
            | {**row.amounts(), "organizationName": row.organization, "repositoryName": ""}
            for hour, row in enumerate(self._charges(request))
            if row.cost_center == center
        ]
        return {"usageItems": items}

    def _summary(self, request: Request) -> Json:
        totals: dict[Sku, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        for row in self._charges(request):
            for name, amount in (row.amounts() | {"grossQuantity": row.quantity}).items():
                totals[row.sku][name] += amount
        return {
            "timePeriod": {name: int(value) for name, value in request.query.items()},
            "usageItems": [_named(sku) | amounts for sku, amounts in totals.items()],
        }

    def _seats(self, request: Request) -> Response:
        self._need_copilot_rights()
        held = [] if self.idle else list(range(SEATS))
        # An enterprise lists a person for each team that grants the seat.
        listed = held + held[:1] if self.is_enterprise else held
        page = request.integer("page", 1, 10_000)
        size = min(request.integer("per_page", 50, 100), self.page_size)
        seats = [
            {
                "assignee": {
                    "login": self.login(n),
                    "id": self._id(n),
                    "url": "https://example.com",
                },
                "organization": {"login": self.organization, "id": 1},
                "plan_type": "business",
                "created_at": "2025-01-06T09:00:00+01:00",
                "pending_cancellation_date": None,
            }
            for n in listed[(page - 1) * size : page * size]
        ]
        onward = f"http://{request.headers['Host']}{request.path}?per_page={size}&page={page + 1}"
        headers = {"Link": f'<{onward}>; rel="next"'} if page * size < len(listed) else {}
        return Response(200, {"total_seats": len(held), "seats": seats}, headers)

    def _report(self, request: Request) -> Json | Response:
        self._need_copilot_rights()
        day = request.day("day", date.min)
        if not self._has_report(day):
            if self.is_enterprise:
                raise NotFound("The report")
            return Response(204)
        link = f"http://{request.headers['Host']}/signed/users.ndjson"
        links = [f"{link}?day={day}&sig={self._signature}"] if self.ledger.get(day) else []
        return {"download_links": links, "report_day": day}

    def _download(self, request: Request) -> Response:
        if "Authorization" in request.headers:
            raise BadRequest("a signed link takes no Authorization header")
        rows = [
            {"day": row.day, "user_id": self._id(row.person), "user_login": self.login(row.person)}
            | {**row.counters, "totals_by_ide": [{"ide": "vscode", **row.counters}]}
            for row in self.ledger.get(request.day("day", date.min), [])
            if isinstance(row, Coding)
        ]
        return Response(200, b"".join(Response(200, row).content()[0] + b"\n" for row in rows))

    def _id(self, person: int) -> int:
        return Random(self.login(person)).getrandbits(30)

    def _has_report(self, day: date) -> bool:
        oldest = max(FIRST_DAY_OF_REPORTS, self.timeline.ago(365))
        return oldest <= day <= self.timeline.today and day not in self.unreported

    def _need_copilot_rights(self) -> None:
        if self.billing_only:
            raise Refusal(403, "", "Resource not accessible by personal access token")


def _named(sku: Sku) -> Json:
    product = sku.name.split()[0].lower()
    return {"product": product, "sku": sku.name, "unitType": sku.unit, "pricePerUnit": sku.price}
