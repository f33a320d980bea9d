"""One simulated world: a timeline, the ECB, and a server for each vendor in use."""

from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, Self

from usagemart.simulator import ecb
from usagemart.simulator.anthropic import Anthropic
from usagemart.simulator.cursor import Cursor
from usagemart.simulator.firebender import Firebender
from usagemart.simulator.gateway import Gateway
from usagemart.simulator.github import GitHub
from usagemart.simulator.openai import OpenAI
from usagemart.simulator.server import Server
from usagemart.simulator.staffify import Staffify
from usagemart.simulator.tenant import Tenant
from usagemart.simulator.timeline import Timeline
from usagemart.simulator.twilio import Twilio
from usagemart.simulator.yappr import Yappr
from usagemart.simulator.zyphr import Zyphr

TENANT_TYPES: dict[str, type[Tenant]] = {
    "staffify": Staffify,
    "yappr": Yappr,
    "zyphr": Zyphr,
    "firebender": Firebender,
    "openai": OpenAI,
    "anthropic": Anthropic,
    "cursor": Cursor,
    "github": GitHub,
    "twilio": Twilio,
}
VENDORS = tuple(TENANT_TYPES)


class Simulator:
    """Serves usage for the `days` UTC days that end with `today`. Use as a context manager."""

    def __init__(self, days: int = 60, seed: int = 1, today: date | None = None) -> None:
        self.timeline = Timeline(today or datetime.now(UTC).date(), days, seed)
        self.today = self.timeline.today
        self.first_day = self.timeline.first_day
        self.tenants: dict[tuple[str, str], Tenant] = {}
        self._ecb = ecb.Ecb(self.timeline)
        self._gateways = {vendor: Gateway(kind) for vendor, kind in TENANT_TYPES.items()}
        self._servers = {"ecb": Server(self._ecb.answer)}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        for server in self._servers.values():
            server.close()

    def add(self, vendor: str, account: str = "default", **options: Any) -> Tenant:
        """Open an account with a vendor. `options` are the fields of that vendor's tenant class."""
        if (vendor, account) in self.tenants:
            raise ValueError(f"{vendor} already has an account named {account!r}")
        self.server(vendor)
        tenant = TENANT_TYPES[vendor](timeline=self.timeline, account=account, **options)
        self._gateways[vendor].tenants.append(tenant)
        self.tenants[vendor, account] = tenant
        return tenant

    def server(self, name: str) -> Server:
        """The server of a vendor or of "ecb", started on first use."""
        if name not in self._servers:
            if name not in VENDORS:
                raise ValueError(f"unknown vendor {name!r}; choose from {', '.join(VENDORS)}")
            self._servers[name] = Server(self._gateways[name].answer)
        return self._servers[name]

    def environment(self) -> dict[str, str]:
        """The variables that point a load at every account added so far."""
        variables = {"SOURCES__ECB__BASE_URL": self.server("ecb").url + ecb.FOLDER}
        for (vendor, account), tenant in self.tenants.items():
            section = f"SOURCES__{vendor.upper()}"
            variables[f"{section}__BASE_URL"] = self.server(vendor).url
            variables[f"{section}__START_DATE"] = self.first_day.isoformat()
            if account != "default":
                section += f"__ACCOUNTS__{account.upper()}"
            for name, value in tenant.story.settings(tenant.settings()).items():
                variables[f"{section}__{name.upper()}"] = value
        return variables

    def rate(self, day: date, currency: str) -> tuple[Decimal, date]:
        """Units of `currency` per euro on `day` or the latest fixing before, and that date."""
        return self._ecb.rate(day, currency)
