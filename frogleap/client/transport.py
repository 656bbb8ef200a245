"""HTTP with retries. Every request that the client makes is safe to send twice."""

import json
import random
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

from frogleap.client.errors import ClientError, Unreachable, error_of

AnswerT = TypeVar("AnswerT", bound=BaseModel)

_PASSING_STATUSES = (429, 502, 503, 504)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
# Where nothing has ever answered, a wrong address is likelier than a restart.
_FIRST_CONTACT_SECONDS = 1.0


class Patience:
    """Pauses between the tries of one request, growing until the time is used."""

    def __init__(self) -> None:
        self._since: float | None = None
        self._pause = _FIRST_PAUSE

    def pause(self, limit: float, at_least: float = 0.0) -> bool:
        """False, without pausing, if the next try would come more than `limit` seconds after the first failure."""
        self._since = self._since or time.monotonic()
        # Jitter keeps the clients of a restarted server from all coming back at once.
        seconds = max(at_least, self._pause * random.SystemRandom().uniform(0.5, 1))
        if time.monotonic() + seconds - self._since > limit:
            return False
        time.sleep(seconds)
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)
        return True


class Transport:
    def __init__(self, url: str, api_key: str | None, timeout: float, retry_seconds: float) -> None:
        address = _address(url)
        key = (api_key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise ValueError("The API key holds characters that no key has. Copy it again.")
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")  # for messages, so without a password
        self.retry_seconds = retry_seconds
        self._timeout = timeout
        self._has_answered = False
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {key}"} if key else None,
            trust_env=address.host not in ("127.0.0.1", "localhost", "::1"),  # a proxy cannot reach our loopback
        )

    def close(self) -> None:
        self._http.close()

    def call(self, answer: type[AnswerT], method: str, path: str, **options: Any) -> AnswerT:
        return self.parse(answer, self.send(method, path, **options).content)

    def parse(self, answer: type[AnswerT], text: bytes) -> AnswerT:
        try:
            return answer.model_validate_json(text)
        except ValidationError as error:
            raise Unreachable(f"{self.url} answers, but not as a Frogleap server does. Check the URL.") from error

    def send(
        self,
        method: str,
        path: str,
        *,
        query: Mapping[str, Any] | None = None,
        body: Any = None,
        headers: Mapping[str, str] | None = None,
        stream: bool = False,
    ) -> httpx.Response:
        """A successful response. `body` is bytes, or data to send as JSON."""
        query = {name: value for name, value in (query or {}).items() if value is not None}
        if body is not None and not isinstance(body, bytes):
            # NaN is sent as it is: the server's refusal names the field.
            body = json.dumps(body, separators=(",", ":"), default=_jsonable).encode()
            headers = {"Content-Type": "application/json", **(headers or {})}
        timeout = httpx.Timeout(self._timeout + query.get("wait", 0), connect=min(self._timeout, 10))
        request = self._http.build_request(method, path, params=query, content=body, headers=headers, timeout=timeout)
        patience = Patience()
        while True:
            try:
                response = self._http.send(request, stream=stream)
                self._has_answered = True
                if response.is_success:
                    return response
                response.read()
            except httpx.TransportError as error:
                nobody = not self._has_answered and isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                if not patience.pause(
                    min(self.retry_seconds, _FIRST_CONTACT_SECONDS) if nobody else self.retry_seconds
                ):
                    raise self.unreachable(error) from None
                continue
            passing = response.status_code in _PASSING_STATUSES
            if not (passing and patience.pause(self.retry_seconds, _retry_after(response))):
                raise self._refusal(response)

    def unreachable(self, cause: object) -> Unreachable:
        reason = str(cause) or type(cause).__name__
        if self._has_answered:
            return Unreachable(f"The server at {self.url} has stopped answering ({reason}). Its jobs are safe.")
        return Unreachable(
            f"No server answers at {self.url} ({reason}). Start one with `frogleap serve`, or set FROGLEAP_URL."
        )

    def _refusal(self, response: httpx.Response) -> ClientError:
        with suppress(ValueError, KeyError, TypeError):
            return error_of(response.json())
        moved = f" It points to {response.headers['location']}." if response.has_redirect_location else ""
        return Unreachable(
            f"{self.url} answered {response.status_code} {response.reason_phrase}, and not as a Frogleap server does."
            f"{moved} Check the URL, and that the server is running."
        )


def _address(url: str) -> httpx.URL:
    url = url.strip()
    with suppress(httpx.InvalidURL):
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    raise ValueError("A server's URL looks like http://127.0.0.1:8000 or https://example.org/frogleap.")


def _jsonable(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "document"):
        return value.document()
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return dict(value.items()) if hasattr(value, "items") else list(value)
    raise TypeError(f"A request holds numbers, text, lists and dicts; received {type(value).__name__}.")


def _retry_after(response: httpx.Response) -> float:
    """The header holds seconds or a date."""
    header = response.headers.get("retry-after", "")
    with suppress(ValueError):
        return float(header) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
    return 0.0


def server_events(chunks: Iterable[bytes]) -> Iterator[tuple[str, bytes]]:
    """The name and data of each server-sent event. A comment is an event with neither."""
    # Split as bytes: text would also be split at the Unicode line separators in a user's formula.
    name, data, rest = "", list[bytes](), b""
    for chunk in chunks:
        *lines, rest = (rest + chunk).split(b"\n")
        for line in lines:
            field, colon, value = line.rstrip(b"\r").partition(b":")
            if field == b"event":
                name = value.strip().decode(errors="replace")
            elif field == b"data":
                data.append(value)
            elif not field and not colon:
                yield name, b"\n".join(data)
                name, data = "", []
