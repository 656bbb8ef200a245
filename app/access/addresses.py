"""Telling this machine from others. `frogleap serve` needs it before FastAPI is imported."""

from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address

CLOSED_TO_NETWORK = (
    "This service has no API keys, so it serves only its own machine. Make a key with `frogleap keys create NAME`, or"
    " set FROGLEAP_OPEN_TO_NETWORK=true to let in everyone who can reach it."
)


@lru_cache(maxsize=256)
def as_address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(text: str) -> bool:
    address = as_address(text)
    return address is not None and address.is_loopback
