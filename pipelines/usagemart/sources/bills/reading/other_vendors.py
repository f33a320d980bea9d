"""Tells when a file is plainly another vendor's than that of the section which fits it."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from usagemart.sources.bills.sections import Rules, Section, named_columns
from usagemart.sources.bills.vendor_names import (
    KNOWN,
    all_names,
    mentions,
    own_words,
    resembles,
    words,
)

VENDOR_HEADING = re.compile(r"(vendor|supplier|seller|merchant|(service)?provider)(name)?")
# Headings that any vendor might choose.
COMMON_HEADING = re.compile(
    r"(usage|invoice|transaction|charge|start|end|net|gross|total|sub|line|billed)?"
    r"(date|day|month|period|time|timestamp|when|amount|cost|costs|total|net|spend|charges?|price"
    r"|fee|value|currency|product|service|item|description|quantity|qty|unit|category|type|project"
    r"|team|tags|user|email|model|datum|tag|betrag|montant|fecha|importe)"
    r"(in)?(usd|eur|gbp)?|billing(date|month|period)"
)
LABELLED = re.compile(r"(?i)\W*(?:vendor|supplier|seller|provider|(?:invoice|bill) from)\b\W+(.+)")
TITLED = re.compile(r"(?i)\W*([\w .&-]+?)[\W_]+(?:invoice|statement|bill|receipt|usage report)\b")


def names_of(section: Section) -> list[str]:
    return all_names(section["vendor"], *section.get("also_called", ()))


def has_own_headings(section: Section) -> bool:
    """Say whether a section names a heading that few vendors would choose."""
    headings = named_columns(section).values()
    return any(not COMMON_HEADING.fullmatch("".join(words(heading))) for heading in headings)


def picks_files(section: Section) -> bool:
    """A pattern such as `*.csv` says no more than none does."""
    return bool(re.search(r"\w", re.sub(r"\.[\w.*]+$", "", section.get("files", ""))))


def by_path(path: str, section: Section, rules: Rules) -> str | None:
    own = names_of(section)
    if resembles(path, own):
        return None
    if other := _other_vendor(path, rules):
        return other
    if has_own_headings(section) or not own_words(path):
        return None
    # Beside acme-november.csv, globex-december.csv is named for someone else.
    usual = _words_beside(tuple(own), rules.paths)
    return next((word for word in own_words(path) if usual and word not in usual), None)


def by_title(lines: Sequence[str], section: Section, rules: Rules) -> str | None:
    title = "\n".join(lines)
    if resembles(title, names_of(section)):
        return None
    named = [found[1] for found in map(LABELLED.match, lines) if found]
    if not has_own_headings(section):
        named += [found[1] for found in map(TITLED.match, lines) if found]
    own = (name.strip(' ",;|\t') for name in named if own_words(name))
    return _other_vendor(title, rules) or next(own, None)


def by_column(values: Sequence[str], section: Section) -> str | None:
    """A column of many names, none of them the section's, lists what a reseller has sold."""
    others = [value for value in values if not resembles(value, names_of(section))]
    is_reseller = len(others) == len(values) > 1
    return None if is_reseller else next(iter(others), None)


def vendor_headings(headings: Iterable[str]) -> list[str]:
    return [heading for heading in headings if VENDOR_HEADING.fullmatch("".join(words(heading)))]


@lru_cache(maxsize=256)
def _words_beside(names: tuple[str, ...], paths: frozenset[str]) -> set[str]:
    return {word for path in paths if resembles(path, names) for word in words(path)}


def _other_vendor(text: str, rules: Rules) -> str | None:
    declared = [
        section.get("vendor", name)
        for name, section in rules.sections.items()
        if "vendor" in section or ("date" in section and "vendor_column" not in section)
    ]
    known = [name for vendor, others in KNOWN.items() for name in (vendor, *others)]
    return next((n for n in [*declared, *known] if mentions(text, n) and own_words(n)), None)
