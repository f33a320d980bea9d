"""Requests and responses, apart from the sockets that carry them."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from email.message import Message
from typing import Any

import msgspec

_JSON = msgspec.json.Encoder(decimal_format="number")


class Refusal(Exception):
    """An error answer, which each vendor words in its own shape."""

    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code, self.message = status, code, message


class BadRequest(Refusal):
    def __init__(self, message: str) -> None:
        super().__init__(400, "VALIDATION_ERROR", message)


class NotFound(Refusal):
    def __init__(self, what: str) -> None:
        super().__init__(404, "NOT_FOUND", f"{what} was not found")


@dataclass
class Request:
    """A request as received. `status` is what was answered, and None while nothing was."""

    method: str
    path: str
    query: dict[str, str]
    headers: Message
    json: Any = None
    status: int | None = None
    # Every value of each parameter, of which `query` has only the last.
    lists: dict[str, list[str]] = field(default_factory=dict)

    @property
    def bearer(self) -> str | None:
        scheme, _, token = self.headers.get("Authorization", "").partition(" ")
        return token if scheme.lower() == "bearer" else None

    def day(self, name: str, default: date) -> date:
        if (text := self.query.get(name)) is None:
            return default
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            with suppress(ValueError):
                return date.fromisoformat(text)
        raise BadRequest(f"{name} must be a date written YYYY-MM-DD")

    def choice(self, name: str, options: Collection[str], default: str = "") -> str:
        if name in self.query and self.query[name] not in options:
            raise BadRequest(f"{name} must be one of {', '.join(options)}")
        return self.query.get(name, default)

    def choices(self, name: str, options: Collection[str]) -> list[str]:
        if not set(chosen := self.lists.get(name, [])) <= set(options):
            raise BadRequest(f"{name} must be among {', '.join(options)}")
        return chosen

    def integer(self, name: str, default: int, most: int) -> int:
        text = self.query.get(name, str(default))
        if not (text.isdecimal() and 1 <= int(text) <= most):
            raise BadRequest(f"{name} must be a whole number from 1 to {most}")
        return int(text)


@dataclass
class Response:
    """An answer whose body is bytes, text, or anything that encodes as JSON."""

    status: int = 200
    body: Any = b""
    headers: dict[str, str] = field(default_factory=dict)

    def content(self) -> tuple[bytes, str]:
        """The encoded body and the media type it has unless `headers` names another."""
        if isinstance(self.body, bytes):
            return self.body, "application/octet-stream"
        if isinstance(self.body, str):
            return self.body.encode(), "text/plain; charset=utf-8"
        return _JSON.encode(self.body), "application/json"
