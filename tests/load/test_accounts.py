import pytest

from usagemart.errors import BadSettings


def test_a_renamed_account_is_refused_until_the_old_one_is_forgotten(sim, project):
    key = sim.add("yappr").key
    sim.add("yappr", "other")
    project.extract()
    project.env = {"SOURCES__YAPPR__API_KEY": "", "SOURCES__YAPPR__ACCOUNTS__MAIN__API_KEY": key}
    with pytest.raises(BadSettings, match="usagemart forget yappr default"):
        project.extract()

    assert "Stored: default, other" in project.run("forget", "yappr", "mian", code=2)
    project.run("forget", "yappr", "default")
    project.extract()
    accounts = project.raw("select distinct account from raw_yappr.consumption order by all")
    assert accounts == [("main",), ("other",)]
