"""Invoices and credit notes."""

from collections.abc import Iterator

from usagemart.inputs.files.file import InputFile, Record, in_any_currency, layout, overlaps
from usagemart.spreadsheets.errors import BadTable
from usagemart.spreadsheets.rows import Row


def _read(row: Row) -> Record:
    first, _ = row.span(needs_start=True)
    return {
        "vendor": row.name("vendor"),
        "account": row.name("account", default="") or None,
        "invoice": row.text("invoice") if row.has("invoice") else None,
        "first_day": first,
        "last_day": row.day("to"),
        "amount": row.amount("amount", may_be_negative=True),
        "tax": row.amount("tax", may_be_negative=True) if row.has("tax") else None,
        "currency": row.currency("amount", "tax")
        if row.names_a_currency("amount", "tax")
        else None,
    }


def _check(records: list[Record]) -> Iterator[BadTable]:
    numbered = [r | {"invoice": r["invoice"].casefold()} for r in records if r["invoice"]]
    cause = "line {} has the same invoice, vendor and period"
    return overlaps(numbered, "vendor", "invoice", "first_day", "last_day", cause=cause)


INVOICES = InputFile(
    "invoices",
    layout(
        "vendor account invoice from to amount tax currency",
        required="vendor from to amount",
        invoice=["invoice_number", "invoice_no", "invoice_id"],
        # Not "total", which includes tax.
        amount=in_any_currency("amount", "net", "net_amount", "subtotal", "amount_before_tax"),
        tax=in_any_currency("tax", "vat", "gst", "tax_amount", "vat_amount", "sales_tax"),
    ),
    _read,
    _check,
)
