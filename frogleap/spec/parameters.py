"""The shape of a spec's `parameters`."""

from pydantic import BaseModel, ConfigDict


class Parameters(BaseModel):
    """Base of each algorithm's own settings."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
