"""Turning a stored job back into a run."""

import logging

from pydantic_core import from_json

from app.store.database import Database
from app.store.progress import forget_progress
from app.store.queue import Claim
from frogleap.errors import CheckpointError
from frogleap.run import Run
from frogleap.run.admission import stored_spec

log = logging.getLogger(__name__)


def resume(database: Database, claim: Claim) -> Run:
    spec = stored_spec(from_json(claim.spec_document) | {"seed": claim.seed})
    try:
        return Run(spec, claim.checkpoint)
    except CheckpointError as error:
        log.warning("The job restarts from its seed: %s", error, extra={"job": claim.id})
        forget_progress(database, claim)
        return Run(spec)
