"""`usagemart bills FILE`."""

import re
import sys
import tomllib

import pytest

from tests.bills.files import Folder, days
from usagemart.cli import run
from usagemart.errors import BadSettings
from usagemart.quoting import toml
from usagemart.settings import read_settings
from usagemart.settings.writing import add_section

USAGE = "Date,Item,Usage amount,Subtotal ($)\n2025-{}-04,Widgets,250000,5.00\nTotal,,250000,5.00\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DLT_PROJECT_DIR", raising=False)
    return Folder(tmp_path)


@pytest.fixture
def bills(folder, monkeypatch, capsys):
    """Run the command, at a terminal if there are answers, all of which must be asked for."""

    def bills(file, *answers, code=0):
        left = list(answers)

        def answer():
            if not left:
                raise EOFError
            return left.pop(0)

        monkeypatch.setattr("builtins.input", answer)
        for stream in (sys.stdin, sys.stdout):
            monkeypatch.setattr(stream, "isatty", lambda: bool(answers), raising=False)
        ended = run(["bills", str(file)])
        text = re.sub(" +", " ", "".join(capsys.readouterr()))
        assert (ended, left) == (code, []), text
        return text

    return bills


def test_a_known_file_is_shown_from_anywhere_and_nothing_is_stored(folder, bills):
    path = folder.put("aws/a.csv", days(1, 3, 2))
    text = bills("aws/a.csv")
    assert "format focus" in text and "billed_cost BilledCost" in text
    assert "aws/0012 3 2025-03-01 2025-03-03 USD 6" in text
    assert "To have it loaded" in bills(path.rename(folder.root / "a.csv"))
    assert "no file" in bills("b.csv", code=2)
    assert {path.name for path in folder.root.iterdir()} == {"inputs", "a.csv"}


def test_columns_are_judged_by_their_cells(folder, bills):
    rows = 'soon,01/02/2025,"1,500",a1\nlater,01/03/2025,"2,500",b2\n'
    folder.put("a.csv", f"Date,Cost,Note (EUR),Amount\n{rows}")
    text = bills("a.csv")
    assert "Cost 2025-01-02 2025-01-03 if month first" in text
    assert "Cost 2025-02-01 2025-03-01 if day first" in text
    assert "Note (EUR) 4,000.00 if" in text and "Note (EUR) 4.00 if" in text
    [section] = tomllib.loads(text[text.index("[sources") :])["sources"]["bills"].values()
    unknown = ["vendor", "amount", "date_order", "whole_months", "decimal_mark"]
    assert [setting for setting, value in section.items() if value == "?"] == unknown
    assert section["date"] == "Cost" and "currency" not in section


def test_answers_write_sections_that_read_next_months_files(folder, bills):
    folder.configure("# Mine.\n[usagemart]\nconcurrency = 2  # slow line")
    folder.put("acme-november.csv", USAGE.format(11))
    text = bills("acme-november.csv", "", "2", "EUR", "usd", "Acme", "", "n", "y")
    assert "Usage amount 250,000.00" in text and "2025-11-04 USD 5" in text
    folder.put("download (2).csv", USAGE.format(12))
    folder.put("globex-10.csv", USAGE.format(10))
    assert 'files = "?"' in bills("globex-10.csv", code=1)
    bills("globex-10.csv", "subtotal ($)", "CAD", "globex", "n", "n", "")
    assert folder.read().totals == {"acme": 10, "globex": 5} and not folder.errors
    written = (folder.root / ".dlt" / "config.toml").read_text()
    assert written.startswith("# Mine.\n[usagemart]\nconcurrency = 2  # slow line\n\n[sources.")


def test_only_what_the_file_does_not_prove_is_asked(folder, bills):
    folder.put("a.csv", "Account,Contoso\n\nDay,Paid\n01/02/2025,£5\n01/03/2025,£7\n")
    assert "2025-02-01 2025-03-31 GBP 12" in bills("a.csv", "day", "1", 'O"Neil\\ & Co.', "y", "y")
    folder.put("b.csv", "From,To,Supplier,Fee €\n2025-01-15,2026-01-14,Globex Ltd,9\n")
    assert "globex 1 2025-01-15 2026-01-14" in bills("b.csv", "From", "1", "y", "y")
    first, second = read_settings(folder.root, {}).bills.values()
    assert (first["vendor"], first["date_order"]) == ('o"neil\\ & co.', "dmy")
    assert first["whole_months"] and second["end_date"] == "To"


def test_the_usual_name_is_offered_and_enter_does_not_pass_a_warning(folder, bills):
    folder.put("a.csv", "Date,Amount\n2025-03-04,-5\n")
    text = bills("a.csv", "1", "usd", "Open AI", "", "", code=1)
    assert 'vendor = "openai"' in text and "total is negative" in text
    assert not (folder.root / ".dlt").exists()


def test_a_known_file_with_no_currency_is_asked_for_it(folder, bills):
    headings = "SubscriptionGuid,Date,ResourceGuid,ServiceName,Cost"
    folder.put("AzureUsage [1].csv", f"{headings}\ns,4/26/2025,r,Storage,5\n")
    assert 'currency = "?"' in bills("AzureUsage [1].csv", code=1)
    assert "EUR 5" in bills("AzureUsage [1].csv", "eur", "")
    assert "EUR 5" in bills("AzureUsage [1].csv")


def test_a_file_with_no_dates_is_told_what_it_needs(folder, bills):
    folder.put("a.csv", "Service,Sep 2025,Oct 2025\nA,10,20\n")
    assert "make a row of each" in bills("a.csv", code=1)


@pytest.mark.parametrize("answers", [["1"], ["1", "usd", "acme", "n"]])
def test_nothing_is_written_without_a_last_yes(folder, bills, answers):
    folder.put("a.csv", "Date,Amount\n2025-03-04,5\n")
    assert "othing was written" in bills("a.csv", *answers, code=1)
    assert not (folder.root / ".dlt").exists()


def test_a_section_that_fails_is_not_written(folder, bills):
    folder.put("a.csv", "Date,Amount\n2025-03-04,5\n2025-03-05,6\n2025-03-06,ask\n")
    assert "line 4: 'ask'" in bills("a.csv", "1", "usd", "acme", code=1)
    assert not (folder.root / ".dlt").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_settings_file_stays_as_it_was_saved(folder, encoding):
    old = '# Café\r\n[sources.bills]\r\nteam_tag = "team"'.encode(encoding)
    folder.configure("")
    path, files = folder.root / ".dlt" / "config.toml", 'a"\\\n\u00a0\u2028€語[x]'
    path.write_bytes(old)
    add_section(folder.root, ["[sources.bills.a]", f"files = {toml(files)}"])
    assert path.read_bytes().startswith(old)
    assert read_settings(folder.root, {}).bills == {"a": {"files": files}}


@pytest.mark.parametrize("old", [b'sources = { bills = { team_tag = "a" } }', b"# Caf\xe9"])
def test_a_settings_file_that_the_section_would_break_is_left_alone(folder, old):
    folder.configure("")
    (path := folder.root / ".dlt" / "config.toml").write_bytes(old)
    with pytest.raises(BadSettings, match="left as it was"):
        add_section(folder.root, ["[sources.bills.a]", 'files = "é"'])
    assert path.read_bytes() == old
