"""Twilio: a daily record for every category, nested, with numbers as text."""

from base64 import b64encode
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple
from urllib.parse import urlencode

from usagemart.simulator.books import Books, CostKey, VolumeKey
from usagemart.simulator.messages import BadRequest, NotFound, Refusal, Request, Response
from usagemart.simulator.quota import Allowance
from usagemart.simulator.tenant import Json, Routes, Tenant
from usagemart.simulator.timeline import days_between


class Leaf(NamedTuple):
    """A category with none inside it."""

    parents: tuple[str, ...]
    # The product in the books. None is left to the remainder.
    product: str | None
    typical_count: int
    units_each: float
    unit: str
    unit_price: str


RENT = "phonenumbers-local"
SMS = ("channels", "sms")
# WhatsApp's own fee, for messages that channels-messaging counts.
TEMPLATES = "channels-whatsapp-template-utility"
METRICS = {
    "voice": "calls",
    "sms": "sms",
    "whatsapp": "whatsapp_messages",
    "verify": "verifications",
}
LEAVES = {
    "calls-inbound-local": Leaf(("calls", "calls-inbound"), "voice", 210, 3.4, "minutes", "0.0085"),
    "calls-outbound": Leaf(("calls",), "voice", 120, 2.6, "minutes", "0.014"),
    "calls-client": Leaf((), "voice", 80, 4.1, "minutes", "0.004"),
    "calls-sip-inbound": Leaf(("calls-sip",), "voice", 40, 3.2, "minutes", "0.004"),
    "sms-outbound-longcode": Leaf((*SMS, "sms-outbound"), "sms", 1100, 1.3, "segments", "0.0083"),
    "sms-inbound-longcode": Leaf((*SMS, "sms-inbound"), "sms", 160, 1.1, "segments", "0.0083"),
    "authy-sms-outbound": Leaf((*SMS, "sms-outbound"), "sms", 35, 1, "segments", "0.0083"),
    "sms-messages-carrierfees": Leaf(("channels",), "carrier_fees", 900, 1.3, "segments", "0.003"),
    "channels-messaging-outbound": Leaf(
        ("channels", "channels-messaging"), "whatsapp", 140, 1, "messages", "0.005"
    ),
    TEMPLATES: Leaf(("channels", "channels-whatsapp"), "whatsapp", 60, 1, "messages", "0.004"),
    "carrier-lookups": Leaf(("lookups",), "lookups", 90, 1, "lookups", "0.005"),
    "authy-phone-verifications": Leaf((), "verify", 30, 1, "verifications", "0.05"),
    "studio-engagements": Leaf((), None, 200, 1, "engagements", "0.0025"),
    RENT: Leaf(("phonenumbers",), "phone_number", 48, 1, "numbers", "1.15"),
}
UNUSED = ("mms", "recordings", "shortcodes", "transcriptions", "wireless")
CATEGORIES = sorted(
    {"totalprice", *UNUSED, *LEAVES, *(name for leaf in LEAVES.values() for name in leaf.parents)}
)


class Use(NamedTuple):
    day: date
    leaf: str
    events: int
    units: int

    @property
    def price(self) -> Decimal:
        return self.units * Decimal(LEAVES[self.leaf].unit_price)


@dataclass(kw_only=True, eq=False)
class Twilio(Tenant):
    """With a `parent` it is a subaccount. With `uses_api_key`, the key is not the auth token."""

    cursor = "PageToken"

    currency: str = "USD"
    balance: Decimal = Decimal("4200.5")
    parent: "Twilio | None" = None
    uses_api_key: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.sid = f"AC{self.random('sid').randbytes(16).hex()}"
        self.login = (
            f"SK{self.random('login').randbytes(16).hex()}" if self.uses_api_key else self.sid
        )
        self.subaccounts: list[Twilio] = []
        if self.parent:
            self.parent.subaccounts.append(self)

    def settings(self) -> dict[str, str]:
        key_sid = {"api_key_sid": self.login} if self.uses_api_key else {}
        return super().settings() | {"account_sid": self.sid} | key_sid

    def issue_key(self, secret: str) -> str:
        return secret

    def generate(self, day: date, random: Random) -> list[Use]:
        demand = self.timeline.demand(day, random)
        counts = {
            name: round(leaf.typical_count * demand * random.uniform(0.9, 1.1))
            for name, leaf in LEAVES.items()
        } | {RENT: LEAVES[RENT].typical_count * (day.day == 1)}
        return [Use(day, name, n, round(n * LEAVES[name].units_each)) for name, n in counts.items()]

    def books(self) -> Books:
        """This account's own use, without its subaccounts'."""
        books = Books(self.currency)
        for use in self.entries():
            product = LEAVES[use.leaf].product
            books.spend(CostKey(use.day, None, product), use.price)
            if product in METRICS and use.leaf != TEMPLATES:
                books.count(VolumeKey(use.day, None, METRICS[product]), use.events)
            if product == "voice":
                books.count(VolumeKey(use.day, None, "call_minutes"), use.units)
        return books

    def accepts(self, request: Request) -> bool:
        login = b64encode(f"{self.login}:{self.key}".encode()).decode()
        return request.headers.get("Authorization") == f"Basic {login}"

    @staticmethod
    def refuse(refusal: Refusal) -> Response:
        code = {400: 20001, 401: 20003}.get(refusal.status, 20000 + refusal.status)
        body = {"code": code, "message": refusal.message, "status": refusal.status}
        return Response(refusal.status, body)

    def throttle(self, retry_after: int) -> Response:
        return self.refuse(Refusal(429, "", "Too Many Requests"))

    def quota_headers(self, allowance: Allowance) -> dict[str, str]:
        return {}

    def routes(self) -> Routes:
        account = f"/2010-04-01/Accounts/{self.sid}"
        return {
            ("GET", f"{account}.json"): self._account,
            ("GET", f"{account}/Balance.json"): self._balance,
            ("GET", f"{account}/Usage/Records/Daily.json"): self._daily,
        }

    def _account(self, request: Request) -> Json:
        if self.uses_api_key:
            raise Refusal(401, "", "Authenticate")
        owner = (self.parent or self).sid
        return {"sid": self.sid, "owner_account_sid": owner, "auth_token": self.key}

    def _balance(self, request: Request) -> Json:
        if self.parent:
            raise NotFound(request.path)
        return {"account_sid": self.sid, "balance": str(self.balance), "currency": self.currency}

    def _daily(self, request: Request) -> Json:
        first = request.day("StartDate", self.timeline.first_day)
        last = request.day("EndDate", self.timeline.today)
        token = request.query.get("PageToken", "PA0").removeprefix("PA")
        if last < first or not token.isdecimal():
            raise BadRequest("The dates must be in order, and PageToken one that was given")
        is_whole = request.choice("IncludeSubaccounts", ["true", "false"], "true") == "true"
        accounts = [self, *self.subaccounts] if is_whole else [self]
        wanted = request.query.get("Category")
        keys = [
            (day, category)
            for day in days_between(first, min(last, self.timeline.today))
            for category in CATEGORIES
            if wanted in (None, category)
        ]
        start = int(token)
        end = start + min(request.integer("PageSize", 50, 1000), self.page_size)
        page = int(request.query.get("Page", 0))
        onward = urlencode(request.query | {"Page": page + 1, "PageToken": f"PA{end}"})
        return {
            "usage_records": [
                self._record(accounts, *key, request.path) for key in keys[start:end]
            ],
            "page": page,
            "uri": f"{request.path}?{urlencode(request.query)}",
            "next_page_uri": f"{request.path}?{onward}" if end < len(keys) else None,
        }

    def _record(self, accounts: list["Twilio"], day: date, category: str, path: str) -> Json:
        uses = [
            use
            for account in accounts
            for use in account.ledger.get(day, [])
            if category in ("totalprice", use.leaf, *LEAVES[use.leaf].parents)
        ]
        price, currency = str(sum(use.price for use in uses)), self.currency.lower()
        record = {
            "account_sid": self.sid,
            "category": category,
            "start_date": str(day),
            "end_date": str(day),
            "count": str(sum(use.events for use in uses)),
            "usage": str(sum(use.units for use in uses)),
            "usage_unit": LEAVES[uses[0].leaf].unit if uses else None,
            "price": price,
            "price_unit": currency,
            "uri": f"{path}?Category={category}&StartDate={day}&EndDate={day}",
        }
        total = {"count": None, "usage": price, "usage_unit": currency}
        return record | total if category == "totalprice" else record
