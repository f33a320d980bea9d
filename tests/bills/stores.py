"""Buckets on loopback: moto and Azurite, behind a relay that notes requests and makes faults."""

import base64
import gzip
import hmac
import json
import os
import socket
import subprocess
import time
import uuid
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import quote, unquote, urlencode

from tests.bills.files import as_csv
from tests.support import needs

KEY_ID, SECRET = "AKIAEXAMPLEKEYID", "example/secret+key"
AZURE_KEY = b"example-account-key"


@contextmanager
def running(command, **variables):
    """Yield the port of a server whose command ends in the option for one."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*command, str(port)], env=os.environ | variables, **quiet) as process:
        try:
            while True:
                assert process.poll() is None, f"{command[0]} did not start"
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield port
        finally:
            process.kill()


def moto():
    return running([needs("TEST_MOTO_SERVER", "moto's server"), "-H", "127.0.0.1", "-p"])


def azurite():
    options = ["--inMemoryPersistence", "--disableTelemetry", "--blobHost", "127.0.0.1"]
    return running(
        [needs("TEST_AZURITE_BLOB", "Azurite"), *options, "--blobPort"],
        AZURITE_ACCOUNTS=f"acme:{base64.b64encode(AZURE_KEY).decode()}",
    )


def sas_token(permissions):
    fields = {"sp": permissions, "ss": "b", "srt": "co", "se": "2999-01-01", "sv": "2021-08-06"}
    signed = "acme\n{sp}\n{ss}\n{srt}\n\n{se}\n\n\n{sv}\n\n".format(**fields)
    signature = base64.b64encode(hmac.digest(AZURE_KEY, signed.encode(), "sha256"))
    return urlencode(fields | {"sig": signature})


def ask(port, method, target, body=None, headers=None):
    connection = HTTPConnection("127.0.0.1", port)
    connection.request(method, target, body, headers or {})
    with connection.getresponse() as answer:
        content = answer.read()
    connection.close()
    return answer, content


class Relay(ThreadingHTTPServer):
    """`fault` sees each request first, and returns true if it has answered it."""

    def __init__(self, upstream=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream, self.fault, self.asked = upstream, None, []
        self.url = f"http://127.0.0.1:{self.server_port}"
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.is_listing = "list" in self.path.partition("?")[2]
        if not self.is_listing:
            self.server.asked.append(unquote(self.path.partition("?")[0]))
        with suppress(ConnectionError):
            if not (self.server.fault and self.server.fault(self)):
                # Small pages, so that every listing has several.
                target = self.path + "&max-keys=2&maxresults=2" * self.is_listing
                answer, body = ask(self.server.upstream, "GET", target, None, dict(self.headers))
                self.answer(answer.status, body, headers=answer.getheaders())

    def answer(self, status, body=b"", length=None, headers=()):
        self.send_response(status)
        for name, value in headers:
            if name.lower().startswith(("x-", "etag")):
                self.send_header(name, value)
        self.send_header("Content-Length", str(length or len(body)))
        self.end_headers()
        self.wfile.write(body)
        return True

    def log_message(self, *_):
        pass


class Bucket:
    """A new bucket, and the section that reads its folder `bills`."""

    def __init__(self, scheme, relay):
        self.relay, self.name, self._is_azure = relay, f"b{uuid.uuid4().hex}", scheme == "az"
        if self._is_azure:
            self.url = f"az://acme.blob.core.windows.net/{self.name}/bills"
            self.access = f'endpoint_url = "{relay.url}/acme"\nsas_token = "{sas_token("rl")}"\n'
        else:
            self.url, self.access = f"{scheme}://{self.name}/bills", s3_access(relay)
        self.section = f'[sources.bills.cloud]\nurl = "{self.url}"\n{self.access}'
        self._send("PUT", None)

    def put(self, name, content):
        if not isinstance(content, str):
            content = as_csv(content) if isinstance(content, list) else json.dumps(content)
        body = (
            gzip.compress(content.encode(), mtime=0) if name.endswith(".gz") else content.encode()
        )
        self._send("PUT", name, body)

    def remove(self, name):
        self._send("DELETE", name)

    def downloaded(self):
        """Return the names that were asked for since the last call."""
        asked, self.relay.asked = self.relay.asked, []
        return sorted(path.partition("/bills/")[2] for path in asked)

    def _send(self, method, name, body=None):
        target = f"/{self.name}" + ("" if name is None else f"/bills/{quote(name)}")
        headers = {"Content-Type": "application/octet-stream"}
        if self._is_azure:
            target = f"/acme{target}?{'restype=container&' * (name is None)}{sas_token('wdc')}"
            headers["x-ms-blob-type"] = "BlockBlob"
        else:
            headers["Authorization"] = (
                f"AWS4-HMAC-SHA256 Credential={KEY_ID}/0/us-east-1/s3/aws4_request"
            )
        answer, content = ask(self.relay.upstream, method, target, body, headers)
        assert answer.status < 300, content


def s3_access(relay):
    return (
        f'endpoint_url = "{relay.url}"\nregion = "us-east-1"\n'
        f'access_key_id = "{KEY_ID}"\nsecret_access_key = "{SECRET}"\n'
    )
