"""Twilio's categories and balance, with answers written out here."""

from decimal import Decimal

import pytest

from tests.support import DAY
from usagemart.simulator import Fault, Response

# Each category's count, usage and price.
CALLS = {
    "calls": (10, 40, 1),
    "calls-outbound": (10, 40, 1),
    "calls-client": (100, 300, 2),
    "calls-sip": (20, 50, 4),
    "calls-sip-inbound": (20, 50, 4),
    "programmablevoiceconnectivity": (130, 390, 7),
}
MESSAGES = {
    "channels": (90, 90, 120),
    "sms": (50, 60, 8),
    "authy-sms-outbound": (5, 5, 1),
    "sms-messages-carrierfees": (45, 55, 16),
    "mms-messages-carrierfees": (1, 1, 32),
    "authy-phone-verifications": (5, 5, 64),
    "verify-totp": (2, 2, 128),
}
WHATSAPP_PARTS = {
    "channels-messaging-inbound": (10, 10, 5),
    "channels-messaging-outbound": (30, 30, 15),
    "channels-whatsapp-template-marketing": (7, 7, 40),
    "channels-whatsapp-template-utility": (3, 3, 4),
}
WHATSAPP_TOTALS = {"channels-messaging": (40, 40, 20), "channels-whatsapp": (10, 10, 44)}
WHATSAPP = {
    "parts": WHATSAPP_PARTS,
    "totals": WHATSAPP_TOTALS,
    "both": WHATSAPP_PARTS | WHATSAPP_TOTALS,
}
BALANCES = {
    "forbidden": Response(403, {"code": 20403}),
    "absent": Response(404, {"code": 20404}),
    "restricted": Response(401, {"code": 70051}),
    "blank": Response(200, {"account_sid": None, "balance": None, "currency": None}),
    "of_another": Response(
        200, {"account_sid": "AC" + "0" * 32, "balance": "9", "currency": "USD"}
    ),
}


@pytest.fixture(scope="module")
def warnings(short_project):
    sim = short_project.sim
    faults = sim.server("twilio").faults
    for account, whatsapp in WHATSAPP.items():
        categories = CALLS | MESSAGES | whatsapp | {"totalprice": (0, 320, 320)}
        records = [
            {"category": category, "start_date": str(sim.today - DAY), "price_unit": "usd"}
            | dict(zip(("count", "usage", "price"), map(str, figures), strict=True))
            for category, figures in categories.items()
        ]
        page = Response(200, {"usage_records": records, "next_page_uri": None})
        sid = sim.add("twilio", account, balance=Decimal("12.34567")).sid
        faults.append(Fault(page, f"{sid}/Usage/Records/Daily.json", times=None))
    for account, answer in BALANCES.items():
        sid = sim.add("twilio", account, uses_api_key=account == "restricted").sid
        faults.append(Fault(answer, f"{sid}/Balance.json", times=None))
    parent = sim.add("twilio", "parent", balance=Decimal("-3.5"), currency="GBP")
    sim.add("twilio", "child", parent=parent, currency="GBP")
    return short_project.load()


@pytest.mark.parametrize("account", WHATSAPP)
def test_each_charge_and_event_counts_once_under_its_product(short_project, warnings, account):
    cost = short_project.query("select product, cost from fct_cost where account = ?", account)
    expected = {"voice": 7, "sms": 8, "carrier_fees": 48, "whatsapp": 64, "verify": 192, None: 1}
    assert dict(cost) == expected
    volume = "select metric, quantity from fct_volume where account = ?"
    assert dict(short_project.query(volume, account)) == {
        "calls": 130,
        "call_minutes": 390,
        "sms": 50,
        "whatsapp_messages": 40,
        "verifications": 7,
    }


def test_a_balance_is_published_once_and_only_where_it_is_known(short_project, warnings):
    rows = short_project.query("select account, currency, balance from fct_balances")
    expected = [(account, "USD", Decimal("12.34567")) for account in WHATSAPP]
    assert sorted(rows) == sorted([*expected, ("parent", "GBP", Decimal("-3.5"))])
    subaccounts = short_project.raw("from staging.stg_twilio__subaccounts")
    assert subaccounts == [("twilio", "child", "parent")]


def test_a_refused_balance_only_warns_and_a_subaccount_does_not(short_project, warnings):
    statuses = [w.split("HTTP ")[1][:3] for w in warnings if "balance was not loaded" in w]
    assert sorted(statuses) == ["401", "403", "404"]
    paid = {account for (account,) in short_project.query("select account from fct_cost")}
    assert paid >= set(BALANCES)
