"""One ordinary dlt source a vendor. Importing this package alone imports none of them."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from usagemart.extract.vendor import Vendor


class Option(NamedTuple):
    """A setting that a vendor has beyond the shared ones."""

    pattern: str
    wanted: str
    # If true, each account needs exactly one such setting, and no two may have the same.
    identifies: bool = False


VENDORS: dict[str, dict[str, Option]] = {
    "staffify": {"project_ids": Option("[ -~]+", "project ids with commas between them")},
    "yappr": {},
    "zyphr": {},
    "firebender": {},
    "openai": {},
    "anthropic": {},
    "cursor": {},
    "github": {
        "organization": Option("[A-Za-z0-9_-]+", "its name in GitHub's addresses", identifies=True),
        "enterprise": Option("[A-Za-z0-9_-]+", "its name in GitHub's addresses", identifies=True),
    },
    "twilio": {
        "account_sid": Option("AC[0-9a-fA-F]{32}", "AC and 32 hex digits", identifies=True),
        "api_key_sid": Option("SK[0-9a-fA-F]{32}", "SK and 32 hex digits"),
    },
}


def vendor_named(name: str) -> "Vendor":
    vendor: Vendor = import_module(f"{__name__}.{name}").VENDOR
    return vendor
