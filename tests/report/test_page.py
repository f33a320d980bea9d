"""The report, as headless Chromium shows it with no network."""

import html
import os
import re
import subprocess
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.report.conftest import HOSTILE_AGENT
from tests.support import needs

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


def shown(project, folder, width):
    """Return the page's markup once its scripts have run, and what it said on the console."""
    chromium = needs("TEST_CHROMIUM", "Chromium")
    project.run("report", "--output", folder / "report.html")
    (folder / "frame.html").write_text(FRAME.format(width=width))
    flags = FLAGS.split()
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
    assert {"Spend by vendor", "Alerts", "Budgets", "Top spenders this month", "Volumes"} | {
        "Active users",
        "Plan limits",
        "Freshness",
    } <= set(re.findall("<h2>(.*?)</h2>", page))

    [(spent,)] = company.query(
        "select sum(reporting_cost) from fct_cost where usage_date >= ?", company.this_month
    )
    assert f'id="spent">{spent.quantize(Decimal("0.01"), ROUND_HALF_UP):,}*<' in page
    assert html.escape(HOSTILE_AGENT, quote=False) in page
    assert re.search(r"<text [^>]*legendtext.*?>&lt;b&gt;desk&lt;/b&gt;", page)
    assert "<img" not in page
    assert "simulated" not in page


def test_an_empty_report_says_so(sim, project, tmp_path):
    sim.add("yappr", idle=True)
    project.load()
    page, console = shown(project, tmp_path, 360)
    assert console == []
    assert 'data-overflow="0"' in page
    assert "No spend has been recorded" in page
    assert "Nothing needs attention" in page
