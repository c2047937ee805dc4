"""What a user can ask of a search."""

import math
import os
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

Method = Literal["auto", "branch-and-cut", "heuristic"]


class Options(BaseModel):
    """The keywords of `solve`, checked."""

    model_config = ConfigDict(frozen=True)

    time_limit: float = Field(ge=0)
    gap: float = Field(ge=0)
    method: Method
    node_limit: int | None = Field(ge=0)
    threads: int = Field(ge=1)
    seed: int = Field(ge=0)

    @field_validator("time_limit", mode="before")
    @classmethod
    def _none_is_unlimited(cls, seconds: object) -> object:
        return math.inf if seconds is None else seconds

    @field_validator("threads", mode="before")
    @classmethod
    def _none_is_all_cores(cls, threads: object) -> object:
        if threads is not None:
            return threads
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
