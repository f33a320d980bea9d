"""An HTTP/1.1 server on a loopback port that records its requests and fails on demand."""

import copy
import socket
import struct
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from http.client import responses
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qs

import msgspec

from usagemart.simulator.faults import Action, Fault
from usagemart.simulator.messages import Request, Response
from usagemart.simulator.quota import Quota

HOST = "127.0.0.1"


class Server(ThreadingHTTPServer):
    """Serves `answer` from construction until `close`."""

    request_queue_size = 1024

    def __init__(self, answer: Callable[[Request, Quota], Response]) -> None:
        super().__init__((HOST, 0), _Handler)
        self.answer = answer
        self.url = f"http://{HOST}:{self.server_port}"
        self.requests: list[Request] = []
        self.faults: list[Fault] = []
        self.latency = 0.0
        self.quota: Quota = (1_000_000, 60)
        self.closing = threading.Event()
        self.connections: set[socket.socket] = set()
        self._lock = threading.Lock()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def close(self) -> None:
        if self.closing.is_set():
            return
        self.closing.set()
        # A last connection wakes the listener at once; serve_forever would have to poll.
        with socket.create_connection((HOST, self.server_port)):
            self._listener.join()
        self.server_close()
        for connection in self.connections.copy():
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def receive(self, request: Request) -> Action | None:
        """Record the request and return the fault due for it, if any."""
        with self._lock:
            self.requests.append(request)
            return next((fault.action for fault in self.faults if fault.strikes(request)), None)

    def server_bind(self) -> None:
        """Bind without HTTPServer's reverse DNS look-up, which can take seconds."""
        TCPServer.server_bind(self)
        self.server_port = self.socket.getsockname()[1]

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)

    def _listen(self) -> None:
        while not self.closing.is_set():
            self.handle_request()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        self.server.connections.add(self.connection)
        try:
            if not self.server.closing.is_set():
                super().handle()
        finally:
            self.server.connections.discard(self.connection)

    def log_message(self, format: str, *args: Any) -> None:
        """Stay silent: `Server.requests` is the log."""

    def _serve(self) -> None:
        request = self._read()
        action = self.server.receive(request)
        if self.server.latency:
            self.server.closing.wait(self.server.latency)
        if action == "hang":
            self.server.closing.wait()
            self.close_connection = True
        elif action == "reset":
            self._reset()
        else:
            response = self._respond(request, action)
            request.status = response.status
            self._write(response, cut=action == "cut")

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = _serve

    def _read(self) -> Request:
        path, _, query = self.path.partition("?")
        lists = parse_qs(query, keep_blank_values=True)
        parameters = {name: values[-1] for name, values in lists.items()}
        request = Request(self.command, path, parameters, self.headers, lists=lists)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.headers.get_content_type() == "application/json":
            with suppress(msgspec.DecodeError):
                request.json = msgspec.json.decode(body)
        return request

    def _respond(self, request: Request, action: Action | None) -> Response:
        if isinstance(action, Response):
            return action
        response = self.server.answer(request, self.server.quota)
        if callable(action):
            response = copy.deepcopy(response)
            return action(request, response) or response
        return response

    def _write(self, response: Response, *, cut: bool) -> None:
        body, media_type = response.content()
        defaults = {
            "Date": self.date_time_string(),
            "Content-Type": media_type,
            "Content-Length": str(len(body)),
        }
        overridden = {name.title() for name in response.headers}
        headers = {name: value for name, value in defaults.items() if name not in overridden}
        lines = [
            f"HTTP/1.1 {response.status} {responses.get(response.status, '')}",
            *(f"{name}: {value}" for name, value in (headers | response.headers).items()),
        ]
        if self.command == "HEAD":
            body = b""
        if cut:
            body = body[: len(body) // 2]
            self.close_connection = True
        self.wfile.write("\r\n".join([*lines, "", ""]).encode("latin-1") + body)

    def _reset(self) -> None:
        """Close with no lingering, which sends RST in place of FIN."""
        self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.rfile.close()
        self.connection.close()
        self.close_connection = True
