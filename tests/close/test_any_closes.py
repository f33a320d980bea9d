"""Any revisions after any closes leave the months equal to the facts.

A revision edits fct_allocated_cost, and a step then runs the SQL that dbt compiled for the two
marts, which is fast enough for long histories. test_close.py has whole runs.
"""

from collections import Counter
from decimal import Decimal
from random import Random

import duckdb
import pytest

from tests.close.company import months_ago
from usagemart.transform.plan import stored_plan
from usagemart.warehouse import closes

PAST = [months_ago(n) for n in range(5, 0, -1)]
MARTS = ("rpt_chargeback", "rpt_restatements")


def rebuild(connection, plan):
    for name in MARTS:
        [node] = [n for n in plan.nodes if n.kind == "table" and n.relation.endswith(f'"{name}"')]
        connection.execute(f"create or replace table {name} as {node.sql}")


def revise(connection, random, facts):
    key = random.choice(PAST), random.choice(["Data", "Web", None]), random.choice(["a", "b"])
    facts[key] = Decimal(random.choice([0, random.randint(-500, 9999)])) / 100
    connection.execute("truncate fct_allocated_cost")
    rows = [(*key, amount) for key, amount in facts.items() if amount]
    if rows:
        connection.execute(
            "insert into fct_allocated_cost (usage_date, team, vendor, spend, account, method) "
            "values " + ", ".join(["(?, ?, ?, ?, 'default', 'direct')"] * len(rows)),
            [cell for row in rows for cell in row],
        )


def nonzero(amounts):
    return {key: amount for key, amount in amounts.items() if amount}


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 8))]
)
def test_any_revisions_after_any_closes_leave_the_months_equal_to_the_facts(company, seed):
    random, facts, booked, lines, seen = Random(seed), {}, {}, [], set()
    with duckdb.connect(company.working) as connection:
        plan = stored_plan(connection)
        for _ in range(20):
            revise(connection, random, facts)
        for step in range(60):
            month = random.choice(PAST)
            if not step or random.random() < 0.5:
                revise(connection, random, facts)
                revise(connection, random, facts)
            elif month not in booked:
                closes.store(connection, month, "USD", is_forced=False)
                booked[month] = Counter(line for line in lines if line[0] == month)
            elif random.random() < 0.6:
                closes.reopen(connection, month)
                del booked[month]
            rebuild(connection, plan)
            rows = connection.execute(
                "select month_start, team, vendor, restates_month, amount, is_closed "
                "from rpt_chargeback"
            ).fetchall()
            lines = [row[:-1] for row in rows]

            assert len({line[:4] for line in lines}) == len(lines)
            for closed, kept in booked.items():
                assert Counter(line for line in lines if line[0] == closed) == kept
            totals, differences = Counter(), Counter()
            for month, team, vendor, restates, amount, is_closed in rows:
                totals[restates or month, team, vendor] += amount
                assert is_closed == (month in booked)
                if is_closed and not restates:
                    differences[month, team, vendor] -= amount
                if restates:
                    seen.add(is_closed)
                if restates and not is_closed:
                    open_months = [m for m in [*PAST, months_ago(0)] if m not in booked]
                    assert month == min(m for m in open_months if m >= restates)
            assert nonzero(totals) == nonzero(facts)

            differences.update({key: n for key, n in facts.items() if key[0] in booked})
            listed = connection.execute(
                "select month_start, team, vendor, difference from rpt_restatements"
            ).fetchall()
            assert nonzero({row[:-1]: row[-1] for row in listed}) == nonzero(differences)
    assert seen == {False, True}, "no restatement was both carried and booked"
