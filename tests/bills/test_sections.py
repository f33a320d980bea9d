"""Which section reads a file, in which currency, and for how long its rows last."""

import re
import tomllib
from datetime import date

import pytest

from tests.bills.files import Folder, as_csv, days
from usagemart.errors import BadSettings
from usagemart.settings import read_settings
from usagemart.sources.bills.reading.currency import signs_in
from usagemart.sources.bills.reading.reader import Reader
from usagemart.sources.bills.records import BadBill
from usagemart.sources.bills.sections import Rules
from usagemart.sources.bills.vendor_names import usual_name

PLAIN = {"date": "Date", "amount": "Amount", "currency": "USD"}
ROW = "Date,Amount\n2025-03-04,5\n"
AZURE = (
    "BillingAccountId,SubscriptionId,Date,MeterCategory,MeterId,ChargeType,Quantity,Cost,"
    "BillingCurrency,ConsumedService,ResourceId,BillingPeriodStartDate,BillingPeriodEndDate\n"
    "7,s,03/04/2025,Storage,m,Usage,1,5,USD,x,r,03/01/2025,03/31/2025\n"
)
CLAUDE = (
    "usage_date_utc,model,workspace,api_key,usage_type,context_window,token_type,cost_usd,"
    "cost_type\n2025-03-04,Haiku,Default,key,message,--,output,5,token\n"
)
CURSOR = (
    "Date,Kind,Model,Max Mode,Input (w/ Cache Write),Input (w/o Cache Write),Cache Read,"
    "Output Tokens,Total Tokens,Cost\n2025-03-04T01:00:00Z,On-Demand,auto,No,1,1,1,1,4,5\n"
)


@pytest.fixture
def read(tmp_path):
    """Read one file, and return what it holds with its rows, or else the error."""

    def read(text, sections, name="bill.csv", **rules):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        kept = {}
        reader = Reader(Rules(sections, **rules), [], kept.__setitem__, tmp_path, 200)
        try:
            content = reader.read(tmp_path / "file.csv", name, None, may_be_empty=False)
        except BadBill as error:
            return str(error)
        finally:
            reader.close()
        read.rows, read.warning = kept.get("charges"), content.warning
        return f"{content.accounts}: {content.total}"

    return read


@pytest.mark.parametrize(
    ("heading", "signs"),
    [
        ("Amount (EUR)", ["EUR"]),
        ("Cost £", ["£"]),
        ("cost_usd", ["USD"]),
        ("CostInUsd", ["USD"]),
        ("Total (CA$)", ["CA$"]),
        ("Cost in $", ["$"]),
        ("Betrag in Euro", ["EUR"]),
        ("Amount AED", ["AED"]),
        ("Total incl. VAT", []),
        ("Cost per try", []),
        ("Neuron cost", []),
    ],
)
def test_a_heading_shows_its_currency(heading, signs):
    assert signs_in(heading) == signs


@pytest.mark.parametrize(
    ("text", "currency", "expected"),
    [
        ("Date,Amount (EUR)\n2025-03-04,5", None, "EUR 5"),
        ("Date,Amount (EUR)\n2025-03-04,5", "USD", "shows EUR, but the setting .* USD"),
        ("Date,Amount (EUR)\n2025-03-04,£5", None, "the amount shows another"),
        ("Date,Amount (AED)\n2025-03-04,5", "USD", "AED, which is not"),
        ("Date,Amount\n2025-03-04,£5\n2025-03-05,7 EUR", None, "EUR 7, GBP 5"),
        ("Date,Amount\n2025-03-04,£5", "USD", "the amount shows another"),
        ("Date,Amount ($)\n2025-03-04,$5", None, "names no currency"),
        ("Date,Amount ($)\n2025-03-04,$5", "CAD", "CAD 5"),
        ("Date,Amount\n2025-03-04,$5", "JPY", "the amount shows another"),
        ("Date,Amount,Currency\n2025-03-04,5,chf\n2025-03-05,2,€", None, "CHF 5, EUR 2"),
        ("Date,Amount,Currency\n2025-03-04,5,CHF", "USD", "the setting `currency` says"),
        ("Date,Amount,Currency\n2025-03-04,5,$", "EUR", "the row names another"),
        ("Date,Amount USD,Currency\n2025-03-04,5,CHF", "USD", "USD 5"),
        ("All amounts in SEK\nDate,Amount\n2025-03-04,5", "USD", "the title shows SEK"),
        ("Date,Amount in cents\n2025-03-04,5", "USD", "not in whole units"),
    ],
)
def test_the_currency_is_the_files(read, text, currency, expected):
    section = {"date": "Date", "amount": re.search("Date,([^,\n]+)", text)[1]}
    section |= {"currency": currency} if currency else {}
    assert re.search(expected, read(text, {"acme": section}))


@pytest.mark.parametrize(
    ("name", "text", "other"),
    [
        ("acme-december.csv", ROW, None),
        ("Invoice 2025-03 (1).csv", ROW, None),
        ("inv_8f3ab2c.csv", ROW, None),
        ("acme/openai-proxy.csv", ROW, None),
        ("bill.csv", f"Monthly usage report\nBill to: Contoso Ltd\n{ROW}", None),
        ("bill.csv", "Date,Amount,Vendor\n2025-03-04,5,ACME Inc.\n", None),
        ("bill.csv", "Date,Amount,Provider\n2025-03-04,2,OpenAI\n2025-03-04,3,Mistral\n", None),
        ("globex-december.csv", ROW, "globex"),
        ("initech/2025.csv", ROW, "initech"),
        ("Open_AI 2025.csv", ROW, "openai"),
        ("bill.csv", f"Globex Inc. invoice\n{ROW}", "Globex Inc"),
        ("bill.csv", f"Supplier,Globex\n{ROW}", "Globex"),
        ("acme.csv", "Date,Amount,Vendor\n2025-03-04,5,Globex\n", "Globex"),
        ("acme.csv", "Date,Amount,Vendor\n2025-03-04,2,Acme\n2025-03-04,3,Globex\n", "Globex"),
    ],
)
def test_another_vendors_file_is_refused(read, name, text, other):
    sections = {"acme": PLAIN, "initech": {"date": "Day", "amount": "Net"}}
    paths = frozenset(["acme-november.csv", name])
    if other:
        assert f'names "{other}' in read(text, sections, name, paths=paths)
        sections["acme"] = PLAIN | {"also_called": [other]}
    assert read(text, sections, name, paths=paths) == "acme: USD 5"


def test_a_name_raises_no_doubt_where_the_section_or_the_folder_gives_no_cause(read):
    assert read(ROW, {"acme": PLAIN}, "globex.csv") == "acme: USD 5"
    assert read(ROW, {"llm": PLAIN | {"files": "openai/*"}}, "openai/a.csv") == "llm: USD 5"


def test_of_two_sections_the_narrower_reads_the_file(read):
    both = {"acme": PLAIN, "globex": PLAIN}
    assert "fit it alike" in read(ROW, both)
    assert read(ROW, both | {"globex": PLAIN | {"vendor": "acme"}}) == "acme: USD 5"
    assert read(ROW, both | {"globex": PLAIN | {"files": "bill*"}}) == "globex: USD 5"


def test_a_file_may_gain_or_lose_a_heading_but_not_both(read):
    sections = {"acme": PLAIN | {"headings": ["Date", "Amount", "Seats"]}}
    assert read(ROW, sections) == "acme: USD 5"
    assert read("Seats,Note,Date,Amount\n1,a,2025-03-04,5\n", sections) == "acme: USD 5"
    assert "not known" in read("Date,Amount,Region\n2025-03-04,5,eu\n", sections)


def test_a_column_may_name_each_rows_vendor(read):
    text = "Date,Amount,Paid to\n2025-03-04,2,Acme Inc.\n2025-03-04,3,Globex\n"
    assert read(text, {"cards": PLAIN | {"vendor_column": "Paid to"}}) == "acme, globex: USD 5"


COST = {"date": "Date", "amount": "Cost", "currency": "USD"}


@pytest.mark.parametrize(
    ("text", "sections", "expected", "warns"),
    [
        (AZURE, {"azure": COST}, "azure: USD 5", False),
        (AZURE, {"cloud": COST | {"currency": "BillingCurrency"}}, "cloud: USD 5", True),
        (AZURE, {"cloud": COST | {"files": "bill*"}}, "cloud: USD 5", True),
        (AZURE, {"acme": COST}, r"but \[sources.bills.acme\] reads it as acme's. Keep", None),
        (AZURE, {"acme": COST | {"files": "*.csv"}}, "Keep the section", None),
        (AZURE, {"acme": COST | {"product": "Item"}}, "microsoft/7: USD 5", False),
        (AZURE, {"acme": COST | {"headings": ["Date", "Cost"]}}, "microsoft/7: USD 5", False),
        (CURSOR, {"acme": COST}, "cursor: USD 5", False),
        (CURSOR, {"acme": COST | {"files": "*.csv"}}, "cursor: USD 5", False),
        (
            as_csv(days(4, 4, 5)),
            {"acme": {"date": "ChargePeriodStart", "amount": "BilledCost"}},
            "aws/0012: USD 5",
            False,
        ),
    ],
    ids=range(10),
)
def test_a_section_keeps_a_known_file_only_if_written_for_it(read, text, sections, expected, warns):
    assert re.search(expected, read(text, sections))
    assert warns is None or bool(read.warning) == warns


def test_an_old_section_cannot_count_a_file_again_beside_its_api(read):
    sections = {"claude": {"files": "bill*", "date": "usage_date_utc", "amount": "cost_usd"}}
    assert read(CLAUDE, sections, api_vendors=["anthropic"]) == "claude: USD 5"
    sections["claude"]["vendor"] = "models"
    assert "twice beside anthropic's API" in read(CLAUDE, sections, api_vendors=["anthropic"])


@pytest.mark.parametrize(
    ("rows", "settings", "last_days"),
    [
        ("2025-01-15,5,2026-01-14\n2025-03-04,1,", {"end_date": "To"}, ["2026-01-14", None]),
        ("2025-01,5,2025-02\n2025-03-04,1,2025-03-04", {"end_date": "To"}, ["2025-02-28", None]),
        (
            "2025-01-01,5,2025-02-01\n2025-02-15,1,2026-02-15",
            {"end_date": "To"},
            ["2025-01-31", "2026-02-14"],
        ),
        ("2025-01-01,5,\n2025-02-01,1,", {}, [None, None]),
        ("2025-01-01,5,\n2025-02-01,1,", {"whole_months": True}, ["2025-01-31", "2025-02-28"]),
        ("2025-01-01,5,\n2025-01-02,1,", {"whole_months": True}, [None, None]),
    ],
)
def test_a_row_lasts_as_long_as_is_declared(read, rows, settings, last_days):
    assert read(f"Date,Amount,To\n{rows}\n", {"acme": PLAIN | settings}) == "acme: USD 6"
    found = read.rows.sort_by("day")["last_day"].to_pylist()
    assert found == [day and date.fromisoformat(day) for day in last_days]


def test_a_row_cannot_end_before_it_starts(read):
    text = "Date,Amount,To\n2025-03-04,5,2025-03-03\n"
    assert "before the row's date" in read(text, {"acme": PLAIN | {"end_date": "To"}})


def test_refusals_propose_only_what_is_proved_and_can_all_be_pasted(tmp_path):
    folder, old = Folder(tmp_path), '[sources.bills.Acme-2025]\nfiles = "x"\nskip = true\n'
    folder.configure(old)
    for month in (3, 4):
        text = f"Date,Usage amount,Subtotal ($)\n2025-0{month}-04,250000,5.00\n"
        folder.put(f"{month}/acme 2025.csv", text)
    assert all("usagemart bills 'inputs/bills/" in error for error in folder.read().errors)
    pasted = "\n".join([old, *(error.split("\n\n")[1] for error in folder.errors)])
    sections = tomllib.loads(pasted.lower())["sources"]["bills"]
    assert list(sections) == ["acme-2025", "acme-2025_2", "acme-2025_3"]
    assert [sections["acme-2025_2"][key] for key in ("vendor", "amount", "currency")] == ["?"] * 3

    folder.configure(pasted)
    with pytest.raises(BadSettings, match="needs vendor and amount and currency"):
        read_settings(tmp_path, {})

    for setting, value in [("vendor", "acme"), ("amount", "Subtotal ($)"), ("currency", "USD")]:
        pasted = pasted.replace(f'{setting} = "?"', f'{setting} = "{value}"')
    folder.configure(pasted)
    folder.put("acme-may.csv", "Date,Usage amount,Subtotal ($)\n2025-05-04,1,2.00\n")
    folder.put("globex-june.csv", "Date,Usage amount,Subtotal ($)\n2025-06-04,1,9.00\n")
    assert folder.read().totals == {"acme": 12}
    assert 'names "globex"' in folder.error("globex-june.csv")


DAY = "2025-03-04"
INVOICE = "Invoice no.,Date,Line,Invoice total\nA,{0},100,{1}\nA,{0},50,{1}\nB,{0},7,7"


def table(heading, *rows):
    return "\n".join([f"Date,Amount,{heading}", *(f"{DAY},{row}" for row in rows)])


def section_for(text):
    return {
        "acme": PLAIN | {"amount": re.search(r"Amount( \(.*\))?(?=[,\n])|Invoice total", text)[0]}
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Dr/Cr", "100,DR", "40,CR"), "'CR' in 'Dr/Cr' would count as a cost of 40"),
        (table("Side", "100,Dr", "40,Cr"), "minus sign"),
        (table("Debit/Credit", "100,D", "40,C"), "minus sign"),
        (table("Status", *["1,Paid"] * 1100, "9,Void"), "'Void' in 'Status' .* cost of 9"),
        (table("AmountUnit", "5,eur"), 'says EUR, .* currency = "AmountUnit"'),
        (f"Amounts in thousands of USD\nDate,Amount\n{DAY},1.5", "not in whole units"),
        (f"(in millions)\nDate,Amount\n{DAY},1.5", "not in whole units"),
        (f"Spend in $'000\nDate,Amount\n{DAY},1.5", "not in whole units"),
        (f"Date,Amount ($000)\n{DAY},1.5", "not in whole units"),
        (INVOICE.format(DAY, 150), "is the sum of their 'Line'"),
    ],
    ids=range(10),
)
def test_a_file_that_contradicts_its_section_is_refused(read, text, cause):
    assert re.search(cause, read(text, section_for(text)))


@pytest.mark.parametrize(
    ("text", "total", "warning"),
    [
        (table("Type", "100,Charge", "40,Refund"), 140, "'Refund' in 'Type' count as a cost of 40"),
        (table("Status", "100,Void", "-100,Paid"), 0, "'Void' in 'Status'"),
        (table("Original currency", "5,EUR"), 5, "'Original currency' says EUR"),
        (table("Note", "-5,a", "-2,b", "1,c"), -6, "total is negative"),
        (f"Tokens in thousands\nDate,Amount\n{DAY},5", 5, "read in whole units"),
        (INVOICE.format(DAY, 180), 367, "counts once for each line"),
        (table("Dr/Cr", "100,DR", "-40,CR"), 60, None),
        (f"AT&T USD charges\nDate,Amount\n{DAY},5", 5, None),
        (table("Status", "100,Paid", "0,Void"), 100, None),
        (table("Unit", "5,GB", "5,USD"), 10, None),
        (table("Invoice", "5,A", "5,A", "6,B", "7,B"), 23, None),
        (f'Account 000-12 000,"$1,000",$2000\nDate,Amount,Note,More\n{DAY},5,,', 5, None),
    ],
    ids=range(12),
)
def test_what_only_may_change_the_money_gives_a_warning(read, text, total, warning):
    assert read(text, section_for(text)) == f"acme: USD {total}"
    assert warning in read.warning if warning else read.warning is None


def test_a_column_of_credits_beside_the_debits_is_named(read):
    text = f"Date,Debit,Credit\n{DAY},100,0.00\n{DAY},0.00,40"
    assert read(text, {"acme": PLAIN | {"amount": "Debit"}}) == "acme: USD 100"
    assert "'Credit' are not taken off" in read.warning


@pytest.mark.parametrize(
    ("name", "usual"),
    [
        ("Open AI", "openai"),
        ("OpenAI, L.L.C.", "openai"),
        ("amazon web services, inc.", "aws"),
        ("Google-Cloud", "google cloud"),
        ("Acme Labs GmbH", "acmelabs"),
        ("openai reseller", "openaireseller"),
    ],
)
def test_a_vendors_spellings_have_one_usual_name(name, usual):
    assert usual_name(name) == usual


def openai(amount, organization, project=""):
    headings = "start_time_iso,amount_value,amount_currency,project_id,organization_id"
    return f"{headings}\n{DAY},{amount},usd,{project},{organization}\n2025-03-05,,,,\n"


def test_openais_organizations_are_parts_and_each_counts_once(tmp_path):
    folder = Folder(tmp_path)
    folder.put("a.csv", openai(90, "org-a"), at="2025-03-06")
    folder.put("a-later.csv", openai(100, "org-a"), at="2025-03-07")
    folder.put("b.csv", openai(200, "org-b"), at="2025-03-08")
    assert folder.read().totals == {"openai": 300} and not folder.errors
    folder.put("a-by-project.csv", openai(100, "org-a", "proj_1"), at="2025-03-09")
    (folder.bills / "b.csv").unlink()
    assert folder.read().totals == {"openai": 100} and not folder.errors


def test_a_vendor_spelt_otherwise_counts_once(tmp_path):
    folder = Folder(tmp_path)
    folder.configure(
        '[sources.bills.a]\nvendor = "Open AI"\ndate = "Date"\namount = "Amount"\ncurrency = "USD"'
    )
    folder.put("a.csv", ROW)
    folder.put("b.csv", openai(5, "org-a"))
    assert sum(folder.read().totals.values()) == 5 and not folder.errors
