"""Vendors that are off cost dbt nothing, and skipping them never leaves anything out of date."""

import re

VIEW = "dbt_project/models/staging/twilio/stg_twilio__volume.sql"
MADE_UP = (
    "select date '2026-01-01' as usage_date, 'twilio' as vendor, 'a' as account, "
    "'sms' as metric, 5 as quantity"
)


def nodes_run(project):
    log = project.root / "data" / "state" / "dbt" / "dbt.log"
    log.unlink(missing_ok=True)
    project.run("load")
    return set(re.findall(r"START (?:sql \w+ model \w+\.|test )(\w+)", log.read_text()))


def test_only_the_unchanged_nodes_of_vendors_without_data_are_skipped(sim, project):
    sim.add("yappr")
    project.init()
    first, second = nodes_run(project), nodes_run(project)
    assert {"stg_openai__volume", "twilio_ties_out"} <= first - second
    off = "(stg_)?(staffify|zyphr|firebender|openai|anthropic|twilio)_"
    assert all(re.match(off, name) for name in first - second)

    original = (project.root / VIEW).read_text()
    project.write(VIEW, MADE_UP)
    assert project.dbt("run", "--select", "stg_twilio__volume").returncode == 0
    project.write(VIEW, original)
    assert nodes_run(project) == first
    assert project.query("from fct_volume where vendor = 'twilio'") == []

    sim.add("twilio")
    assert "twilio_ties_out" in nodes_run(project)
    project.assert_equals_books()
