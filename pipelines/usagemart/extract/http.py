"""The client through which a source asks its vendor: paced, retried and free of secrets."""

import random
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

import msgspec
from requests.utils import parse_header_links

from usagemart.extract.account import Account
from usagemart.extract.errors import AccountDown, BadResponse, VendorError
from usagemart.extract.pacing import REQUESTS_PER_ACCOUNT, Limits, Pacer, asked_wait
from usagemart.extract.secrets import Redactor
from usagemart.extract.transport import Answer, Interrupted, Transport

Row = dict[str, Any]
Decoder = Callable[[bytes], Row]
Item = TypeVar("Item")
Result = TypeVar("Result")

TRIES = 5
FIRST_BACKOFF_SECONDS = 0.5

# Numbers with a fraction never pass through a float.
_decode = msgspec.json.Decoder(float_hook=Decimal).decode
_UNDECODABLE = (msgspec.DecodeError, UnicodeError, RecursionError)


class Api:
    """One account's connection to its vendor. Threads may share it."""

    def __init__(
        self,
        account: Account,
        base_url: str,
        headers: Mapping[str, str],
        remedy: str = "",
        limits: Limits | None = None,
    ) -> None:
        self.account = account
        self.warnings: list[str] = []
        self._transport = Transport(base_url, headers)
        self._remedy = remedy
        self._limits = limits or Limits()
        self._pacer = Pacer(self._limits, base_url)
        self._redact = Redactor([account.api_key, *headers.get("Authorization", "").split()[1:]])
        self._was_accepted = False
        self._down: AccountDown | None = None
        self._keyless: dict[str, Api] = {}

    def get(self, path: str, params: Row | None = None, **request: Any) -> Row:
        body: Row = self._request("GET", path, _json_body, params=params, **request)
        return body

    def post(
        self, path: str, body: Row | None = None, expected: Decoder | None = None, **request: Any
    ) -> Row:
        """An answer that the `expected` decoder refuses is decoded as any other."""
        read = partial(_json_body, expected=expected)
        answer: Row = self._request("POST", path, read, json=body, **request)
        return answer

    def get_if_offered(self, path: str, params: Row | None = None, **request: Any) -> Row | None:
        """Get what not every key or API version has: 403 and 404 give None."""
        try:
            return self.get(path, params, **request)
        except VendorError as error:
            if error.status in (403, 404) and not self._down:
                return None
            raise

    def download(self, path: str, params: Row | None = None, **request: Any) -> bytes:
        body: bytes = self._request("GET", path, lambda got: got.body, params=params, **request)
        return body

    def get_linked(self, path: str, params: Row) -> tuple[Row | None, dict[str, str]]:
        """Get an object, or None for a 204, and the query of the Link header's next page."""
        body, links = self._request("GET", path, _json_and_links, params=params)
        onward = [link["url"] for link in links if link.get("rel") == "next"]
        return body, dict(parse_qsl(urlsplit(onward[0]).query)) if onward else {}

    def json_lines_at(self, link: str) -> list[Row]:
        """Read a signed link. It gets no key, and its signature stays out of messages."""
        schemes = {"https", urlsplit(self._transport.base_url).scheme}
        parts = re.fullmatch(r"(([a-z]+)://[\w.:-]+)(/[^?#]*)\??([^#]*)", link)
        if not parts or parts[2] not in schemes:
            raise BadResponse("a download link is not an https address.")
        origin, _, path, query = parts.groups()
        if origin not in self._keyless:
            remedy = "The download link was refused, and the next load asks for another."
            self._keyless[origin] = Api(self.account, origin, {}, remedy, self._limits)
        rows: list[Row] = self._keyless[origin]._request("GET", path, _json_lines, params=query)
        return rows

    def each(self, ask: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Run `ask` on the items concurrently, and give the results in order."""
        pool = ThreadPoolExecutor(REQUESTS_PER_ACCOUNT)
        try:
            yield from pool.map(ask, items)
        finally:
            pool.shutdown(cancel_futures=True)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def give_up(self, error: AccountDown) -> None:
        """Fail every later request with this error, unsent."""
        self._down = self._down or error

    def _request(
        self,
        method: str,
        path: str,
        read: Callable[[Answer], Any],
        tries: int = TRIES,
        restricted: bool = False,
        **sent: Any,
    ) -> Any:
        """A `restricted` endpoint may answer 401 to a key that is good for the others."""
        failures = 0
        while True:
            try:
                answer = self._exchange(method, path, restricted, sent)
                if 200 <= answer.status < 300:
                    return read(answer)
                if answer.status == 429 and tries > 1 and not self._pacer.is_hopeless():
                    continue
                if not _is_passing_fault(answer):
                    raise self._refusal(path, answer)
                raise Interrupted(_describe(answer))
            except BadResponse as error:
                raise BadResponse(self._redact.text(f"{path}: {error}")) from None
            except Interrupted as error:
                failures += 1
                if failures == tries:
                    cause = f"{path}: {error}, on {tries} {'try' if tries == 1 else 'tries'}."
                    raise AccountDown(self._redact.text(cause)) from None
            self._limits.sleep(FIRST_BACKOFF_SECONDS * 2**failures * random.uniform(0.4, 0.6))

    def _exchange(self, method: str, path: str, restricted: bool, sent: Row) -> Answer:
        with self._pacer.turn(self._raise_if_down):
            timeout = min(self._limits.timeout_seconds, self._limits.seconds_left())
            answer = self._transport.exchange(method, path, timeout, **sent)
            answer = replace(answer, body=self._redact.body(answer.body))
            if answer.status == 403 and _is_rate_limit(answer):
                answer = replace(answer, status=429)
            self._limits.clock.observe(answer.headers)
            if answer.status == 401 and not (self._was_accepted or restricted):
                # Some vendors lock an address out after a few failed logins.
                self.give_up(AccountDown(str(self._refusal(path, answer)), 401))
            self._was_accepted |= answer.status < 300
            self._pacer.observe(answer.status, answer.headers, _wait_asked_by(answer))
            return answer

    def _raise_if_down(self) -> None:
        if self._down:
            raise self._down

    def _refusal(self, path: str, answer: Answer) -> VendorError:
        cause = self._redact.text(f"{path}: {_describe(answer)}.")
        if answer.status in (401, 403):
            return AccountDown(f"{cause} {self._remedy}".strip(), answer.status)
        if answer.status == 429:
            return AccountDown(f"{cause} The rate limit did not lift; run again later.", 429)
        return VendorError(cause, answer.status)


def _json_object(body: bytes) -> Row:
    start = body[:64].removeprefix(b"\xef\xbb\xbf").lstrip()[:1]
    try:
        parsed = _decode(body.removeprefix(b"\xef\xbb\xbf"))
    except _UNDECODABLE as error:
        if "truncated" in str(error):
            raise Interrupted("the response was cut off") from None
        if start == b"<":
            raise BadResponse(
                "the answer is HTML, not JSON. Check base_url and any proxy."
            ) from None
        raise BadResponse(f"the answer is not valid JSON ({error}).") from None
    if not isinstance(parsed, dict):
        raise BadResponse("the answer is not a JSON object.")
    return parsed


def _json_body(answer: Answer, expected: Decoder | None = None) -> Row:
    if expected:
        with suppress(*_UNDECODABLE):
            return expected(answer.body)
    return _json_object(answer.body)


def _json_and_links(answer: Answer) -> tuple[Row | None, list[dict[str, str]]]:
    body = None if answer.status == 204 else _json_body(answer)
    return body, parse_header_links(answer.headers.get("Link", ""))


def _json_lines(answer: Answer) -> list[Row]:
    return [_json_object(line) for line in answer.body.splitlines() if line.strip()]


def _error_body(answer: Answer) -> Row:
    with suppress(BadResponse, Interrupted):
        return _json_object(answer.body)
    return {}


def _is_rate_limit(answer: Answer) -> bool:
    """GitHub refuses with 403 as well as 429."""
    return asked_wait(answer.headers, None) is not None or "rate limit" in _describe(answer).lower()


def _is_passing_fault(answer: Answer) -> bool:
    return answer.status >= 500 or answer.status == 408


def _wait_asked_by(answer: Answer) -> float | None:
    if answer.status == 429 or _is_passing_fault(answer):
        return asked_wait(answer.headers, _error_body(answer))
    return None


def _describe(answer: Answer) -> str:
    """Give the status, with the vendor's code and message on one short, printable line."""
    body = _error_body(answer)
    error = body["error"] if isinstance(body.get("error"), dict) else body
    words = [error[key] for key in ("code", "error", "message") if isinstance(error.get(key), str)]
    said = "".join(c if c.isprintable() else " " for c in ": ".join(words)).rstrip(". ")
    return f"HTTP {answer.status} ({said[:200]})" if said else str(answer)
