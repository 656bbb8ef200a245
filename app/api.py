"""The FastAPI application."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app import dashboard
from app.access.limits import BodyLimit
from app.routes import ROUTERS
from app.service import Service
from app.settings import Settings
from app.web.errors import MALFORMED, ProblemDocument, answer_errors_with_problems, problems
from app.web.prefix import Prefix
from app.web.request_timer import RequestTimer

_DESCRIPTION = """Optimization as a service. Post a job, then read its result and its history.

Errors are RFC 9457 problem documents with a stable `code`."""


def create_app(settings: Settings) -> FastAPI:
    """The API alone. `frogleap serve` also migrates the database and starts the local workers."""
    service = Service(settings)
    app = FastAPIOffline(
        title="Frogleap",
        version=version("frogleap"),
        description=_DESCRIPTION,
        redoc_url=None,
        lifespan=lambda _: service.running(),
        responses=problems(422, 503) | MALFORMED,
        generate_unique_id_function=lambda route: route.name,
        # Swagger UI would otherwise send the schema's address to an outside validator.
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
    )
    app.state.service = service
    answer_errors_with_problems(app)
    _add_middleware(app, service)
    for router in (*ROUTERS, dashboard.router):
        app.include_router(router)
    _complete_schema(app)
    return app


def _add_middleware(app: FastAPI, service: Service) -> None:
    app.add_middleware(BodyLimit, most_bytes=service.settings.max_body_bytes)
    if origins := service.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=("GET", "POST", "DELETE"),
            allow_headers=("*",),
            allow_private_network=True,
            expose_headers=("Content-Disposition", "Location", "Retry-After"),
        )
    app.add_middleware(RequestTimer, histogram=service.metrics.request_seconds)
    app.add_middleware(Prefix, root_path=service.settings.root_path)


def _complete_schema(app: FastAPI) -> None:
    """Add what FastAPI doesn't know of: the guards' refusals, and the models of problems and of `json_body`."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema:
            return app.openapi_schema
        schema = generate()
        models = schema.setdefault("components", {}).setdefault("schemas", {})
        models["ProblemDocument"] = ProblemDocument.model_json_schema(ref_template="#/components/schemas/{model}")
        holders = [models["ProblemDocument"]]
        for operations in schema["paths"].values():
            for operation in operations.values():
                refusals = (401, 403, 429) * ("security" in operation) + (413,) * ("requestBody" in operation)
                operation["responses"] |= {str(status): answer for status, answer in problems(*refusals).items()}
                holders += [
                    body.get("schema", {}) for body in operation.get("requestBody", {}).get("content", {}).values()
                ]
        for holder in holders:
            for name, model in holder.pop("$defs", {}).items():
                models.setdefault(name, model)
        return schema

    app.openapi = openapi  # type: ignore[method-assign]
