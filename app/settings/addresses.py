"""The rules for the addresses in settings."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

ROOT_PATH = r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)+"
_VERIFYING = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}


def origin_of(url: str) -> str | None:
    """The scheme, host and port of a plain web address, read by the parser that a call to it goes through."""
    import httpx

    try:
        parts = httpx.URL(url)
        host = parts.netloc.decode()
    except (httpx.InvalidURL, ValueError):
        return None
    is_plain = (
        re.fullmatch(r"([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?", host, re.ASCII | re.IGNORECASE) and not parts.userinfo
    )
    default_port = {"http": ":80", "https": ":443"}.get(parts.scheme)
    return f"{parts.scheme}://{host.removesuffix(default_port)}".lower() if is_plain and default_port else None


def listed_origin(text: str) -> str:
    origin = origin_of(text)
    if origin is None or not re.fullmatch(r"\w+://[^/?#]+/?", text):
        raise ValueError("write origins with no path and no *, as in https://a.example,http://localhost:9000")
    return origin


def verifying(redis_url: str) -> str:
    """The URL, made to verify the server's certificate unless it says otherwise. Kombu by itself would not."""
    options = dict(parse_qsl(urlsplit(redis_url).query))
    demand = options.get("ssl_cert_reqs", "required")
    # Kombu takes any other word for "none".
    if demand not in ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE"):
        raise ValueError("write ssl_cert_reqs=required, or ssl_cert_reqs=none to verify nothing")
    for name in options.keys() & {"ssl_ca_certs", "ssl_certfile", "ssl_keyfile"}:
        if not Path(options[name]).is_file():
            raise ValueError(f"{name} must name a PEM file; there is none at {options[name]}")
    defaults = {} if demand.lower().endswith("none") else _VERIFYING
    return f"{redis_url.partition('?')[0]}?{urlencode(defaults | options)}"
