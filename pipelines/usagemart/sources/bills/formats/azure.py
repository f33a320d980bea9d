"""Azure's actual and amortized cost, which have the same headings, under any kind of agreement."""

import re
from collections.abc import Collection
from dataclasses import replace

from usagemart.sources.bills.format import Sql, constant, having, having_any, keyword
from usagemart.sources.bills.formats import charges
from usagemart.sources.bills.formats.charges import CHARGES
from usagemart.sources.bills.reading.cells import Cells
from usagemart.sources.bills.sections import plain

DATE = ("Date", "UsageDateTime")
COST = ("CostInBillingCurrency", "PreTaxCost", "Cost", "ExtendedCost")
SUBSCRIPTION = ("SubscriptionGuid", "SubscriptionId")
QUANTITY = ("Quantity", "UsageQuantity", "ConsumedQuantity")
# Two of these tell its file from another with a date and a cost.
OWN_HEADINGS = (
    *("CostInBillingCurrency", "PreTaxCost", "MeterCategory", "MeterSubCategory"),
    *("ConsumedService", "ResourceGuid", "BillingProfileId", "SubscriptionGuid"),
)


def _english(heading: str) -> str:
    """A translated heading ends in the English one: `Abonnement-GUID (SubscriptionGuid)`."""
    return re.sub(r".+\((\w+)\)$", r"\1", plain(heading))


def _spelt(cells: Cells, *names: str) -> list[str]:
    own = {_english(heading): heading for heading in cells.headings}
    return [own.get(plain(name), name) for name in names]


def _cell(*names: str) -> Sql:
    return lambda cells: cells.text(*_spelt(cells, *names))


def _is_azure(header: Collection[str]) -> bool:
    header = set(map(_english, header))
    own = sum(having(heading)(header) for heading in OWN_HEADINGS)
    has_more = own > 1 or having_any("SubscriptionId", "BillingAccountId")(header)
    return own > 0 and has_more and having_any(*COST)(header)


def _is_dated(header: Collection[str], *names: str) -> bool:
    return having_any(*names)(set(map(_english, header)))


def _account(cells: Cells) -> str:
    """As its FOCUS has it. Only a Customer Agreement has profiles apart from the account."""
    account, profile = _cell("BillingAccountId")(cells), _cell("BillingProfileId")(cells)
    has_profiles = f"contains({account}, ':') or {profile} != {account}"
    return f"{account} || if({has_profiles}, '/billingProfiles/' || coalesce({profile}, ''), '')"


def _subscription(cells: Cells) -> str:
    return (
        f"regexp_replace({_cell(*SUBSCRIPTION)(cells)}, '^(/subscriptions/)?', '/subscriptions/')"
    )


def _cost(cells: Cells) -> str:
    return cells.number(next(filter(cells.has, _spelt(cells, *COST))), required=True)


def _billed(cells: Cells) -> str:
    """The amortized file gives a prepayment's use a cost, but it was billed as the purchase."""
    kind, model = (keyword(cells, *_spelt(cells, name)) for name in ("ChargeType", "PricingModel"))
    is_covered = f"{kind} = 'Usage' and replace({model}, ' ', '') in ('Reservation', 'SavingsPlan')"
    return f"if({kind} like 'Unused%' or ({is_covered}), 0, {_cost(cells)})"


def _day(cells: Cells, *headings: str, required: bool = False) -> str:
    return cells.moment(*_spelt(cells, *headings), required=required, order="mdy")


def _starts(cells: Cells) -> str:
    return _day(cells, *DATE, required=True)


COST_DETAILS = replace(
    CHARGES,
    name="azure_cost",
    recognises=lambda header: _is_azure(header) and _is_dated(header, *DATE),
    vendor=constant("microsoft"),
    account=_account,
    currency=_cell("BillingCurrency", "BillingCurrencyCode", "Currency"),
    starts=_starts,
    ends=charges.next_midnight(_starts),
    billing_period=lambda cells: _day(cells, "BillingPeriodStartDate"),
    columns=charges.columns(
        _cost,
        billed_cost=_billed,
        list_cost=lambda cells: charges.listed_or(cells, _cost, "PaygCostInBillingCurrency"),
        billing_period_end=lambda c: f"{_day(c, 'BillingPeriodEndDate')}::date + interval 1 day",
        sub_account_id=_subscription,
        sub_account_name=_cell("SubscriptionName"),
        service_name=_cell(
            "MeterCategory", "ServiceName", "ProductName", "Product", "ConsumedService"
        ),
        charge_category=_cell("ChargeType"),
        charge_frequency=_cell("Frequency"),
        team=lambda cells: cells.tag(cells.settings.get("team_tag"), *_spelt(cells, "Tags")),
        unit=_cell("UnitOfMeasure"),
        quantity=lambda cells: charges.quantity(*_spelt(cells, *QUANTITY))(cells),
    ),
    identity=("ResourceId", "InstanceId", "MeterId"),
)

UNDATED = charges.refused(
    "azure_cost_undated",
    "microsoft",
    lambda header: _is_azure(header) and not _is_dated(header, "UsageDate", "BillingMonth"),
    "it is from Azure's Cost Management, but has no dates of use. "
    "Export the cost and usage details, which have the column Date",
)
