"""The page of someone who has only old bills, with many vendors, services and projects."""

import html
import re
from datetime import date
from decimal import Decimal

import duckdb
import pytest

from tests.bills.files import Folder, charge
from tests.report.test_page import shown, text_of
from tests.support import Project
from usagemart.errors import BadSettings
from usagemart.report.charts import colours_of
from usagemart.report.page import render
from usagemart.simulator import Simulator

MARKUP = '"><img src=x onerror="document.title=1">{{ 7 * 7 }}'
# 1 to 300 at AWS, a credit, a row of no project, and 1 to 14 at other vendors.
TOTAL = 45_150 - 1_000 + 7 + 105


def of(number, **changes):
    named = {"ServiceName": f"Service {number}", "SubAccountName": f"Project {number}"}
    return named | {"SubAccountId": f"id-{number}"} | changes


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    with Simulator() as sim:
        project = Project(tmp_path_factory.mktemp("old_bills"), sim)
        rows = [
            *(charge(1, n, **of(n)) for n in range(1, 299)),
            charge(1, 299, **of(299, SubAccountName="Project 298")),
            charge(31, 300, **of(300, ServiceName=MARKUP, SubAccountName=MARKUP)),
            charge(9, -1000, **of(1, ServiceName="Promotion", ChargeCategory="Credit")),
            charge(9, 7, **of(1, SubAccountId="", SubAccountName="")),
            *(charge(2, n, f"Vendor {n}", **of(1)) for n in range(1, 15)),
            charge(date(2025, 2, 28), 50, **of(297)),
            charge(date(2025, 4, 1), 0, **of(1)),
        ]
        Folder(project.root).put("bill.csv", rows)
        project.load()
        yield project


@pytest.fixture(scope="module")
def page(company):
    with duckdb.connect(company.published, read_only=True) as connection:
        return render(connection)


def table(page, title):
    """Return the amounts of the first table under a title, by the name of their row."""
    body = page.split(title)[1].split("<tbody>")[1].split("</tbody>")[0]
    rows = {}
    for row in re.findall("<tr.*?</tr>", body, re.DOTALL):
        cells = re.findall("<td.*?>(.*?)</td>", row, re.DOTALL)
        name, *amounts = (" ".join(re.sub("<.*?>", " ", cell).split()) for cell in cells)
        digits = (re.sub("[^-0-9.]", "", amount) for amount in amounts)
        rows[html.unescape(name)] = [Decimal(text) if text else None for text in digits]
    return rows


def test_the_latest_month_with_cost_is_shown_and_said_to_be(company, page):
    assert "<h1>March 2025</h1>" in page
    assert f'id="spent">{TOTAL:,}.00' in page
    text, month = text_of(page), f"{company.sim.today:%B %Y}"
    assert f"No cost is recorded for {month}, so the report shows March 2025" in text
    assert f"Nothing is known of {month}: the data ends on 1 April 2025" in text
    assert "Nothing needs attention" not in text
    assert {"Budgets", "Chargeback", "Top spenders"}.isdisjoint(re.findall("<h2>(.*?)<", page))


def test_a_month_that_is_asked_for_is_never_swapped(company):
    with duckdb.connect(company.published, read_only=True) as connection:
        assert "No cost is recorded" not in render(connection, date(2025, 2, 1))
        with pytest.raises(BadSettings, match="nothing to report"):
            render(connection, company.sim.today)


def test_the_terminal_says_that_this_month_is_unknown(company):
    assert "the data ends on 1 April 2025" in company.run("alerts")


@pytest.mark.parametrize("noun", ["vendor", "service", "project"])
def test_a_table_is_short_and_adds_up(page, noun):
    rows = table(page, f"<h2>Spend by {noun}</h2>")
    assert rows.pop("Total") == [50, TOTAL]
    assert len(rows) <= 14
    sums = [sum(amount or 0 for amount in month) for month in zip(*rows.values(), strict=True)]
    assert sums == [50, TOTAL]


def test_the_largest_services_and_projects_are_named(page):
    services = table(page, "<h2>Spend by service</h2>")
    assert list(services)[:3] == ["Promotion AWS", f"{MARKUP} AWS", "Service 299 AWS"]
    assert services["Service 297 AWS"] == [50, 297]
    assert services["303 other services"] == [None, sum(range(290)) + 7 + 105]

    projects = table(page, "<h2>Spend by project</h2>")
    assert projects["Project 1 AWS"] == [None, 1 - 1000]
    assert projects["Project 298 AWS, id-298"] == [None, 298]
    assert projects["Project 298 AWS, id-299"] == [None, 299]
    assert projects["No project given"] == [None, 7]
    assert "<img" not in page[: page.index("<script>")]


def test_vendors_without_a_colour_are_summed_and_listed(page):
    swatches = re.findall('class="swatch" style="background: (.*?)"', page)
    assert len(swatches) == len(set(swatches)) == 13
    assert table(page, "<h2>Spend by vendor</h2>")["3 other vendors"] == [None, 1 + 2 + 3]
    assert table(page, "The other vendors") == {f"Vendor {n}": [None, n] for n in (1, 2, 3)}


@pytest.mark.parametrize(("vendors", "coloured"), [(1, 1), (12, 12), (13, 13), (14, 12), (500, 12)])
def test_no_two_vendors_have_one_colour(vendors, coloured):
    colours = colours_of([f"v{n}" for n in range(vendors)])
    assert len(colours) == len(set(colours.values())) == coloured


def test_the_charts_are_drawn_for_dark_paper_and_fit_a_phone(company, tmp_path):
    page, console = shown(company, tmp_path, 360, "--blink-settings=preferredColorScheme=0")
    assert console == []
    assert 'data-overflow="0"' in page
    assert page.count('class="trace bars"') == 13
    assert "background: rgb(26, 32, 41)" in page
