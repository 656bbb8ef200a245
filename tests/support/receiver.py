"""A webhook's receiver, on loopback."""

import json
import threading
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple, Self

from standardwebhooks import Webhook

from tests.support.processes import wait_until

SECRET = "whsec_" + "dGVzdHMg" * 4


class Call(NamedTuple):
    path: str
    headers: dict[str, str]
    body: bytes

    @property
    def job_id(self) -> str:
        return str(json.loads(self.body)["data"]["id"])

    def verified(self, secret: str = SECRET) -> Any:
        return Webhook(secret).verify(self.body, self.headers)


class _Server(ThreadingHTTPServer):
    request_queue_size = 256

    def handle_error(self, *_: object) -> None:
        """A caller that hangs up is part of the tests."""


class Receiver:
    """`answer` gives a call's status and headers. It may wait for `closing`, as a receiver that hangs."""

    def __init__(self, answer: Callable[[Call], tuple[int, dict[str, str]]] = lambda _: (204, {})) -> None:
        self.calls: list[Call] = []
        self.connections = 0
        self.closing = threading.Event()
        self.answer = answer
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def setup(self) -> None:
                receiver.connections += 1
                super().setup()

            def do_POST(self) -> None:
                length = int(self.headers.get("content-length", 0))
                call = Call(self.path, dict(self.headers), self.rfile.read(length))
                if len(call.body) < length:  # the caller was killed
                    return
                receiver.calls.append(call)
                status, headers = receiver.answer(call)
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                if "Content-Length" in headers:  # a body that never comes
                    receiver.closing.wait()

            def log_message(self, *_: Any) -> None:
                pass

        self._server = _Server(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.settings: dict[str, Any] = {"webhook_origins": self.url, "webhook_secret": SECRET}

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def call_about(self, job: dict[str, Any]) -> Call:
        return wait_until(lambda: next((call for call in self.calls if call.job_id == job["id"]), None), pause=0.01)
