"""Zyphr: notification volumes against plan limits, with no incurred cost.

The vendor publishes no shape for some endpoints and no columns for its CSV exports. Those answer
with `made_up` names here, so that nothing comes to depend on them unnoticed.
"""

import csv
import io
from base64 import urlsafe_b64encode
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from random import Random
from typing import Literal, NamedTuple
from uuid import uuid4

import msgspec

from usagemart.simulator.books import Books, VolumeKey
from usagemart.simulator.messages import BadRequest, Refusal, Request, Response
from usagemart.simulator.tenant import Json, Routes, Tenant
from usagemart.simulator.timeline import DAY, days_between, midnight, month_of, trend

MAX_DAYS = 90
METRICS = {"emails": "emails", "push": "push", "sms": "sms", "auth": "auth_events"}
TYPICAL_DAY = {"emails": 160_000, "push": 42_000, "sms": 900, "auth": 11_000}
LIMIT_TO_TYPICAL_USE = {"emails": 0.8, "push": 3.0, "sms": 1.7, "auth": 2.2}
OVERAGE_PRICES = {"emails": Decimal("0.001"), "push": Decimal("0.0005")}
ALERT_LEVELS = {100: "overage", 95: "critical", 80: "warning", 50: "info"}
APPLICATIONS = (
    ("app_web", "Web App", 31_200),
    ("app_mobile", "Mobile App", 19_800),
    ("app_partners", "Partner Portal", 2_400),
)


class Sends(NamedTuple):
    day: date
    counts: dict[str, int]


@dataclass(kw_only=True, eq=False)
class Zyphr(Tenant):
    """A key is accepted only in `X-API-Key`, and a JWT only as a Bearer token.

    Set `as_of` to an earlier day, and all but the daily figures are as they stood at its end.
    """

    credential: Literal["key", "jwt", "expired_jwt"] = "key"
    plan: str = "enterprise"
    # The day of the month on which a billing period starts; in a shorter month, the last.
    billing_day: int = 1

    def __post_init__(self) -> None:
        if self.credential not in ("key", "jwt", "expired_jwt"):
            raise ValueError(f"unknown credential {self.credential!r}")
        if not 1 <= self.billing_day <= 31:
            raise ValueError("billing_day must be from 1 to 31")
        super().__post_init__()
        self.as_of = self.timeline.today
        self.period = None
        # The owner's other accounts, as rows of /user-aggregate.
        self.linked: list[Json] = []
        self.reconciled = 0
        self.total_mau = 0 if self.idle else 41_500
        self.applications: list[Json] = [
            {"app_id": app_id, "name": name, "mau": 0 if self.idle else mau}
            for app_id, name, mau in APPLICATIONS
        ]
        month = sum(trend(day) for day in days_between(*self.period))
        self.limits = {
            metric: int(round(TYPICAL_DAY[metric] * month * share, -4))
            for metric, share in LIMIT_TO_TYPICAL_USE.items()
        } | {"mau": 100_000}

    @property
    def period(self) -> tuple[date, date]:
        """The first and last day of the billing period that holds `as_of`.

        Set it for a period that is out of step, such as one that a change of plan starts.
        """
        return self._period or self.period_of(self.as_of)

    @period.setter
    def period(self, period: tuple[date, date] | None) -> None:
        self._period = period

    def period_of(self, day: date) -> tuple[date, date]:
        first, last = month_of(day)
        months = [month_of(first - DAY), (first, last), month_of(last + DAY)]
        before, start, after = (
            end.replace(day=min(self.billing_day, end.day)) for _, end in months
        )
        return (start, after - DAY) if start <= day else (before, start - DAY)

    def issue_key(self, secret: str) -> str:
        if self.credential == "key":
            return f"zy_live_{secret}"
        days = (self.timeline.today, datetime.now(UTC).date())
        expiry = max(days) + 30 * DAY if self.credential == "jwt" else min(days) - DAY
        claims = {"sub": f"user_{secret[:8]}", "exp": int(midnight(expiry).timestamp())}
        parts = map(msgspec.json.encode, ({"alg": "HS256", "typ": "JWT"}, claims, secret))
        return ".".join(urlsafe_b64encode(part).decode().rstrip("=") for part in parts)

    def generate(self, day: date, random: Random) -> list[Sends]:
        demand = self.timeline.demand(day, random)
        counts = {
            metric: round(typical * demand * random.uniform(0.96, 1.04))
            for metric, typical in TYPICAL_DAY.items()
        }
        return [Sends(day, counts)]

    def revised(self, day: date, random: Random) -> list[Sends]:
        counts = self._used(day, day)
        return [Sends(day, {name: n + random.randint(1, 99) for name, n in counts.items()})]

    def books(self) -> Books:
        books = Books("USD")
        for day, counts in self.entries():
            for name, metric in METRICS.items():
                books.count(VolumeKey(day, None, metric), counts[name])
        return books

    def accepts(self, request: Request) -> bool:
        if self.credential == "key":
            return request.headers.get("X-API-Key") == self.key
        return self.credential == "jwt" and request.bearer == self.key

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        return _error(refusal, {})

    def throttle(self, retry_after: int) -> Response:
        refusal = Refusal(429, "RATE_LIMIT_EXCEEDED", "Too many requests")
        return _error(refusal, {"retry_after": retry_after})

    def routes(self) -> Routes:
        documents: dict[str, Callable[[Request], Json]] = {
            "": self._summary,
            "/daily": lambda request: {"daily": self._daily(request)},
            "/mau": lambda _: {"total_mau": self.total_mau, "applications": self.applications},
            "/alerts": self._alerts,
            "/overage/forecast": self._forecast,
            "/user-aggregate": self._aggregate,
            "/current": lambda _: {"made_up_counters": self._so_far()},
            "/history": lambda request: {"made_up_periods": self._history(request)},
            "/overage": lambda _: {"made_up_overage": self._overage()},
            "/overage/history": lambda r: {"made_up_limit": r.integer("limit", 12, 24)},
            "/waas": lambda _: {"made_up_deliveries": 0},
        }
        exports: dict[str, Callable[[Request], list[Json]]] = {
            "summary": lambda _: self._standing_rows(),
            "history": self._history,
            "daily": self._daily,
            "mau": lambda _: self.applications,
            "all": lambda _: self._standing_rows() + self.applications,
        }
        return {
            **{("GET", f"/v1/usage{path}"): _as_json(read) for path, read in documents.items()},
            **{
                ("GET", f"/v1/usage/export/{name}"): _as_csv(read) for name, read in exports.items()
            },
            ("POST", "/v1/usage/reconcile"): _as_json(self._reconcile),
        }

    def _used(self, first: date, last: date) -> dict[str, int]:
        rows = list(self.entries(first, last))
        return {name: sum(row.counts[name] for row in rows) for name in METRICS}

    def _so_far(self) -> dict[str, int]:
        start, end = self.period
        return self._used(start, min(end, self.as_of))

    def _standing(self) -> dict[str, Json]:
        """Each metric's use in the billing period against its limit."""
        standing = {}
        for name, used in (self._so_far() | {"mau": self.total_mau}).items():
            limit = self.limits[name]
            percentage = used * 100 // limit if limit and limit > 0 else 0
            standing[name] = {"used": used, "limit": limit, "percentage": percentage}
        return standing

    def _standing_rows(self) -> list[Json]:
        return [{"metric": name, **figures} for name, figures in self._standing().items()]

    def _excess(self, name: str, quantity: int) -> int:
        limit = self.limits[name]
        return max(quantity - limit, 0) if limit is not None and limit >= 0 else 0

    def _overage(self) -> Json:
        return {name: self._excess(name, used) for name, used in self._so_far().items()}

    def _summary(self, request: Request) -> Json:
        start, end = self.period
        period = {"start": f"{start}T00:00:00Z", "end": f"{end}T23:59:59Z"}
        return {"plan": self.plan, "period": period, "usage": self._standing()}

    def _daily(self, request: Request) -> list[Json]:
        first = request.day("start_date", self.timeline.ago(30))
        last = request.day("end_date", self.timeline.today)
        if not 0 <= (last - first).days < MAX_DAYS:
            raise BadRequest(f"The dates must be in order and span at most {MAX_DAYS} days")
        return [{"date": str(day), **counts} for day, counts in self.entries(first, last)]

    def _history(self, request: Request) -> list[Json]:
        periods, first = [], self.period[0]
        for _ in range(request.integer("months", 6, 12)):
            first, last = self.period_of(first - DAY)
            periods.append({"month": f"{first:%Y-%m}", **self._used(first, last)})
        return periods

    def _alerts(self, request: Request) -> Json:
        alerts = []
        for name, standing in self._standing().items():
            percentage = standing["percentage"]
            if threshold := next((step for step in ALERT_LEVELS if percentage >= step), None):
                alerts.append(
                    {
                        "metric": name,
                        "level": ALERT_LEVELS[threshold],
                        "threshold": threshold,
                        "current_percentage": percentage,
                        "message": f"{percentage}% of the {name} allowance is used",
                    }
                )
        return {"alerts": alerts}

    def _forecast(self, request: Request) -> Json:
        start, end = self.period
        length = (end - start).days + 1
        elapsed = min(max((self.as_of - start).days + 1, 1), length)
        used, forecast = self._so_far(), {}
        for name, price in OVERAGE_PRICES.items():
            projected = used[name] * length // elapsed
            overage = self._excess(name, projected)
            forecast[name] = {
                "projected": projected,
                "limit": self.limits[name],
                "overage": overage,
                "estimated_cost": f"${overage * price:,.2f}",
            }
        return {"forecast": forecast, "days_remaining": length - elapsed, "based_on_days": elapsed}

    def _aggregate(self, request: Request) -> Json:
        used = self._so_far()
        own = {f"{name}_sent": used[name] for name in ("emails", "push", "sms")}
        own |= {"in_app_sent": 0, "monthly_active_users": self.total_mau}
        account = {"account_id": f"acc_{self.account}", "account_name": self.account}
        accounts: list[Json] = [{**account, "plan": self.plan, **own}, *self.linked]
        return {
            "account_count": len(accounts),
            "accounts": accounts,
            "totals": {name: sum(row.get(name, 0) for row in accounts) for name in own},
            "free_tier_limits": {
                "emails_per_month": 1000,
                "push_per_month": 1000,
                "sms_per_month": 5000,
                "in_app_per_month": 5000,
                "mau_limit": 1000,
            },
        }

    def _reconcile(self, request: Request) -> Json:
        self.reconciled += 1
        return {"made_up_reconciled": True}


def _error(refusal: Refusal, details: Json) -> Response:
    error = {"code": refusal.code.lower(), "message": refusal.message, "details": details}
    return Response(refusal.status, {"error": error, "meta": {"request_id": f"req_{uuid4().hex}"}})


def _as_json(read: Callable[[Request], Json]) -> Callable[[Request], Json]:
    return lambda request: {"data": read(request)}


def _as_csv(read: Callable[[Request], list[Json]]) -> Callable[[Request], Response]:
    def export(request: Request) -> Response:
        rows = read(request)
        columns = list(dict.fromkeys(name for row in rows for name in row))
        text = io.StringIO()
        csv.writer(text).writerow(f"made_up_{name}" for name in columns)
        csv.DictWriter(text, columns).writerows(rows)
        return Response(200, text.getvalue(), {"Content-Type": "text/csv"})

    return export
