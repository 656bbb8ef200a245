"""Times every request, for the metrics and the log."""

import logging
import re
import time
from http import HTTPMethod

from prometheus_client import Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

log = logging.getLogger("app.requests")

_WAITS = re.compile(rb"(?:^|&)wait=[0.]*[1-9]")


class RequestTimer:
    def __init__(self, app: ASGIApp, histogram: Histogram) -> None:
        self._app = app
        self._histogram = histogram

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, answered = time.perf_counter(), False

        async def send_and_record(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                self._record(scope, message["status"], time.perf_counter() - started)
            await send(message)

        try:
            await self._app(scope, receive, send_and_record)
        except Exception:
            if not answered:
                self._record(scope, 500, time.perf_counter() - started)
            raise

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels hold nothing that a caller chose, or there would be no end to the series.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        held = "true" if _WAITS.search(scope["query_string"]) else "false"
        self._histogram.labels(method, route, status, held).observe(seconds)
        level = logging.ERROR if status == 500 else logging.DEBUG
        if log.isEnabledFor(level):
            fields = {"status": status, "seconds": round(seconds, 6), "owner": scope.get("state", {}).get("owner")}
            if subject := scope.get("path_params", {}).get("id"):
                fields["job" if route.startswith("/jobs") else "experiment"] = subject[:64]
            log.log(level, "%s %s", method, route, extra=fields)
