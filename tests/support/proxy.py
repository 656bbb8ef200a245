"""A proxy in front of a test's server, which misbehaves as a network or another version of the server would."""

import threading
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, Self

import httpx

# Gets a request, and a function that passes it on. Returns the answer, or None to hang up without one.
Behaviour = Callable[[httpx.Request, Callable[[], httpx.Response]], httpx.Response | None]


class Proxy:
    def __init__(self, upstream: str, behave: Behaviour) -> None:
        self.requests: list[httpx.Request] = []
        requests, self._upstream = self.requests, httpx.Client(trust_env=False, timeout=90)
        send = self._upstream.send

        class Handler(BaseHTTPRequestHandler):
            def relay(self) -> None:
                body = self.rfile.read(int(self.headers.get("content-length", 0)))
                headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
                request = httpx.Request(self.command, upstream + self.path, headers=headers, content=body)
                requests.append(request)
                if (answer := behave(request, lambda: send(request))) is not None:
                    self.send_response(answer.status_code)
                    for name in {"content-type", "retry-after", "location"} & answer.headers.keys():
                        self.send_header(name, answer.headers[name])
                    self.end_headers()
                    self.wfile.write(answer.content)

            do_GET = do_POST = do_DELETE = relay

            def log_message(self, *_: Any) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()
        self._upstream.close()
