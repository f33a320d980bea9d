"""The shipped project's declarations hold, and the list of its marts is whole."""

import duckdb

from tests import prebuilt
from tests.support import REPOSITORY
from usagemart.transform.plan import stored_plan
from usagemart.transform.rerun.states import read_states
from usagemart.transform.shipped import SHIPPED_MARTS

# These grow with the requests, people or charges. A declared model must never need one whole.
LARGE = {
    *("model_requests", "daily_usage", "usage_events", "cursor_usage", "charges", "copilot_users"),
    *("fct_cost", "fct_volume", "fct_user_activity", "int_daily_cost", "int_billed_cost"),
    *("stg_firebender__daily_requests", "stg_cursor__daily_events", "stg_github__sourced"),
}


def test_each_declaration_is_borne_out_by_its_sql(tmp_path):
    (tmp_path / "warehouse.duckdb").write_bytes(prebuilt.working_file())
    with duckdb.connect(tmp_path / "warehouse.duckdb") as connection:
        plan = stored_plan(connection)
        declared = {node.id: node for node in plan.nodes if node.rebuild_by}
        states = read_states(connection, declared)
    assert plan.left_to_dbt == []
    assert {"fct_cost", "fct_model_requests", "firebender_ties_out"} <= {
        node.name for node in declared.values()
    }
    for name, node in declared.items():
        assert states[name].column == node.rebuild_by, name
        assert any(scan.column for scan in states[name].scans), name
        whole = {scan.table.split('"')[-2] for scan in states[name].scans if not scan.column}
        assert not whole & LARGE, name


def test_the_shipped_marts_are_those_of_the_project():
    marts = (REPOSITORY / "dbt_project/models/marts").rglob("*.sql")
    assert {path.stem for path in marts} == SHIPPED_MARTS
