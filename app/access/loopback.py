"""Keeps a service that has no keys to its own machine, and out of reach of the web pages that its user visits."""

import re

from fastapi import Request

from app.access.addresses import CLOSED_TO_NETWORK, as_address, is_loopback
from app.settings import Settings
from app.web.errors import ApiError
from frogleap.common.wording import shown

_HOST = re.compile(r"(?:\[(?P<address>[^\]]+)\]|(?P<name>[^:]+?)\.?)(?::\d*)?")


def require_local(request: Request, settings: Settings) -> None:
    # A request through a Unix socket has no client address.
    if request.client and not is_loopback(request.client.host):
        _require_open_to(request.client.host, settings)
    host = request.headers.get("host", "").lower()
    if not _is_ours(host, settings):
        detail = (
            f"This service has no API keys, so it does not answer to the name {shown(host)}. Call it as localhost, add"
            " the name to FROGLEAP_ALLOWED_HOSTS, or make a key with `frogleap keys create NAME`."
        )
        raise ApiError(403, "host_not_allowed", detail)
    if _comes_from_another_site(request, host, settings):
        detail = "This service has no API keys, so other sites' pages may not call it. See FROGLEAP_CORS_ORIGINS."
        raise ApiError(403, "origin_not_allowed", detail)


def _require_open_to(caller: str, settings: Settings) -> None:
    if not settings.open_to_network:
        raise ApiError(403, "loopback_only", CLOSED_TO_NETWORK)
    address = as_address(caller)
    if settings.open_networks and not (address and any(address in each for each in settings.networks_served_openly)):
        detail = (
            f"This service has no API keys, so it does not answer a caller at {shown(caller)}. Make a key with"
            " `frogleap keys create NAME`, or add the address to FROGLEAP_OPEN_NETWORKS."
        )
        raise ApiError(403, "loopback_only", detail)


def _is_ours(host: str, settings: Settings) -> bool:
    """Anyone can point a name of theirs at this machine (DNS rebinding), but not an address or `localhost`."""
    parts = _HOST.fullmatch(host)
    name = (parts["address"] or parts["name"]) if parts else ""
    if as_address(name) and (settings.open_to_network or is_loopback(name)):
        return True
    return name.rpartition(".")[2] == "localhost" or not {name, "*"}.isdisjoint(settings.allowed_hosts)


def _comes_from_another_site(request: Request, host: str, settings: Settings) -> bool:
    """A browser sends some requests without asking first, such as a form's POST to /cancel. It labels them, though."""
    origin, site = request.headers.get("origin"), request.headers.get("sec-fetch-site")
    if site in ("same-origin", "none"):
        return False
    if origin is not None:
        return origin.partition("://")[2] != host and {origin, "*"}.isdisjoint(settings.cors_origins)
    follows_a_link = request.method == "GET" and request.headers.get("sec-fetch-dest") == "document"
    return site is not None and not follows_a_link
