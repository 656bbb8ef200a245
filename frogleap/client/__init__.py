"""A client for a Frogleap server. Loads no Numba."""

from frogleap.client.api import Client
from frogleap.client.errors import (
    ApiError,
    ClientError,
    Conflict,
    InvalidRequest,
    JobFailed,
    NotFound,
    Unauthorized,
    Unreachable,
)
from frogleap.client.models import (
    Batch,
    Best,
    Curve,
    Delivery,
    Evaluation,
    Experiment,
    ExperimentSummary,
    Job,
    JobSummary,
    JobWarning,
    ModelFile,
    Progress,
    Table,
)

__all__ = [
    "ApiError",
    "Batch",
    "Best",
    "Client",
    "ClientError",
    "Conflict",
    "Curve",
    "Delivery",
    "Evaluation",
    "Experiment",
    "ExperimentSummary",
    "InvalidRequest",
    "Job",
    "JobFailed",
    "JobSummary",
    "JobWarning",
    "ModelFile",
    "NotFound",
    "Progress",
    "Table",
    "Unauthorized",
    "Unreachable",
]
