"""The sections under [sources.bills], each of which says how to read some files."""

from collections.abc import Callable, Mapping
from typing import Any

from usagemart.errors import BadSettings
from usagemart.settings import values

STYLE: Mapping[str, Callable[[Any], Any]] = {
    "date_order": values.one_of({order: order for order in ("dmy", "mdy", "ymd")}),
    "decimal_mark": values.one_of({".": ".", ",": ",", "point": ".", "comma": ","}),
}
COLUMNS = (
    *("date", "amount", "billed_amount", "account_id", "project", "project_name", "product"),
    *("category", "quantity", "unit", "tags", "team", "user", "model"),
    *("end_date", "vendor_column"),
)
# What a proposed section has for a setting that only its user can know.
UNKNOWN = "?"


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(values.text, value if isinstance(value, list) else [value]))


def _or_unknown(check: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: value if value == UNKNOWN else check(value)


SECTION: Mapping[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("files", "vendor", "account", "currency", "sheet", "team_tag"), values.text),
    **dict.fromkeys(COLUMNS, values.text),
    **{setting: _or_unknown(check) for setting, check in STYLE.items()},
    "also_called": _texts,
    "headings": _texts,
    "total_labels": _texts,
    "overlap": values.one_of({"replace": "replace", "add": "add"}),
    "whole_months": _or_unknown(values.switch),
    "skip": values.switch,
}


def check_sections(sections: Mapping[str, Mapping[str, Any]]) -> None:
    for name, section in sections.items():
        if unknown := [setting for setting, value in section.items() if value == UNKNOWN]:
            raise BadSettings(
                f'[sources.bills.{name}] needs {" and ".join(unknown)} in place of "{UNKNOWN}". '
                "Fill that in, or delete the section and run: usagemart bills FILE"
            )
        has_columns = any(column in section for column in COLUMNS)
        needed = ("date", "amount") if has_columns else ("files",)
        if missing := [setting for setting in needed if setting not in section]:
            raise BadSettings(f"[sources.bills.{name}] needs {' and '.join(missing)}.")
        if "vendor" in section and "vendor_column" in section:
            raise BadSettings(f"[sources.bills.{name}] has vendor and vendor_column. Remove one.")
