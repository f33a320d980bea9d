"""The report, as headless Chromium shows it with no network."""

import html
import os
import re
import shutil
import subprocess
from decimal import ROUND_HALF_UP, Decimal

import duckdb
import pytest

from tests.report.conftest import HOSTILE_AGENT
from tests.support import needs
from usagemart.errors import BadSettings
from usagemart.report.page import render

FLAGS = """--headless --disable-gpu --no-first-run --disable-background-networking --disable-sync
    --disable-component-update --allow-file-access-from-files --enable-logging=stderr
    --virtual-time-budget=10000 --dump-dom"""
# Puts the page in a frame of some width, since a headless window cannot be as narrow as a phone.
FRAME = """<iframe src="report.html" width="{width}" height="900" onload="setTimeout(() => {{
  const page = this.contentDocument.documentElement;
  page.querySelectorAll('script').forEach(script => script.remove());
  page.dataset.overflow = page.scrollWidth - page.clientWidth;
  document.body.textContent = page.outerHTML;
}}, 1000)"></iframe>"""


def shown(project, folder, width, *more_flags):
    """Return the page's markup once its scripts have run, and what it said on the console."""
    chromium = needs("TEST_CHROMIUM", "Chromium")
    project.run("report", "--output", folder / "report.html")
    (folder / "frame.html").write_text(FRAME.format(width=width))
    flags = [*FLAGS.split(), *more_flags]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    ran = subprocess.run(
        [chromium, *flags, folder / "frame.html"], capture_output=True, text=True, timeout=120
    )
    return html.unescape(ran.stdout), re.findall("CONSOLE.*", ran.stderr)


@pytest.mark.parametrize("width", [1280, 360])
def test_a_full_report_draws_fits_and_keeps_text_as_text(company, tmp_path, width):
    page, console = shown(company, tmp_path, width)
    assert console == []
    assert 'data-overflow="0"' in page
    assert page.count('js-plotly-plot"') == 3
    assert page.count('class="trace bars"') == 5
    assert {"Spend by vendor", "Needs a decision", "Budgets", "Top spenders", "Volumes"} | {
        "Active users",
        "Plan limits",
        "Freshness",
        "Spend by service",
        "Chargeback",
        "Quarter and year to date",
    } <= set(re.findall("<h2>(.*?)</h2>", page))

    [(spent,)] = company.query(
        "select sum(reporting_cost) from fct_cost where usage_date >= ?", company.this_month
    )
    assert f'id="spent">{spent.quantize(Decimal("0.01"), ROUND_HALF_UP):,}*<' in page
    assert html.escape(HOSTILE_AGENT, quote=False) in page
    assert re.search(r"<text [^>]*legendtext.*?>&lt;b&gt;desk&lt;/b&gt;", page)
    assert "<img" not in page
    assert "simulated" not in page


@pytest.fixture
def published(company, tmp_path):
    """A copy of the company's file, for a test to change."""
    with duckdb.connect(shutil.copy(company.published, tmp_path)) as connection:
        yield connection


def text_of(page):
    return " ".join(
        re.sub("<.*?>", " ", page[page.index("<main>") : page.index("</main>")]).split()
    )


def test_a_past_month_has_its_own_figures_and_nothing_of_today(company, published):
    month = company.last_month
    page = render(published, month)
    [(spent,)] = company.query(
        "select sum(reporting_cost) from fct_cost where date_trunc('month', usage_date) = ?", month
    )
    assert f"<h1>{month:%B %Y}</h1>" in page
    # Zyphr's limits were not seen in that month, so its overage is unknown.
    assert f'id="spent">{spent.quantize(Decimal("0.01"), ROUND_HALF_UP):,}†<' in page
    text = text_of(page)
    assert "Some of the month's cost is not known" in text
    assert f"Why {month:%B} changed" in text
    assert "The change is not known for Zyphr" in text
    assert "forecast" not in text.lower()
    assert {"Prepaid credit", "Plan limits", "Freshness"}.isdisjoint(re.findall("<h2>(.*?)<", page))


@pytest.mark.parametrize("months", [1, -40])
def test_a_month_with_no_data_is_refused_with_the_range(company, published, months):
    first = company.this_month.subtract(months=14)
    with pytest.raises(BadSettings, match=f"from {first:%Y-%m} to {company.this_month:%Y-%m}"):
        render(published, company.this_month.add(months=months))


def test_only_a_complete_forecast_is_said_to_be_under_budget(published):
    assert "900,000 Cannot be judged" in text_of(render(published))
    published.execute("update rpt_budgets set forecast = 900010")
    assert "Forecast is at least EUR 10 over" in text_of(render(published))
    published.execute(
        "update rpt_budgets set forecast = 899990, is_forecast_complete = true, "
        "has_unpriced_use = false"
    )
    assert "Forecast is EUR 10 under" in text_of(render(published))


def test_an_invoiced_account_is_not_listed_under_credit(published):
    published.execute("update rpt_credit_runway set is_prepaid = vendor = 'yappr'")
    credit = text_of(render(published)).partition("Prepaid credit")[2].partition("Plan limits")[0]
    assert "Yappr" in credit
    assert "Staffify" not in credit


def test_no_alert_is_not_all_well_while_cost_is_unknown(published):
    published.execute("delete from fct_alerts; delete from rpt_renewals; delete from rpt_invoices")
    text = text_of(render(published))
    assert "No alert was raised, but some of the month's cost is not known" in text
    assert "Nothing needs attention" not in text


def test_a_month_with_no_cost_yet_gives_the_last_with_todays_alerts(company, published):
    published.execute("update fct_cost set cost = 0 where usage_date >= ?", [company.this_month])
    page = render(published)
    assert f"<h1>{company.last_month:%B %Y}</h1>" in page
    assert {"Prepaid credit", "Plan limits", "Freshness"} <= set(re.findall("<h2>(.*?)<", page))
    assert "emails in its plan" in page
    assert "Nothing is known" not in page

    published.execute("delete from rpt_monthly_spend where month_start = ?", [company.this_month])
    assert f"<h1>{company.this_month:%B %Y}</h1>" in render(published, company.this_month)


def test_a_page_of_nothing_does_not_say_that_all_is_well(published):
    for (table,) in published.execute("show tables").fetchall():
        if table != "dim_build":
            published.execute(f"delete from {table}")
    text = text_of(render(published))
    assert "No use has been loaded yet" in text
    assert "Nothing needs attention" not in text


def test_an_empty_report_says_so(sim, project, tmp_path):
    sim.add("yappr", idle=True)
    project.load()
    page, console = shown(project, tmp_path, 360)
    assert console == []
    assert 'data-overflow="0"' in page
    assert "No spend has been recorded" in page
    assert "Nothing needs attention" in page
