"""Who is calling. A route is guarded by taking `Owner`, and scopes every look-up to it."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.openapi.models import HTTPBearer
from fastapi.security.base import SecurityBase
from fastapi.security.utils import get_authorization_scheme_param

from app.access.loopback import require_local
from app.service import Service
from app.store.keys import OPEN_OWNER
from app.web.errors import ApiError


def _key_of(request: Request) -> str:
    scheme, key = get_authorization_scheme_param(request.headers.get("authorization"))
    return key if scheme.lower() == "bearer" else ""


def _refusal(key: str) -> ApiError:
    if key:
        detail = "This API key is unknown or revoked. Copy it again, or get a new one from `frogleap keys create NAME`."
        return ApiError(401, "invalid_key", detail, headers={"WWW-Authenticate": 'Bearer error="invalid_token"'})
    detail = "This service needs an API key. Send the header 'Authorization: Bearer KEY', or set FROGLEAP_API_KEY."
    return ApiError(401, "missing_key", detail, headers={"WWW-Authenticate": "Bearer"})


class _Caller(SecurityBase):
    """As a security scheme, it gives /docs its Authorize button."""

    scheme_name = "ApiKey"
    model = HTTPBearer(description="From `frogleap keys create NAME`. None is needed until the first one is made.")

    async def __call__(self, request: Request) -> str:
        service: Service = request.app.state.service
        key = _key_of(request)
        owner = await service.keyring.owner(key)
        if owner is None:
            raise _refusal(key)
        if owner == OPEN_OWNER:
            require_local(request, service.settings)
        request.state.owner = owner
        service.request_rate.admit(owner)
        return owner


guard = Depends(_Caller())
Owner = Annotated[str, guard]


def is_still_admitted(request: Request) -> bool:
    """For a stream, which may outlast its key."""
    return bool(request.app.state.service.keyring.known_owner(_key_of(request)) == request.state.owner)
