import io
from datetime import date
from xml.etree import ElementTree
from zipfile import ZipFile

FRIDAY, SUNDAY = date(2026, 5, 22), date(2026, 5, 24)


def test_both_files_hold_working_days_through_yesterday(sim, http):
    folder = sim.environment()["SOURCES__ECB__BASE_URL"]
    rate, fixed_on = sim.rate(SUNDAY, "USD")
    assert fixed_on == FRIDAY

    with ZipFile(io.BytesIO(http.get(f"{folder}/eurofxref-hist.zip").content)) as archive:
        lines = archive.read("eurofxref-hist.csv").decode().splitlines()
    assert lines[0].startswith("Date,USD,")
    assert lines[1].startswith("2026-05-27,")
    assert lines[4].startswith(f"{FRIDAY},{rate},")
    assert all(line.endswith(",") and ",N/A," in line for line in lines[1:])

    root = ElementTree.fromstring(http.get(f"{folder}/eurofxref-hist-90d.xml").content)
    quote = root.find(f".//{{*}}Cube[@time='{FRIDAY}']/{{*}}Cube[@currency='USD']")
    assert quote.get("rate") == str(rate)
