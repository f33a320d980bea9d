"""One HTTP exchange, bounded in size and time, that never leaves the vendor's host."""

import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from usagemart.extract.errors import AccountDown, BadResponse

LARGEST_RESPONSE_MB = 64
MOST_REDIRECTS = 3


class Interrupted(Exception):
    """The exchange broke off in a way that another try may not."""


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    body: bytes


class Transport:
    def __init__(self, base_url: str, headers: Mapping[str, str]) -> None:
        self.base_url = base_url.rstrip("/")
        self._session = requests.Session()
        self._session.headers.update({"User-Agent": "usagemart", **headers})
        # Take proxies and certificates from the environment once, and never a login from .netrc.
        environment = self._session.merge_environment_settings(base_url, {}, None, None, None)
        self._session.proxies = dict(environment["proxies"])
        self._session.verify = environment["verify"]
        self._session.trust_env = False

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
                return Answer(response.status_code, response.headers, _read(response, gives_up_at))
        except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
            raise Interrupted(f"timed out after {timeout:.3g} s") from error
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise Interrupted(_describe(error, urlsplit(url).netloc)) from error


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


def _describe(error: Exception, host: str) -> str:
    if "IncompleteRead" in str(error):
        return "the response was cut off"
    reason = re.search(r"\[(?:Errno -?\d+|SSL[^\]]*)\] ([^\"'()]+)", str(error))
    return f"the connection to {host} failed ({reason[1].strip() if reason else 'it was dropped'})"
