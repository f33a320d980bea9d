"""The CSV files that the demo's company keeps."""

from pathlib import Path
from typing import cast

from usagemart.demo import invoices
from usagemart.simulator import Simulator
from usagemart.simulator.github import SEATS, GitHub
from usagemart.simulator.people import email_address
from usagemart.simulator.staffify import Staffify
from usagemart.simulator.timeline import days_between
from usagemart.simulator.yappr import Yappr

STAFF_TEAMS = ("Platform", "Mobile", "Data")
AGENT_TEAMS = ("Support", "Sales")
PROJECT_TEAMS = {"proj_assistant": "Support", "proj_search": "Data", "wrkspc_product": "Platform"}
BUDGETS = (
    ",,17500,",
    "aws,,4500,",
    "staffify,,2600,",
    "yappr,,1700,",
    "firebender,,1900,",
    ",Support,3800,chargeback",
)
# Deskmate has no rule, so that some cost is left with no team.
ALLOCATIONS = (
    "twilio,,fixed,Support,60",
    "twilio,,fixed,Sales,40",
    "zyphr,,fixed,Mobile,70",
    "zyphr,,fixed,Platform,30",
    "firebender,model_on_demand,by_users,,",
    "github,,by_users,,",
    "aws,,by_cost,,",
    *(f"{vendor},,by_cost,," for vendor in ("anthropic", "openai", "cursor", "staffify", "yappr")),
)


def write_inputs(folder: Path, simulator: Simulator) -> None:
    start = simulator.first_day
    agents = [
        *(agent.id for agent in cast(Staffify, simulator.tenants["staffify", "default"]).agents),
        *cast(Yappr, simulator.tenants["yappr", "default"]).agents,
    ]
    github = cast(GitHub, simulator.tenants["github", "default"])
    months = sorted({day.replace(day=1) for day in days_between(start, simulator.today)})
    files = {
        "subscriptions": [
            "vendor,product,type,fee,seats,currency,period,from,to",
            f"firebender,,per_seat,{invoices.SEAT_FEE},{invoices.SEATS},USD,monthly,{start},",
            f"cursor,,per_seat,{invoices.CURSOR_FEE},{invoices.CURSOR_SEATS},USD,monthly,{start},",
            f"zyphr,,flat,{invoices.ZYPHR_FEE},,USD,monthly,{start},",
            f"staffify,,minimum,{invoices.STAFFIFY_MINIMUM},,EUR,monthly,{start},",
            f"deskmate,,flat,{invoices.DESKMATE_FEE},,GBP,quarterly,{start},",
        ],
        "overage_prices": [
            "metric,price,per,currency",
            f"emails,{invoices.PER_THOUSAND_EMAILS},1000,USD",
        ],
        "teams": [
            "team,email,agent,project",
            *(f"{STAFF_TEAMS[n % 3]},{email_address(n)},," for n in range(16)),
            *(f"{AGENT_TEAMS[n % 2]},,{agent}," for n, agent in enumerate(agents)),
            *(f"{team},,,{project}" for project, team in PROJECT_TEAMS.items()),
        ],
        "budgets": [
            "month,vendor,team,amount,against,currency",
            *(f"{month:%Y-%m},{budget},USD" for month in months for budget in BUDGETS),
        ],
        "people": [
            "email,vendor,alias",
            *(f"{email_address(n)},github,{github.login(n)}" for n in range(SEATS)),
        ],
        "allocations": ["vendor,product,method,team,percent", *ALLOCATIONS],
        "invoices": ["vendor,invoice,from,to,amount,currency", *invoices.invoice_lines(simulator)],
    }
    folder.mkdir(exist_ok=True)
    for name, lines in files.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
