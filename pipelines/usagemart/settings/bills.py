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
)
SECTION: Mapping[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("files", "vendor", "account", "currency", "sheet", "team_tag"), values.text),
    **dict.fromkeys(COLUMNS, values.text),
    **STYLE,
    "overlap": values.one_of({"replace": "replace", "add": "add"}),
    "whole_months": values.switch,
    "skip": values.switch,
}


def check_sections(sections: Mapping[str, Mapping[str, Any]]) -> None:
    for name, section in sections.items():
        has_columns = any(column in section for column in COLUMNS)
        needed = ("date", "amount") if has_columns else ("files",)
        if missing := [setting for setting in needed if section.get(setting, "?") == "?"]:
            raise BadSettings(f"[sources.bills.{name}] needs {' and '.join(missing)}.")
