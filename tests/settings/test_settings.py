from datetime import date

import pytest

from usagemart.errors import BadSettings
from usagemart.settings import read_settings

SECRETS = """# clés
[sources.staffify]
api_key = " sfy_live_one\\n"
start_date =\u00a02026-01-01

[sources.staffify.accounts.EMEA]
api_key = "sfy_org_two"
project_ids = ["proj_a", "proj_b"]
"""


def read(tmp_path, environment=None, **files):
    (tmp_path / ".dlt").mkdir(exist_ok=True)
    for name, text in files.items():
        content = text if isinstance(text, bytes) else text.encode()
        (tmp_path / ".dlt" / f"{name}.toml").write_bytes(content)
    return read_settings(tmp_path, environment or {})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_as_people_save_it(tmp_path, encoding, newline):
    settings = read(tmp_path, secrets=SECRETS.replace("\n", newline).encode(encoding))
    assert [(a.name, a.api_key, a.start_date, a.options) for a in settings.accounts] == [
        ("default", "sfy_live_one", date(2026, 1, 1), {}),
        ("emea", "sfy_org_two", date(2026, 1, 1), {"project_ids": "proj_a,proj_b"}),
    ]


def test_the_environment_wins_and_can_add_accounts(tmp_path):
    environment = {
        "SOURCES__STAFFIFY__API_KEY": "\u200bsfy_live_new\r\n",
        "SOURCES__YAPPR__ACCOUNTS__US_EAST__API_KEY": "ypr_live_three",
        "SOURCES__ZYPHR__API_KEY": "",
        "USAGEMART__REPORTING_CURRENCY": "eur",
    }
    config = '[usagemart]\nreporting_currency = "GBP"\ndata_dir = "elsewhere"'
    settings = read(tmp_path, environment, secrets=SECRETS, config=config)
    assert {account.label: account.api_key for account in settings.accounts} == {
        "staffify": "sfy_live_new",
        "staffify/emea": "sfy_org_two",
        "yappr/us_east": "ypr_live_three",
    }
    assert (settings.reporting_currency, settings.folder.root) == ("EUR", tmp_path / "elsewhere")
    assert "sfy_" not in repr(settings)


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("SOURCES__STAFIFY__API_KEY", "top-secret", "Did you mean staffify?"),
        ("SOURCES__YAPPR__APIKEY", "top-secret", "Did you mean api_key?"),
        ("SOURCES__YAPPR_API_KEY", "top-secret", "unknown vendor"),
        ("SOURCES__YAPPR__API_KEY", "top-secret\nmore", "line break"),
        ("SOURCES__YAPPR__START_DATE", "01/02/2026", "must be a date"),
        ("SOURCES__YAPPR__LOOKBACK_DAYS", "-1", "whole number"),
        ("SOURCES__YAPPR__BASE_URL", "api.example.com", "https://"),
        ("SOURCES__YAPPR__BASE_URL", "https://me:top-secret@example.com", "no login"),
        ("SOURCES__ECB__API_KEY", "top-secret", "unknown setting"),
        ("USAGEMART__DATADIR", "x", "Did you mean data_dir?"),
        ("USAGEMART__REPORTING_CURRENCY", "Dollars", "ECB rate"),
        ("USAGEMART__DEADLINE_MINUTES", "nan", "above 0"),
    ],
)
def test_a_bad_setting_names_itself_and_no_secret(tmp_path, name, value, said):
    with pytest.raises(BadSettings) as error:
        read(tmp_path, {name: value})
    assert name in str(error.value)
    assert said in str(error.value)
    assert "top-secret" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[source.yappr]\napi_key = 'x'", "Did you mean sources?"),
        ("api_key = 'x'", "unknown section 'api_key'"),
        ("[sources.yappr]\napi_key = unquoted", "line 2"),
        ('[usagemart]\ndata_dir = "C:\\Users"', "single quotes"),
        ("[usagemart]\ndata_dir = 'données'".encode("cp1252"), "Save the file as UTF-8"),
        ("[sources.yappr]\napi_key = 'k'\naccounts.b.api_key = 'k'", "count their usage twice"),
    ],
)
def test_a_bad_file_names_the_cause(tmp_path, text, said):
    with pytest.raises(BadSettings) as error:
        read(tmp_path, secrets=text)
    assert said in str(error.value)
