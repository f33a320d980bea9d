"""Any folder name that the system allows, through dlt, DuckDB, dbt and Parquet."""

import os
import shutil

import pyarrow.parquet
import pytest

from tests.publish.made_up import made_up
from tests.support import REPOSITORY, Project
from usagemart.errors import BadSettings

AWKWARD = "feature%2Fcosts?a=1#b*[c]'d\"e:$HOME{{ f }}g,é日本 "


@pytest.mark.parametrize("name", ["feature%2Fcosts", AWKWARD], ids=["url", "all"])
def test_rows_land_and_are_published_and_copied(sim, tmp_path, name):
    sim.add("yappr")
    project = Project(tmp_path / name, sim, is_prebuilt=False)
    assert project.extract(since=sim.today)["yappr"].errors == []
    other = tmp_path / "other.duckdb"
    with made_up(project.root) as house:
        credentials = {("destination", "duckdb", "credentials"): str(other)}
        house.set(parquet_dir=f"\\{name}", destination="duckdb", dlt=credentials)
        house.mart("t", "select count(*) as n from raw_yappr.billing")
        house.publish()
        assert house.copy() == []
    assert {path.name for path in tmp_path.iterdir()} == {name, other.name}
    assert house.query("from t", shutil.copy(house.published, tmp_path)) == [(1,)]
    assert house.query("from usagemart.t", other) == [(1,)]
    with (project.root / f"\\{name}" / "t.parquet").open("rb") as file:
        assert pyarrow.parquet.read_table(file).to_pylist() == [{"n": 1}]


@pytest.mark.parametrize("name", [b"caf\xe9", b"a\\b"])
def test_a_path_that_duckdb_cannot_open_is_refused_by_name(tmp_path, name):
    refused = pytest.raises(BadSettings, match="holds a backslash or is not UTF-8")
    with refused, made_up(tmp_path / os.fsdecode(name)):
        pass


@pytest.mark.slow
def test_dbt_builds_there_in_a_load_and_by_itself(sim, tmp_path):
    project = Project(tmp_path / AWKWARD, sim, is_prebuilt=False)
    project.write("dbt_project/dbt_project.yml", "name: usagemart\nprofile: usagemart\n")
    project.write("dbt_project/models/t.sql", "{{ config(materialized='table') }} select 1 as n")
    shutil.copy(REPOSITORY / "dbt_project" / "profiles.yml", project.root / "dbt_project")
    project.run("transform")
    assert project.query("from t", file=shutil.copy(project.published, tmp_path)) == [(1,)]

    plain = Project(tmp_path / "plain", sim)
    (project.root / "dbt_project").rename(plain.root / "dbt_project")
    plain.env["USAGEMART__DATA_DIR"] = "a:b#c"
    project.working.rename(plain.write("a:b#c/state/warehouse.duckdb", ""))
    shown = plain.dbt("show", "--inline", "select n + 41 from t")
    assert "42 |" in shown.stdout, shown.stdout
