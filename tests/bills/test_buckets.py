"""A bucket is the truth as the folder is, and only what has changed in it is downloaded."""

import time
from threading import Event

import pytest

from tests.bills import stores
from tests.bills.files import Folder, as_csv, days
from tests.bills.stores import KEY_ID, SECRET, Bucket, Relay
from usagemart.errors import BadSettings
from usagemart.load.check import check_bucket
from usagemart.load.forget import forget_bills
from usagemart.settings import read_settings

MONTH = "cur/20250301-20250401"
ECHO = f"<Error><Code>AccessDenied</Code><Message>{KEY_ID} {SECRET}</Message></Error>".encode()


@pytest.fixture(autouse=True)
def no_waits(monkeypatch):
    monkeypatch.setattr("usagemart.sources.bills.folder.remote.WAITS_SECONDS", (0, 0))


@pytest.fixture(scope="module")
def moto():
    with stores.moto() as port:
        yield port


@pytest.fixture(scope="module")
def azurite():
    with stores.azurite() as port:
        yield port


@pytest.fixture
def bucket(request):
    scheme = getattr(request, "param", "s3")
    with Relay(request.getfixturevalue("azurite" if scheme == "az" else "moto")) as relay:
        yield Bucket(scheme, relay)


@pytest.fixture
def folder(tmp_path, bucket):
    folder = Folder(tmp_path)
    folder.configure(bucket.section)
    return folder


def copies(folder):
    return [path for path in (folder.root / "data/state/downloads").rglob("*") if path.is_file()]


def deliver(bucket, run, last_day, parts=1, is_current=True):
    keys = [f"{MONTH}/{run}/cur-{n}.csv.gz" for n in range(1, parts + 1)]
    for cost, key in enumerate(keys, 1):
        bucket.put(key, days(1, last_day, cost))
    if is_current:
        bucket.put(f"{MONTH}/cur-Manifest.json", {"reportKeys": [f"bills/{key}" for key in keys]})
    return keys


@pytest.mark.slow
@pytest.mark.parametrize("bucket", ["s3", "gs", "az"], indirect=True)
def test_changes_are_followed_and_nothing_else_is_downloaded(bucket, folder):
    for name in ("a.csv", "b c/ü+%20&#.csv.gz", "gone.csv"):
        bucket.put(name, days(1, 10, 1, name[0]))
    for name in ("notes.txt", "invoice.pdf", ".hidden/a.csv"):
        bucket.put(name, "no bill")
    assert folder.read().totals == {"a": 10, "b": 10, "g": 10}
    assert f"{bucket.url}/a.csv" in folder.new
    assert len(bucket.downloaded()) == 4

    bucket.put("a.csv", days(1, 10, 2, "a"))
    bucket.remove("gone.csv")
    assert (folder.read().totals, folder.errors) == ({"a": 20, "b": 10}, [])
    assert bucket.downloaded() == ["a.csv"]
    assert not copies(folder)


@pytest.mark.slow
def test_replaced_versions_and_broken_files_are_not_downloaded_again(bucket, folder):
    deliver(bucket, "ffff", 5)
    current = deliver(bucket, "0000", 10, parts=2)
    assert folder.read().totals == {"aws": 30}
    assert bucket.downloaded() == [*current, f"{MONTH}/cur-Manifest.json"]

    _, second = deliver(bucket, "aaaa", 20, parts=2)
    bucket.put(second, as_csv(days(1, 20, 2))[:-40])
    assert second in folder.read().error(bucket.url)
    assert len(bucket.downloaded()) == 3
    assert second in folder.read().error(bucket.url)
    assert (folder.totals, bucket.downloaded()) == ({"aws": 30}, [])

    bucket.put(second, days(1, 20, 2))
    assert (folder.read().totals, folder.errors) == ({"aws": 60}, [])
    assert bucket.downloaded() == [second]
    assert [path.suffix for path in copies(folder)] == [".json"]


@pytest.mark.slow
def test_a_fault_of_every_version_does_not_download_them_all(bucket, folder):
    keys = [f"{MONTH}/202503{day}T030000Z/cur-1.csv.gz" for day in range(10, 15)]
    for key in keys:
        bucket.put(key, "Unknown,Headings\n1,2\n")
    assert keys[-1] in folder.read().errors[0]
    assert bucket.downloaded() == keys[-2:]


@pytest.mark.slow
@pytest.mark.parametrize("bucket", ["s3", "az"], indirect=True)
def test_a_fault_keeps_the_data_and_fails_the_run(bucket, folder):
    bucket.put("old.csv", days(1, 10, 1))
    folder.read()
    bucket.remove("old.csv")
    assert "holds no files" in folder.read().error(bucket.url)
    bucket.put("new.csv", days(1, 20, 1))

    def overwrite(request):
        if not request.is_listing:
            bucket.put("new.csv", days(1, 30, 1))

    for cause, fault in {
        "answered 503": lambda request: request.answer(503),
        "answered 403": lambda request: not request.is_listing and request.answer(403, ECHO),
        "broke off": lambda request: not request.is_listing and request.answer(200, b"a", 99),
        "its answer is not": lambda request: request.answer(200, b"<html><p>Log in</p></html>"),
        "changed after it was listed": overwrite,
    }.items():
        bucket.relay.fault = fault
        assert cause in folder.read().error("is kept")
        assert folder.totals == {"aws": 10}

    failures = [503, 500]
    bucket.relay.fault = lambda request: failures and request.answer(failures.pop())
    assert (folder.read().totals, folder.errors) == ({"aws": 30}, [])


@pytest.mark.slow
def test_a_load_that_is_cut_short_keeps_what_it_has_read(bucket, folder):
    for name in "abc":
        bucket.put(f"{name}.csv", days(1, 10, 1, name))
    bucket.relay.fault = lambda request: "b.csv" in request.path and request.answer(503)
    assert folder.read().totals == {"a": 10}
    assert bucket.downloaded() == ["a.csv", "b.csv", "b.csv", "b.csv"]
    bucket.relay.fault = None
    assert folder.read().totals == {"a": 10, "b": 10, "c": 10}
    assert bucket.downloaded() == ["b.csv", "c.csv"]


def test_a_section_holds_for_its_bucket_alone_and_names_are_only_text(bucket, folder):
    names = ["../../../../escaped.csv", "/slash.csv", "a//b.csv", "c:\\d.csv", "x" * 300 + ".csv"]
    for day, name in enumerate(names, 1):
        bucket.put(name, f"Day,Paid\n2025-03-0{day},{10**day}\n")
    bucket.put("folder/", "")
    bucket.put("other/big.csv", "never read")
    folder.put("local.csv", days(1, 10, 1))
    columns = 'date = "Day"\namount = "Paid"\ncurrency = "USD"\naccount = "emea"\n'
    skipping = f'[sources.bills.other]\nfiles = "{bucket.url}/other"\nskip = true\n'
    folder.configure(bucket.section + columns + skipping)
    assert (folder.read().totals, folder.errors) == ({"cloud": 111110, "aws": 10}, [])
    assert bucket.downloaded() == sorted(names)
    assert "emea" in folder.new[f"{bucket.url}//slash.csv"].accounts
    assert "emea" not in folder.new["local.csv"].accounts
    assert not list(folder.root.parent.rglob("escaped.csv"))


@pytest.mark.slow
def test_a_changed_url_is_followed_but_a_missing_section_must_be_confirmed(bucket, folder):
    for name in "ab":
        bucket.put(f"{name}/bill.csv", days(1, 10, 1, name))
    folder.read()
    bucket.downloaded()
    folder.configure(bucket.section.replace("/bills", "/typo"))
    assert "holds no files" in folder.read().error("/typo")
    assert folder.totals == {"a": 10, "b": 10}
    folder.configure(bucket.section.replace("/bills", "/bills/a/"))
    assert (folder.read().totals, folder.errors) == ({"a": 10}, [])
    folder.configure("")
    assert "forget bills" in folder.read().error("[sources.bills.cloud]")
    assert folder.totals == {"a": 10}
    forget_bills(read_settings(folder.root, {}))
    assert (folder.read().totals, folder.errors) == ({}, [])


@pytest.mark.slow
def test_the_commands_need_only_a_bucket_and_show_no_key(bucket, project):
    bucket.put("bill.csv", days(1, 10, 3))
    project.environment = lambda: {
        "SOURCES__BILLS__CLOUD__URL": bucket.url,
        "AWS_ENDPOINT_URL": bucket.relay.url,
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": KEY_ID,
        "AWS_SECRET_ACCESS_KEY": SECRET,
    }
    assert project.run("check") == f"{bucket.url}: ok\n"
    project.run("load")
    bucket.relay.fault = lambda request: request.answer(403, ECHO)
    shown = project.run("check", code=1) + project.run("load", "--verbose", code=1)
    assert shown.count("403 AccessDenied") == 2
    assert project.query("select sum(cost) from fct_cost") == [(30,)]
    stored = [path.read_bytes() for path in project.root.rglob("*") if path.is_file()]
    for key in (KEY_ID, SECRET):
        assert not any(key.encode() in content for content in [shown.encode(), *stored])


@pytest.mark.parametrize("scheme", ["s3", "az"])
@pytest.mark.parametrize(
    ("drips", "limit", "cause"),
    [
        (False, "request_timeout_seconds = 0.05", "did not answer in time"),
        (True, "deadline_minutes = 0.005", "the deadline has passed"),
    ],
)
def test_a_store_that_hangs_is_given_up(tmp_path, scheme, drips, limit, cause):
    over = Event()

    def hang(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        while not over.is_set():
            request.wfile.write(b"." * drips)
            time.sleep(0.01)
        return True

    with Relay() as relay:
        relay.fault = hang
        access = {
            "s3": f'url = "s3://bucket"\n{stores.s3_access(relay)}',
            "az": f'url = "az://a.b/c"\nendpoint_url = "{relay.url}"\nsas_token = "sig=example"',
        }
        Folder(tmp_path).configure(f"[usagemart]\n{limit}\n[sources.bills.a]\n{access[scheme]}")
        settings = read_settings(tmp_path, {})
        error = check_bucket(settings, settings.buckets[0])
        over.set()
    assert cause in error


@pytest.mark.parametrize(
    ("section", "message"),
    [
        (f'url = "s3://{KEY_ID}:{SECRET}@bucket"', "with no key or pattern"),
        ('url = "https://bucket.example"', "must be s3://"),
        ('url = "s3://b/*.csv"', "must be s3://"),
        (f'url = "s3://b"\nsecret_access_key = "{SECRET}"', "needs access_key_id"),
        ('url = "gs://b"', "needs access_key_id and secret_access_key"),
        ('url = "az://a.blob.core.windows.net/c"', "needs sas_token"),
        ('url = "s3://b"\nsas_token = "sig=1"', "takes no sas_token"),
        ('files = "x"\nregion = "eu-west-1"', "but no url"),
        ('url = "s3://b"\n[sources.bills.b]\nurl = "s3://b/inner/"', "already reads s3://b/inner"),
    ],
)
def test_bad_settings_are_refused(tmp_path, section, message):
    Folder(tmp_path).configure(f"[sources.bills.a]\n{section}")
    with pytest.raises(BadSettings, match=message) as refusal:
        read_settings(tmp_path, {})
    assert SECRET not in str(refusal.value)


def test_keys_are_masked(tmp_path, monkeypatch):
    monkeypatch.setenv("AWS_SESSION_TOKEN", "example-session")
    given = {
        "A__URL": "s3://b",
        "A__ACCESS_KEY_ID": KEY_ID,
        "A__SECRET_ACCESS_KEY": SECRET,
        "B__URL": "az://a.blob.core.windows.net/c",
        "B__SAS_TOKEN": "?sp=rl&sig=abc%2Bdef",
    }
    settings = read_settings(tmp_path, {f"SOURCES__BILLS__{k}": v for k, v in given.items()})
    keys = [KEY_ID, SECRET, "abc%2Bdef", "abc+def", "example-session"]
    assert settings.redact(" ".join(keys)).split() == ["[redacted]"] * len(keys)
    assert not any(key in repr(settings) for key in keys)
