"""One company with every input filled, and with names that try to be markup or formulas."""

import pendulum
import pytest

from tests.support import Project
from usagemart.simulator import Simulator
from usagemart.simulator.people import email_address

HOSTILE_AGENT = '=HYPERLINK("x")</script><img src=x onerror="document.title=1">'
HOSTILE_VENDOR = "<b>desk</b>%{x}"


@pytest.fixture(scope="session")
def company(tmp_path_factory):
    today = pendulum.now("UTC").date()
    start = today.start_of("month").subtract(months=2)
    with Simulator(days=(today - start).days + 1) as sim:
        sim.add("staffify")
        yappr = sim.add("yappr")
        agent = next(iter(yappr.agents))
        yappr.agents[agent] = HOSTILE_AGENT
        yappr.charge(start, "adjustment", -250)
        sim.add("zyphr").limits |= {"emails": 1000, "push": -1, "sms": 1}
        sim.add("firebender")
        project = Project(tmp_path_factory.mktemp("company"), sim)
        project.this_month, project.last_month = today.start_of("month"), start.add(months=1)
        files = {
            "subscriptions": f"""vendor,type,fee,seats,currency,period,from
                firebender,per seat,33.33,20,USD,monthly,{start}
                zyphr,flat,499,,USD,monthly,{start}
                staffify,minimum,9000,,EUR,monthly,{start}
                {HOSTILE_VENDOR},flat,1000,,GBP,yearly,{start.subtract(years=1)}""",
            "overage_prices": "metric,price,per,currency\nemails,0.10,1000,USD",
            "teams": f"team,email,agent\n@Data,{email_address(0).upper()},\nSales,,{agent}",
            "budgets": f"""month,vendor,team,amount,currency
                {today:%Y-%m},,,900000,EUR
                {today:%Y-%m},zyphr,,1,USD""",
        }
        for name, text in files.items():
            project.write(f"inputs/{name}.csv", text)
        project.load()
        yield project
