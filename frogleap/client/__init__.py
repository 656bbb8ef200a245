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
    Data,
    Evaluation,
    Experiment,
    ExperimentSummary,
    Job,
    JobSummary,
    Progress,
)

__all__ = [
    "ApiError",
    "Batch",
    "Best",
    "Client",
    "ClientError",
    "Conflict",
    "Data",
    "Evaluation",
    "Experiment",
    "ExperimentSummary",
    "InvalidRequest",
    "Job",
    "JobFailed",
    "JobSummary",
    "NotFound",
    "Progress",
    "Unauthorized",
    "Unreachable",
]
