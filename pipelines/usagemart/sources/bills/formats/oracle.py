"""Oracle Cloud's cost reports. Each holds a few new hours, late rows and corrections."""

from dataclasses import replace

from usagemart.sources.bills.format import Format, Overlap, constant, having
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES, cell
from usagemart.sources.bills.reading.cells import Cells

START = "lineItem/intervalUsageStart"


def _is_charge(cells: Cells) -> str:
    """Use that has no price is listed too."""
    price = cells.number("cost/unitPrice")
    return f"{cells.text('cost/myCost')} is not null or coalesce({price}, 0) != 0"


def _category(cells: Cells) -> str:
    return f"if({cells.text('lineItem/isCorrection')} ilike 'true', 'Adjustment', 'Usage')"


def _team(cells: Cells) -> str:
    """A defined tag is `namespace.key`, and the setting may name it either way."""
    whole, short = (charges.team_in_columns(cells, start) for start in ("tags/", r"tags/[^.]*\."))
    return f"coalesce({whole}, {short})"


COST_REPORT = replace(
    CHARGES,
    name="oracle_cost_report",
    recognises=having(START, "cost/myCost"),
    vendor=constant("oracle"),
    account=cell("cost/subscriptionId"),
    currency=cell("cost/currencyCode"),
    starts=lambda cells: cells.moment(START, required=True),
    ends=lambda cells: cells.moment("lineItem/intervalUsageEnd"),
    is_charge=_is_charge,
    columns=charges.columns(
        # It includes cost/myCostOverage.
        lambda cells: cells.number("cost/myCost", required=True),
        sub_account_id=cell("lineItem/tenantId"),
        service_name=cell("product/service"),
        charge_category=_category,
        team=_team,
        unit=cell("cost/skuUnitDescription", "cost/billingUnitReadable"),
        quantity=charges.quantity("usage/billedQuantity"),
    ),
    overlap=Overlap.ADD,
    identity=("lineItem/referenceNo", "product/resourceId", "cost/productSku"),
)

USAGE_REPORT = Format(
    name="oracle_usage_report", table=None, recognises=having(START, "usage/consumedQuantity")
)
