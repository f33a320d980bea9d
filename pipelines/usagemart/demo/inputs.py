"""The CSV files that the demo's company keeps."""

from pathlib import Path
from typing import cast

from usagemart.simulator import Simulator
from usagemart.simulator.people import email_address
from usagemart.simulator.staffify import Staffify
from usagemart.simulator.timeline import days_between

STAFF_TEAMS = ("Platform", "Mobile", "Data")
AGENT_TEAMS = ("Support", "Sales")
PROJECT_TEAMS = {"proj_assistant": "Support", "proj_search": "Data", "wrkspc_product": "Platform"}
BUDGETS = (",,12000", "staffify,,2600", "yappr,,1700", "firebender,,1900", ",Support,2600")


def write_inputs(folder: Path, simulator: Simulator) -> None:
    start = simulator.first_day
    agents = cast(Staffify, simulator.tenants["staffify", "default"]).agents
    months = sorted({day.replace(day=1) for day in days_between(start, simulator.today)})
    files = {
        "subscriptions": [
            "vendor,product,type,fee,seats,currency,period,from,to",
            f"firebender,,per_seat,60,16,USD,monthly,{start},",
            f"zyphr,,flat,499,,USD,monthly,{start},",
            f"staffify,,minimum,1400,,EUR,monthly,{start},",
            f"deskmate,,flat,2400,,GBP,yearly,{start},",
        ],
        "overage_prices": ["metric,price,per,currency", "emails,1.00,1000,USD"],
        "teams": [
            "team,email,agent,project",
            *(f"{STAFF_TEAMS[n % 3]},{email_address(n)},," for n in range(13)),
            *(f"{AGENT_TEAMS[n % 2]},,{agent.id}," for n, agent in enumerate(agents)),
            *(f"{team},,,{project}" for project, team in PROJECT_TEAMS.items()),
        ],
        "budgets": [
            "month,vendor,team,amount,currency",
            *(f"{month:%Y-%m},{budget},USD" for month in months for budget in BUDGETS),
        ],
    }
    folder.mkdir(exist_ok=True)
    for name, lines in files.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
