"""Every setting of the service. Each is read from the environment variable FROGLEAP_<NAME>."""

import ipaddress
import json
import re
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.settings.addresses import ROOT_PATH, listed_origin, verifying
from app.settings.machine import attached_networks, usable_cores
from frogleap.limits import Limits

PREFIX = "FROGLEAP_"
_DRIVERS = {"postgres": "postgresql+psycopg", "postgresql": "postgresql+psycopg"}


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('frogleap') / 'frogleap.sqlite3'}"


def _split(names: object) -> object:
    """Names are separated by commas, or given as a JSON list."""
    if not isinstance(names, str):
        return names
    return json.loads(names.lower()) if names.startswith("[") else names.lower().replace(",", " ").split()


Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    database_url: str = Field(default_factory=_default_database_url, description="A SQLite or PostgreSQL URL")
    broker_url: str | None = Field(None, description="A Redis URL. When set, jobs go through Celery")
    host: str = Field("127.0.0.1", description="The address to listen on")
    port: int = Field(8000, ge=0, le=65535, description="The port to listen on")
    root_path: str | None = Field(None, description="The sub-path under which a proxy serves the API")
    workers: NonNegativeInt = Field(default_factory=usable_cores, description="Worker processes on this machine")
    precompile: bool = Field(True, description="Compile every algorithm in the background on a first start")
    log_level: Literal["debug", "info", "warning", "error"] = Field("info", description="The least that is logged")
    log_format: Literal["text", "json"] = Field("text", description="With `json`, each line is one JSON object")
    heartbeat_file: Path | None = Field(None, description="Touched each second while the database answers")
    retention_days: float | None = Field(None, gt=0, le=36500, description="Remove what ended this long ago")

    open_to_network: bool = Field(False, description="While there are no keys, serve other machines too")
    open_networks: Names = Field((), description="Narrows `open_to_network` to callers in these networks")
    allowed_hosts: Names = Field((), description="While there are no keys, names to answer to beside localhost")
    cors_origins: Names = Field((), description="Origins of the web pages that may call the API")
    max_body_bytes: PositiveInt = Field(64 * 2**20, description="Bytes in one request's body")
    max_waiting_jobs: PositiveInt = Field(200_000, description="Queued jobs of one key")
    max_requests_per_minute: PositiveInt = Field(120_000, description="Requests of one key to one API process")

    webhook_origins: Names = Field((), description="Where webhooks may go. With none, they are off")
    webhook_secret: str | None = Field(None, repr=False, description="Signs webhooks while there are no keys")
    webhook_timeout_seconds: PositiveFloat = Field(10, description="How long one call of a webhook may take")

    database_connections: PositiveInt = Field(10, description="Database connections of one API process")
    database_timeout_seconds: PositiveFloat = Field(10, description="Wait for the database before answering 503")
    lease_seconds: PositiveFloat = Field(15, description="Silence after which a worker loses its job")
    checkpoint_seconds: PositiveFloat = Field(2, description="Time between the checkpoints of a long job")
    slice_seconds: PositiveFloat = Field(1, description="How long a job runs before it gives way to a new one")
    max_lost_attempts: PositiveInt = Field(4, description="Workers lost in a row, with no progress, that fail a job")
    max_evaluate_work: PositiveInt = Field(10**9, description="Additions, or their equivalent, in one POST /evaluate")

    @field_validator("database_url")
    @classmethod
    def _name_the_driver(cls, url: str) -> str:
        scheme, separator, rest = url.partition("://")
        scheme = _DRIVERS.get(scheme, scheme)
        if not separator or scheme not in ("sqlite", "postgresql+psycopg"):
            raise ValueError("write sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE")
        if scheme == "sqlite" and (rest in ("", "/", "/:memory:") or not rest.startswith("/")):
            raise ValueError("workers share the database, so it must be a file: write sqlite:///PATH")
        return f"{scheme}://{rest}"

    @field_validator("broker_url")
    @classmethod
    def _require_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://", "redis+socket://")):
            raise ValueError("write redis://HOST:PORT/NUMBER")
        return verifying(url) if url and url.startswith("rediss://") else url

    @field_validator("port", mode="before")
    @classmethod
    def _ignore_service_links(cls, port: object) -> object:
        # Kubernetes sets FROGLEAP_PORT=tcp://ADDRESS:PORT in every pod beside a Service named frogleap.
        is_link = isinstance(port, str) and port.startswith("tcp://")
        return cls.model_fields["port"].default if is_link else port

    @field_validator("root_path")
    @classmethod
    def _require_plain_path(cls, path: str | None) -> str | None:
        path = (path or "").rstrip("/")
        if path and not re.fullmatch(ROOT_PATH, path):
            raise ValueError("write a path with no host, as in /frogleap")
        return path or None

    @field_validator("webhook_origins")
    @classmethod
    def _require_exact_origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(listed_origin, origins))

    @field_validator("webhook_secret")
    @classmethod
    def _require_base64(cls, secret: str | None) -> str | None:
        if secret is not None:
            text = secret.removeprefix("whsec_").rstrip("=")
            if not re.fullmatch(r"[A-Za-z0-9+/]{22,}", text) or len(text) % 4 == 1:
                raise ValueError("write 16 or more random bytes in base64, as in whsec_$(openssl rand -base64 32)")
        return secret

    @field_validator("open_networks")
    @classmethod
    def _require_networks(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        try:
            return tuple(name if name == "attached" else str(ipaddress.ip_network(name)) for name in names)
        except ValueError:
            raise ValueError("write networks as in 10.1.0.0/16, or `attached` for this machine's own") from None

    @field_validator("allowed_hosts")
    @classmethod
    def _require_host_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"\*|[\w.-]+", name) for name in names):
            raise ValueError("write names with no scheme or port, as in frogleap.example.org,api; or * for any")
        return names

    @field_validator("cors_origins")
    @classmethod
    def _require_origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        # A browser sends an origin with no final slash and no default port.
        origins = tuple(re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", each.rstrip("/")) for each in origins)
        if not all(re.fullmatch(r"\*|[a-z][a-z0-9+.-]*://[^/*]+", origin) for origin in origins):
            raise ValueError("write origins with no path, as in https://a.example,http://localhost:5173; or * for any")
        return origins

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _ignore_case(cls, level: object) -> object:
        return level.lower() if isinstance(level, str) else level

    @cached_property
    def networks_served_openly(self) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
        named = [ipaddress.ip_network(name) for name in self.open_networks if name != "attached"]
        return [*named, *(attached_networks() if "attached" in self.open_networks else ())]

    @cached_property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})
