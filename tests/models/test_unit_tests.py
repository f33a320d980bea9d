"""The unit tests that stand beside the dbt models, which no load runs."""

import re

from tests.support import REPOSITORY


def test_the_models_pass_their_unit_tests(project):
    project.init()
    project.prepare()
    ran = project.dbt("test", "--select", "test_type:unit")
    assert ran.returncode == 0, ran.stdout
    files = (REPOSITORY / "dbt_project" / "models").rglob("*unit_tests.yml")
    written = sum(len(re.findall("^  - name:", path.read_text(), re.MULTILINE)) for path in files)
    assert f"PASS={written} " in ran.stdout
