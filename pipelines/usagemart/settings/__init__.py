"""Every setting, checked before any request is sent."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from usagemart.errors import BadSettings
from usagemart.extract.account import Account
from usagemart.extract.bucket import Bucket
from usagemart.extract.secrets import Redactor
from usagemart.folders import DataFolder
from usagemart.settings import bills, buckets, providers, values
from usagemart.settings.providers import Given, Key
from usagemart.sources import VENDORS

Checks = Mapping[str, Callable[[Any], Any]]

GENERAL: Checks = {
    "data_dir": values.text,
    "reporting_currency": values.currency,
    **bills.STYLE,
    "deadline_minutes": values.positive_number,
    "request_timeout_seconds": values.positive_number,
    "concurrency": values.whole_number(1, 256),
    "memory_limit_mb": values.whole_number(200, 10_000_000),
    "stale_after_hours": values.positive_number,
    "webhook_url": values.url,
    "parquet_dir": values.text,
    "after_publish": values.text,
    "destination": values.text,
    "destination_dataset": values.text,
}
# What a named account takes from its vendor's top level, unless it sets its own.
INHERITED: Checks = {
    "base_url": values.base_url,
    "start_date": values.past_day,
    "lookback_days": values.whole_number(0, 3660),
}
# Sections that belong to dlt, and are passed on to it.
DLT_SECTIONS = ("destination", "runtime", "extract", "normalize", "load", "schema", "data_writer")


@dataclass(frozen=True)
class Settings:
    root: Path
    accounts: Sequence[Account] = ()
    ecb_base_url: str | None = None
    team_tag: str | None = None
    bills: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    data_dir: str = "data"
    # Not a setting: a dry run has a data folder of its own, and the real one's inputs.
    inputs_dir: Path | None = None
    reporting_currency: str = "USD"
    date_order: str | None = None
    decimal_mark: str | None = None
    deadline_minutes: float = 50
    request_timeout_seconds: float = 60
    concurrency: int = 32
    memory_limit_mb: int = 600
    stale_after_hours: float = 36
    webhook_url: str | None = field(default=None, repr=False)
    parquet_dir: str | None = None
    after_publish: str | None = field(default=None, repr=False)
    destination: str | None = None
    destination_dataset: str = "usagemart"
    dlt: Mapping[Key, Any] = field(default_factory=dict, repr=False)
    buckets: Sequence[Bucket] = ()

    @property
    def folder(self) -> DataFolder:
        return DataFolder(self.path(self.data_dir))

    @property
    def inputs(self) -> Path:
        """The folder of input files. The demo has its own."""
        usual = (self.folder.root if self.folder.is_demo else self.root) / "inputs"
        return self.inputs_dir or usual

    @property
    def bills_folder(self) -> Path:
        return self.inputs / "bills"

    def path(self, setting: str) -> Path:
        return (self.root / Path(setting).expanduser()).absolute()

    def redact(self, text: str) -> str:
        """Remove every known secret from a message."""
        given = [(".".join(key), str(value)) for key, value in self.dlt.items()]
        given += [item for item in os.environ.items() if item[0].startswith("DESTINATION__")]
        secrets = [account.api_key for account in self.accounts] + [self.webhook_url or ""]
        secrets += buckets.secrets(self.buckets)
        for name, value in given:
            secrets += re.findall(r"://[^:/]*:(.+)@", value)
            if re.search("password|secret|token|key", name, re.IGNORECASE):
                secrets.append(value)
        return Redactor(secrets).text(text)


def read_settings(
    root: Path | None = None, environment: Mapping[str, str] = os.environ
) -> Settings:
    root = (root or Path(environment.get("DLT_PROJECT_DIR") or Path.cwd())).absolute()
    general: dict[str, Any] = {}
    for_dlt: dict[Key, Any] = {}
    by_account: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    sections: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, given in providers.read(root, environment).items():
        match key:
            case ("usagemart", *rest):
                general |= _checked(rest, given, GENERAL)
            case ("sources", "ecb", *rest):
                checked = _checked(rest, given, {"base_url": values.base_url})
                general["ecb_base_url"] = checked["base_url"]
            case ("sources", "bills", name, *rest) if rest:
                sections[name] |= _checked(rest, given, {**bills.SECTION, **buckets.SECTION})
            case ("sources", "bills", *rest):
                general |= _checked(rest, given, {"team_tag": values.text})
            case ("sources", vendor, *_) if vendor not in VENDORS:
                raise _unknown("vendor", vendor, given, [*VENDORS, "bills", "ecb"])
            case ("sources", vendor, "accounts", name, *rest) if rest:
                if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
                    raise BadSettings(f"{given.where}: name accounts with letters, digits, _ or -.")
                by_account[vendor, name] |= _checked(rest, given, _account_checks(vendor))
            case ("sources", vendor, *rest):
                by_account[vendor, "default"] |= _checked(rest, given, _account_checks(vendor))
            case (section, _, *_) if section in DLT_SECTIONS:
                for_dlt[key] = given.value
            case _:
                raise _unknown("section", key[0], given, [*providers.OUR_SECTIONS, *DLT_SECTIONS])
    general["buckets"] = buckets.take_from(sections)
    bills.check_sections(sections)
    return Settings(root, _accounts(by_account), bills=dict(sections), dlt=for_dlt, **general)


def environment_without_keys() -> dict[str, str]:
    """Return the environment for a child process, which has no use for vendors' keys."""
    secret = ("SOURCES__", "USAGEMART__WEBHOOK_URL")
    return {k: v for k, v in os.environ.items() if not k.upper().startswith(secret)}


def _account_checks(vendor: str) -> Checks:
    own = {name: values.matching(o.pattern, o.wanted) for name, o in VENDORS[vendor].items()}
    return {"api_key": values.secret, **INHERITED, **own}


def _checked(path: Sequence[str], given: Given, checks: Checks) -> dict[str, Any]:
    name = ".".join(path)
    if name not in checks:
        raise _unknown("setting", name, given, list(checks))
    try:
        return {name: checks[name](given.value)}
    except ValueError as error:
        raise BadSettings(f"{given.where} {error}.") from None


def _unknown(what: str, name: str, given: Given, known: Sequence[str]) -> BadSettings:
    return BadSettings(f"{given.where}: unknown {what} {name!r}. {values.suggestion(name, known)}")


def _accounts(by_account: Mapping[tuple[str, str], dict[str, Any]]) -> list[Account]:
    accounts: list[Account] = []
    for vendor, name in sorted(by_account, key=lambda key: (list(VENDORS).index(key[0]), key[1])):
        own = by_account[vendor, name]
        if "api_key" not in own:
            continue
        merged = by_account.get((vendor, "default"), {}) | own
        shared = {setting: merged.get(setting) for setting in INHERITED}
        options = {option: own[option] for option in VENDORS[vendor] if option in own}
        account = Account(vendor, name, own["api_key"], options=options, **shared)
        account = replace(account, vendor_id=_vendor_id(account))
        for other in accounts:
            if other.fingerprint == account.fingerprint:
                raise BadSettings(
                    f"{other.label} and {account.label} have the same credential or id, "
                    "which would count their usage twice. Remove one."
                )
        accounts.append(account)
    return accounts


def _vendor_id(account: Account) -> str | None:
    wanted = [name for name, rule in VENDORS[account.vendor].items() if rule.identifies]
    match [name for name in wanted if name in account.options]:
        case [] if wanted:
            raise BadSettings(f"{account.label} has an api_key but no {' or '.join(wanted)}.")
        case []:
            return None
        case [name]:
            # Ids of different kinds may be spelt alike.
            return (f"{name}:" if len(wanted) > 1 else "") + account.options[name].lower()
        case given:
            raise BadSettings(f"{account.label} has both {' and '.join(given)}. Remove one.")
