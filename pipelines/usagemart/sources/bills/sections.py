"""The settings under [sources.bills], and which of them hold for a file."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from usagemart.extract.currencies import CURRENCIES

Section = Mapping[str, Any]
# The settings that name a column. `currency` may do so too.
COLUMNS = (
    *("date", "end_date", "amount", "billed_amount", "vendor_column", "account_id", "project"),
    *("project_name", "product", "category", "quantity", "unit", "tags", "team", "user", "model"),
)


def plain(heading: str) -> str:
    """Spell a heading so that case, blanks and stray quotes do not matter."""
    return re.sub(r'[\s\ufeff"]+', "", heading).casefold()


@dataclass(frozen=True)
class Rules:
    sections: Mapping[str, Section] = field(default_factory=dict)
    team_tag: str | None = None
    # For a file that shows neither, and has no section that says.
    date_order: str | None = None
    decimal_mark: str | None = None
    # The vendors whose API is loaded too.
    api_vendors: Collection[str] = ()
    # All the files of the folder.
    paths: frozenset[str] = frozenset()

    def near(self, path: str) -> dict[str, Section]:
        """Return the sections that may hold for a path. A folder stands for all that is in it."""
        return {
            name: section
            for name, section in sorted(self.sections.items(), key=_narrowness)
            if any(
                fnmatchcase(path.lower(), section.get("files", "*").lower().strip("/") + end)
                for end in ("", "/*")
            )
        }

    def fitting(self, path: str, headings: Iterable[str]) -> dict[str, Section]:
        """Return the sections that name columns and could read a file, the best last."""
        header = set(map(plain, headings)) - {""}
        return {name: s for name, s in self.near(path).items() if _fits(s, header)}

    def settings(self, path: str, layout: str | None) -> dict[str, Any]:
        """Merge the section that reads a file, if one does, with those that name no columns."""
        merged: dict[str, Any] = {"team_tag": self.team_tag} if self.team_tag else {}
        for name, section in self.near(path).items():
            if name == layout:
                merged = {"vendor": name, **merged, **section}
            elif "date" not in section:
                merged |= section
        merged.pop("files", None)
        if "vendor_column" in merged:
            del merged["vendor"]
        return merged


def named_columns(section: Section) -> dict[str, str]:
    """Return the heading that each of a section's settings names."""
    named = {setting: section[setting] for setting in COLUMNS if setting in section}
    if section.get("currency", "USD").upper() not in CURRENCIES:
        named["currency"] = section["currency"]
    return named


def usual_headings(section: Section) -> set[str]:
    return set(map(plain, section.get("headings", ())))


def _narrowness(item: tuple[str, Section]) -> tuple[int, str]:
    return len(item[1].get("files", "")), item[0]


def _fits(section: Section, header: set[str]) -> bool:
    if "date" not in section or any(plain(section[k]) not in header for k in ("date", "amount")):
        return False
    # A vendor may add a column, or drop one. A file that does both is of another kind.
    usual = usual_headings(section)
    return usual <= header or header <= usual
