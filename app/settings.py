"""Every setting of the service. Each is read from the environment variable FROGLEAP_<NAME>."""

import os
from functools import cached_property
from typing import Literal

from platformdirs import user_data_path
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from frogleap.limits import Limits

PREFIX = "FROGLEAP_"
_DRIVERS = {"postgres": "postgresql+psycopg", "postgresql": "postgresql+psycopg"}


def _default_database_url() -> str:
    return f"sqlite:///{user_data_path('frogleap') / 'frogleap.sqlite3'}"


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    database_url: str = Field(default_factory=_default_database_url, description="A SQLite or PostgreSQL URL")
    broker_url: str | None = Field(None, description="A Redis URL. When set, jobs go through Celery")
    host: str = Field("127.0.0.1", description="The address to listen on")
    port: int = Field(8000, ge=0, le=65535, description="The port to listen on")
    workers: NonNegativeInt = Field(default_factory=_cores, description="Worker processes on this machine")
    precompile: bool = Field(True, description="Compile every algorithm in the background on a first start")
    log_level: Literal["debug", "info", "warning", "error"] = Field("info", description="The least that is logged")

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
        return url

    @field_validator("log_level", mode="before")
    @classmethod
    def _ignore_case(cls, level: object) -> object:
        return level.lower() if isinstance(level, str) else level

    @cached_property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})
