"""Outside its own folders, a vendor is a line in a few lists. This names any that lacks it."""

import re

import pytest

from tests.support import REPOSITORY
from usagemart.sources import VENDORS

STAGING = REPOSITORY / "dbt_project" / "models" / "staging"
LISTS = {
    "pipelines/usagemart/sources/__init__.py": '"{}": ',
    "pipelines/usagemart/simulator/simulator.py": '"{}": ',
    "dbt_project/macros/sql/each_vendor.sql": "'{}': ",
    "dbt_project/models/marts/dim_vendor.sql": "('{}', ",
    "dbt_project/tests/_tests.yml": "name: {}_ties_out",
    ".dlt/secrets.example.toml": "[sources.{}]",
    "docs/vendors.md": "## {}",
    "tests/load/test_bad_answers.py": '"{}"',
    "tests/simulator/test_server.py": '"{}"',
}
FOLDERS = {path.parent.name for path in (REPOSITORY / "pipelines").glob("*/sources/*/feeds.py")}


@pytest.mark.parametrize("vendor", sorted(FOLDERS | set(VENDORS)))
def test_a_vendor_is_in_every_list(vendor):
    missed = [
        name
        for name, line in LISTS.items()
        if line.format(vendor) not in (REPOSITORY / name).read_text().lower()
    ]
    assert not missed, f"add {vendor} to {', '.join(missed)}"
    assert (STAGING / vendor / f"stg_{vendor}__coverage.sql").exists()


def test_each_shared_staging_model_is_in_its_union():
    macro = (REPOSITORY / "dbt_project/macros/sql/each_vendor.sql").read_text()
    listed = {
        (vendor, kind)
        for vendor, kinds in re.findall(r"'(\w+)': \[(.*?)\]", macro, re.DOTALL)
        for kind in re.findall(r"\w+", kinds)
    }
    present = {
        (path.parent.name, kind)
        for kind in {kind for _, kind in listed}
        for path in STAGING.glob(f"*/stg_*__{kind}.sql")
    }
    assert present == listed, "each_vendor.sql must list each vendor's shared models"
