"""One ordinary dlt source a vendor. Importing this package alone imports none of them."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from usagemart.extract.feeds import Vendor

# Every vendor, with the settings that it has beyond the shared ones: true for those it needs.
VENDORS: dict[str, dict[str, bool]] = {
    "staffify": {"project_ids": False},
    "yappr": {},
    "zyphr": {},
    "firebender": {},
}


def vendor_named(name: str) -> "Vendor":
    vendor: Vendor = import_module(f"{__name__}.{name}").VENDOR
    return vendor
