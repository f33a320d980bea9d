"""A company's proxy and certificate authority, between us and a server on loopback."""

import shutil
import ssl
import subprocess
import traceback
from contextlib import closing

import pytest

from usagemart.extract.account import Account
from usagemart.extract.errors import AccountDown
from usagemart.extract.http import Api
from usagemart.publish.webhook import Webhook
from usagemart.simulator import Response, Server
from usagemart.sources.ecb import rates

PASSWORD = "hunter2-hunter2"
VARIABLES = ["SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"]


class SecureServer(Server):
    def __init__(self, folder):
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(folder / "server.pem", folder / "server.key")
        super().__init__(lambda *_: Response(200, {"ok": True}))
        self.url = self.url.replace("http:", "https:")

    def get_request(self):
        connection, address = super().get_request()
        return self.context.wrap_socket(connection, True, False), address

    def handle_error(self, *_):
        """A client that distrusts the certificate breaks the handshake off."""


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("certificates")
    (folder / "trusted").mkdir()
    new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    for command in [
        f"{new} -subj /CN=Other -keyout other.key -out other.pem",
        f"{new} -subj /CN=Company -keyout ca.key -out trusted/ca.pem -addext keyUsage=keyCertSign",
        f"{new} -subj /CN=Server -keyout server.key -out server.pem -CA trusted/ca.pem "
        "-CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
        "rehash trusted",
    ]:
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def server(certificates, monkeypatch):
    for name in VARIABLES:
        monkeypatch.delenv(name, raising=False)
    with closing(SecureServer(certificates)) as server:
        yield server


def failure(url):
    """Return what a load says, and see that neither it nor the webhook gives the password away."""
    with pytest.raises(AccountDown) as raised:
        Api(Account("vendor", "default", "key"), url, {}, "Renew the key.").get("/")
    assert PASSWORD not in "".join(traceback.format_exception(raised.value))
    told = Webhook(url).post("text")
    assert told in str(raised.value)
    return str(raised.value)


@pytest.mark.parametrize("name", VARIABLES)
def test_a_company_ca_is_trusted(server, certificates, monkeypatch, name):
    # A bundle that the system sets must not hide the user's own variable.
    if name.startswith("SSL"):
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificates / "other.pem"))
    monkeypatch.setenv(name, str(certificates / "trusted" / ("" if "DIR" in name else "ca.pem")))
    assert Api(Account("vendor", "default", "key"), server.url, {}).get("/") == {"ok": True}
    assert b"ok" in rates.connect(server.url).download("/")
    assert Webhook(server.url).post("text") is None


def test_an_untrusted_certificate_says_how_to_trust_it(server, certificates, monkeypatch):
    assert "is not trusted (unable to get local issuer" in failure(server.url)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates / "gone.pem"))
    assert "set SSL_CERT_FILE to a PEM file" in failure(server.url)
    assert "gone.pem, which cannot be read" in failure(server.url)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates / "trusted" / "ca.pem"))
    assert "Hostname mismatch" in failure(server.url.replace("127.0.0.1", "localhost"))
    assert server.requests == []


def use_proxy(monkeypatch, address):
    for name in ("http_proxy", "https_proxy"):
        monkeypatch.setenv(name, address)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize("scheme", ["http:", "https:"])
@pytest.mark.parametrize("status", [407, 403, 502])
def test_a_proxys_refusal_names_the_proxy(server, monkeypatch, quick_retries, scheme, status):
    with closing(Server(lambda *_: Response(status, "<html>"))) as proxy:
        handler, address = proxy.RequestHandlerClass, proxy.url.removeprefix("http://")
        monkeypatch.setattr(handler, "do_CONNECT", handler.do_GET, raising=False)
        use_proxy(monkeypatch, f"http://me:{PASSWORD}@{address}")
        said = failure(server.url.replace("https:", scheme))
    assert f"the proxy {address}" in said
    assert f"HTTP {status}" in said
    assert ("Renew the key" in said) == ((scheme, status) == ("http:", 403))
    assert len(proxy.requests) == (5 if status == 502 else 1) + 1


@pytest.mark.parametrize(
    ("login", "cause"),
    [(PASSWORD, "failed (Connection refused)"), (f"{PASSWORD}€", "cannot be used")],
)
def test_a_proxy_that_cannot_be_reached_is_named(server, monkeypatch, quick_retries, login, cause):
    with closing(Server(lambda *_: Response(200))) as proxy:
        address = proxy.url.removeprefix("http://")
    use_proxy(monkeypatch, f"http://me:{login}@{address}")
    assert f"the proxy {address} {cause}" in failure(server.url)
