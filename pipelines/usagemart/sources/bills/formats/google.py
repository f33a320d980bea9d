"""Google Cloud's standard and detailed exports, copied out of BigQuery."""

import re
from collections.abc import Collection
from dataclasses import replace

from usagemart.quoting import literal
from usagemart.sources.bills.format import Overlap, Sql, constant, having, having_any, keyword
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.formats.focus import QUANTITY_SQL
from usagemart.sources.bills.reading.cells import DECIMAL, Cells

CREDITS = ("credits", "credits_amount", "credit_amount", "total_credits")
LABELS = '[{"key": "VARCHAR", "value": "VARCHAR"}]'
# A query that joins a list to its row repeats the row's cost for each item.
JOINED = r"(credits?|labels?)(\.\w+|_(name|type|id|key))"


def _flat(path: str) -> list[str]:
    return [path, path.replace(".", "_")]


def _json(cells: Cells, heading: str) -> str:
    """BigQuery's console puts a nested cell into an object under the column's name."""
    text = cells.text(heading)
    is_wrapped = f"""regexp_matches({text}, '^\\{{\\s*"{heading}"')"""
    return f"if({is_wrapped}, try({text} ->> {literal(heading)}), {text})"


def _field(path: str) -> Sql:
    """A field of a record, or the column that a query made of it."""
    record, name = path.split(".")
    return lambda c: f"coalesce({c.text(*_flat(path))}, try({_json(c, record)} ->> '{name}'))"


def _credits(cells: Cells) -> str:
    """A list of credits, or their sum. They are negative."""
    if summed := [heading for heading in CREDITS[1:] if cells.has(heading)]:
        return f"coalesce({cells.number(summed[0])}, 0)"
    credits = _json(cells, "credits")
    amounts = f"json_extract_string({credits}, '$[*].amount')::{DECIMAL}[]"
    is_whole = f"len({amounts}) = json_array_length({credits})"
    cause = "in credits is neither an amount nor a JSON list. Export it as JSON Lines or Parquet"
    bad = cells.bad(cause, credits)
    return f"""case
        when coalesce({cells.text("credits")}, '[]') = '[]' or {credits} = '[]' then 0
        when starts_with({credits}, '[')
            then coalesce(try(if({is_whole}, list_sum({amounts}), null)), {bad})
        else coalesce(try_cast({credits} as {DECIMAL}), {bad})
    end"""


def _before_credits(cells: Cells) -> str:
    return cells.number("cost", required=True)


def _cost(cells: Cells) -> str:
    return f"{_before_credits(cells)} + {_credits(cells)}"


def _invoice_month(cells: Cells) -> str:
    month = _field("invoice.month")(cells)
    bad = cells.bad("is not an invoice's month", month)
    read = f"try_strptime(replace({month}, '-', ''), '%Y%m')"
    return f"if({month} is null, null, coalesce({read}, {bad}))"


def _category(cells: Cells) -> str:
    kind = cells.text("cost_type")
    return f"if({kind} ilike 'rounding%', 'adjustment', {kind})"


def _ends(cells: Cells) -> str:
    return f"if({keyword(cells, 'cost_type')} ilike 'tax', null, {cells.moment('usage_end_time')})"


def _team(cells: Cells) -> str:
    """A resource's label, or else its tag, or else its project's label."""
    if not (key := cells.settings.get("team_tag")):
        return "null"
    is_team = f"lambda label: lower(label.key) = lower({literal(key)})"
    lists = [_json(cells, heading) for heading in ("labels", "tags") if cells.has(heading)]
    if any(map(cells.has, ["project", *_flat("project.labels")])):
        lists.append(_field("project.labels")(cells))
    found = [f"list_filter(try(from_json({x}, '{LABELS}')), {is_team})[1].value" for x in lists]
    return f"nullif(trim(coalesce({', '.join([*found, cells.tag(key, 'labels')])})), '')"


def _refusal(cells: Cells) -> str:
    if any(re.fullmatch(JOINED, heading.lower()) for heading in cells.headings):
        return literal(
            "it is Google Cloud's export with a row for each credit or label, which repeats the "
            "cost. Export the table as it is, as JSON or Parquet"
        )
    if not any(map(cells.has, CREDITS)):
        return literal(
            "it is Google Cloud's export without its credits, so its cost is too high. "
            "Export it as JSON or Parquet, or add the sum of each row's credits as `credits`"
        )
    return "null"


def _is_export(header: Collection[str]) -> bool:
    own = ("billing_account_id", "cost_type", "service.description", "sku.description")
    is_nested = having("service", "sku", "export_time")(header)
    has_own = is_nested or having_any(*(name for path in own for name in _flat(path)))(header)
    return having("usage_start_time", "cost")(header) and has_own


EXPORT = replace(
    CHARGES,
    name="google_export",
    recognises=_is_export,
    refusal=_refusal,
    vendor=constant("google cloud"),
    account=cell("billing_account_id"),
    currency=cell("currency"),
    starts=lambda cells: cells.moment("usage_start_time", required=True),
    ends=_ends,
    billing_period=_invoice_month,
    columns=charges.columns(
        _cost,
        list_cost=lambda cells: charges.listed_or(cells, _before_credits, "cost_at_list"),
        billing_period_end=lambda cells: f"{_invoice_month(cells)} + interval 1 month",
        sub_account_id=_field("project.id"),
        sub_account_name=_field("project.name"),
        service_name=_field("service.description"),
        charge_category=_category,
        team=_team,
        unit=_field("usage.pricing_unit"),
        quantity=lambda c: (
            f"try_cast({_field('usage.amount_in_pricing_units')(c)} as {QUANTITY_SQL})"
        ),
    ),
    overlap=Overlap.REPLACE,
    identity=("sku", "resource", "location", *_flat("sku.id")),
)
