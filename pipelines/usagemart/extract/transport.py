"""One HTTP exchange, bounded in size and time, that never leaves the vendor's host."""

import re
import ssl
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from usagemart.extract.errors import AccountDown, BadResponse
from usagemart.extract.trust import Trust

LARGEST_RESPONSE_MB = 64
MOST_REDIRECTS = 3
# OpenSSL's codes for a certificate that is not yet valid, has expired, or is for another host.
OUT_OF_DATE, MISNAMED = (9, 10), (62, 64)


class Interrupted(Exception):
    """The exchange broke off in a way that another try may not."""


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    body: bytes
    # A proxy that handled the request in the clear, and so may have given the answer itself.
    proxy: str | None = None

    def __str__(self) -> str:
        return f"HTTP {self.status}" + (f" from or through {self.proxy}" if self.proxy else "")


class Transport:
    def __init__(self, base_url: str, headers: Mapping[str, str]) -> None:
        self.base_url = base_url.rstrip("/")
        self._session = requests.Session()
        self._session.headers.update({"User-Agent": "usagemart", **headers})
        # Take proxies from the environment once, and never a login from .netrc.
        environment = self._session.merge_environment_settings(base_url, {}, None, None, None)
        self._session.proxies = dict(environment["proxies"])
        self._session.trust_env = False
        self._trust = Trust()
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, self._trust)
        address = requests.utils.select_proxy(base_url, self._session.proxies)
        # A login ends at the last @, whatever else a password holds.
        self._proxy = address and f"the proxy {address.rpartition('@')[2].split('://')[-1]}"
        self._scheme, self._host = urlsplit(base_url)[0], urlsplit(base_url)[1].rpartition("@")[2]

    def exchange(self, method: str, path: str, timeout: float, **request: Any) -> Answer:
        url = self.base_url + path
        for _ in range(MOST_REDIRECTS + 1):
            answer = self.send(method, url, timeout, **request)
            if answer.status not in (301, 302, 303, 307, 308) or "Location" not in answer.headers:
                return answer
            url = urljoin(url, answer.headers["Location"])
            if urlsplit(url)[:2] != urlsplit(self.base_url)[:2]:
                raise AccountDown(
                    f"{path} redirects to another host ({urlsplit(url).hostname}), and keys are "
                    "not sent there. If the API has moved, set base_url."
                )
            if urlsplit(url).query:
                request = {**request, "params": None}
        raise BadResponse(f"{path} redirects in a loop")

    def send(self, method: str, url: str, timeout: float, **request: Any) -> Answer:
        """Make one request, and follow no redirect."""
        gives_up_at = time.monotonic() + timeout
        try:
            with self._session.request(
                method,
                url,
                timeout=(min(timeout, 10), timeout),
                stream=True,
                allow_redirects=False,
                **request,
            ) as response:
                body = _read(response, gives_up_at)
        except (requests.RequestException, urllib3.exceptions.HTTPError, UnicodeError) as error:
            # The error's own text may hold the proxy's password.
            raise self._explained(error, timeout) from None
        if response.status_code == 407:
            raise self._refused_by_proxy(407)
        in_the_clear = self._proxy if self._scheme == "http" else None
        return Answer(response.status_code, response.headers, body, in_the_clear)

    def _explained(self, error: Exception, timeout: float) -> Exception:
        through = f" through {self._proxy}" if self._proxy else ""
        is_proxys = isinstance(error, requests.exceptions.ProxyError)
        for cause in _causes(error):
            if isinstance(cause, ssl.SSLCertVerificationError):
                return self._untrusted(cause, self._proxy if is_proxys else self._host + through)
        if tunnel := re.search(r"Tunnel connection failed: (\d+)", str(error)):
            return self._refused_by_proxy(int(tunnel[1]))
        if isinstance(error, ValueError) and self._proxy:
            return AccountDown(
                f"{self._proxy} cannot be used. Write {self._scheme}_proxy as "
                "http://user:password@host:port, with the login in percent-encoded Latin-1."
            )
        if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
            return Interrupted(f"timed out after {timeout:.3g} s{through}")
        if "IncompleteRead" in str(error):
            return Interrupted("the response was cut off")
        found = re.search(r"\[(?:Errno -?\d+|SSL[^\]]*)\] ([^\"'()]+)|(timed out)", str(error))
        reason = (found[1] or found[2]).strip() if found else "it was dropped"
        peer = self._proxy if is_proxys else self._host + through
        return Interrupted(f"the connection to {peer} failed ({reason})")

    def _refused_by_proxy(self, status: int) -> Exception:
        refusal = f"{self._proxy or 'a proxy'} refused to connect to {self._host} (HTTP {status})"
        if status >= 500:
            return Interrupted(refusal)
        if status == 407:
            return AccountDown(f"{refusal}. It wants a valid login in {self._scheme}_proxy.")
        return AccountDown(f"{refusal}. Have it allow that host, or add the host to no_proxy.")

    def _untrusted(self, error: ssl.SSLCertVerificationError, peer: str | None) -> AccountDown:
        advice = self._trust.advice
        if error.verify_code in OUT_OF_DATE:
            advice = "Check this machine's clock"
        elif error.verify_code in MISNAMED:
            advice = "Check the address"
        reason = error.verify_message.rstrip(".")
        return AccountDown(f"the certificate of {peer} is not trusted ({reason}). {advice}.")


def _read(response: requests.Response, gives_up_at: float) -> bytes:
    parts, size = [], 0
    while part := response.raw.read1(1 << 20, decode_content=True):
        parts.append(part)
        size += len(part)
        if size > LARGEST_RESPONSE_MB << 20:
            raise BadResponse(f"the response is larger than the limit of {LARGEST_RESPONSE_MB} MB")
        if time.monotonic() > gives_up_at:
            raise requests.Timeout
    return b"".join(parts)


def _causes(error: BaseException) -> Iterator[BaseException]:
    """requests and urllib3 each wrap an error, as an argument or as a `reason`."""
    yield error
    for inner in (*error.args, getattr(error, "reason", None)):
        if isinstance(inner, BaseException):
            yield from _causes(inner)
