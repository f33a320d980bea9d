from datetime import datetime
from decimal import Decimal

import duckdb


def test_balances_hold_the_vendors_settings_also_those_stored_before_they_had_a_column(
    sim, project
):
    sim.add("staffify", idle=True).credits |= {
        "concurrent_limit": 50,
        "updated_at": "2026-06-01T11:14:22+02:00",
    }
    sim.add("yappr", idle=True).billing |= {
        "auto_topup_enabled": True,
        "auto_topup_amount_cents": 5_050,
        "low_balance_threshold_cents": 1_025,
    }
    project.prepare()
    with duckdb.connect(project.working) as connection:
        connection.execute("""
            alter table raw_yappr.billing drop auto_topup_enabled;
            alter table raw_yappr.billing drop auto_topup_amount_cents;
            insert into raw_yappr.billing (account, observed_at, balance_cents, extra) values (
                'default', '2026-01-01 00:00:00+00', 1,
                '{"auto_topup_enabled": false, "auto_topup_amount_cents": 700}'
            )""")
    project.load()
    assert project.query(
        "select is_refilled, refill_amount, low_balance_threshold, concurrent_limit, updated_at "
        "from fct_balances order by vendor, observed_at"
    ) == [
        (None, None, None, 50, datetime.fromisoformat("2026-06-01T09:14:22")),
        (False, 7, None, None, None),
        (True, Decimal("50.50"), Decimal("10.25"), None, None),
    ]
