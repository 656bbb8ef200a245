"""What a webhook's receiver needs: the secret, and how a job's call has gone."""

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field
from pydantic_core import from_json

from app.routes.caller import Owner
from app.routes.jobs import owned_job
from app.routes.parameters import Id
from app.service import TheService
from app.store.deliveries import DeliveryStatus
from app.store.keys import secret_of
from app.web.errors import ApiError, problems

router = APIRouter(tags=["webhooks"], responses=problems(404))


class WebhookDelivery(BaseModel):
    url: str
    status: DeliveryStatus = Field(description="`waiting` until the job ends, then `pending` while calls are tried")
    attempts: int = 0
    last_error: str | None = Field(None, description="Why the latest attempt failed")


class WebhookSecret(BaseModel):
    secret: str


@router.get("/jobs/{id}/webhook", responses=problems(409))
async def get_webhook_delivery(id: Id, service: TheService, owner: Owner) -> WebhookDelivery:
    """How calling the job's `webhook` has gone."""
    job = await owned_job(service, owner, id)
    if job.webhook is None:
        raise ApiError(409, "no_webhook", "This job has no `webhook`.")
    standing = from_json(job.delivery) if job.delivery else {"status": "pending" if job.finished_at else "waiting"}
    return WebhookDelivery(url=job.webhook, **standing)


@router.get("/webhook-secret")
async def get_webhook_secret(service: TheService, owner: Owner, response: Response) -> WebhookSecret:
    """The secret that signs the webhooks of your key's jobs."""
    secret = await service.store.read(secret_of, owner)
    if secret is None:
        raise ApiError(404, "not_found", "With no API keys, the secret is the service's FROGLEAP_WEBHOOK_SECRET.")
    response.headers["Cache-Control"] = "no-store"
    return WebhookSecret(secret=secret)
