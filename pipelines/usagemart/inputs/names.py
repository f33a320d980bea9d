"""Gives each vendor and team one spelling across the files, and finds those that nothing knows."""

import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from usagemart.inputs.files.file import Record
from usagemart.settings.values import suggestion
from usagemart.sources.bills.vendor_names import LEGAL_FORM, vendor_key

Records = Mapping[str, list[Record]]


class Doubt(NamedTuple):
    file: str
    line: int
    cause: str

    @property
    def is_fatal(self) -> bool:
        """Nothing could be spent under such a budget."""
        return self.file == "budgets"


def link_vendors(inputs: Records, loaded: Collection[str]) -> Iterator[Doubt]:
    """A vendor is known if its cost is loaded, or if it has a subscription."""
    known = {vendor_key(vendor): vendor for vendor in loaded}
    for row in inputs.get("subscriptions", []):
        if (key := vendor_key(row["vendor"])) not in known:
            if meant := _near(row["vendor"], loaded):
                cause = f"{row['vendor']!r} counts as a vendor of its own. Did you mean {meant}?"
                yield Doubt("subscriptions", row["line"], cause)
            known[key] = row["vendor"]
    vendors, unknown = sorted(known.values()), {}
    for file, rows in inputs.items():
        for row in (row for row in rows if row.get("vendor")):
            key = vendor_key(vendor := row["vendor"])
            if key not in known and (file, key) not in unknown:
                unknown[file, key] = vendor
                hint = suggestion(_near(vendor, vendors) or vendor, vendors)
                yield Doubt(file, row["line"], f"unknown vendor {vendor!r}. {hint}")
            row["vendor"] = known.get(key) or unknown[file, key]


def link_teams(inputs: Records, tagged: Collection[str] = ()) -> Iterator[Doubt]:
    """A team is known if it has a member, a share of some cost, or a tag in a bill."""
    known: dict[str, str] = {}
    for row in inputs.get("teams", []):
        row["team"] = known.setdefault(row["team"].casefold(), row["team"])
    for team in tagged:
        known.setdefault(team.casefold(), team)
    staffed = list(known)
    for row in (row for row in inputs.get("allocations", []) if row["team"]):
        if (key := row["team"].casefold()) not in known and (meant := _near(key, staffed)):
            cause = f"{row['team']!r} counts as a team of its own. Did you mean {known[meant]}?"
            yield Doubt("allocations", row["line"], cause)
        row["team"] = known.setdefault(key, row["team"])
    for row in (row for row in inputs.get("budgets", []) if row["team"]):
        if (key := row["team"].casefold()) not in known:
            hint = f" Did you mean {known[meant]}?" if (meant := _near(key, known)) else ""
            cause = f"the team {row['team']!r} is not in teams.csv or allocations.csv.{hint}"
            yield Doubt("budgets", row["line"], cause)
        row["team"] = known.get(key, row["team"])


def _near(name: str, known: Collection[str]) -> str | None:
    close = get_close_matches(LEGAL_FORM.sub("", name), known, n=1, cutoff=0.8)
    return next(iter(close + [word for word in re.findall(r"\w+", name) if word in known]), None)
