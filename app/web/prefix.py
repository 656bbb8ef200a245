"""Serving under a proxy's sub-path."""

import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from app.settings.addresses import ROOT_PATH


class Prefix:
    """Takes the sub-path from the setting, or else from X-Forwarded-Prefix. The proxy may strip it or leave it on."""

    def __init__(self, app: ASGIApp, root_path: str | None) -> None:
        self._app = app
        self._root_path = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not scope.get("root_path"):
            prefix = self._root_path or Headers(scope=scope).get("x-forwarded-prefix", "").rstrip("/")
            # It goes into pages and `Location`, so nothing but a plain path will do.
            if re.fullmatch(ROOT_PATH, prefix):
                scope["root_path"] = prefix
                if not f"{scope['path']}/".startswith(f"{prefix}/"):
                    scope["path"] = prefix + scope["path"]
        await self._app(scope, receive, send)
