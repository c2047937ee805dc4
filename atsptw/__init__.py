"""Put jobs with time windows in their best order on one resource, and prove it.

The names in `__all__` are the public interface. Whatever begins with an underscore is private.
"""

import logging

from atsptw._analysis import Analysis, Dimension, FeasibilityGraph, Window
from atsptw._analyze import analyze
from atsptw._bound import bound
from atsptw._crane.generation import generate_crane
from atsptw._crane.plan import CranePlan, Move, Slot
from atsptw._errors import InputError
from atsptw._formats import read, schema
from atsptw._formats.writing import convert
from atsptw._instance import Instance, Job
from atsptw._many import solve_many
from atsptw._plot import plot
from atsptw._problem import check
from atsptw._result import (
    Bound,
    Conflict,
    CraneSummary,
    Failure,
    Progress,
    Repair,
    Result,
    Stats,
    Verdict,
    Violation,
    Visit,
)
from atsptw._solve import solve

__all__ = [
    "Analysis",
    "Bound",
    "Conflict",
    "CranePlan",
    "CraneSummary",
    "Dimension",
    "Failure",
    "FeasibilityGraph",
    "InputError",
    "Instance",
    "Job",
    "Move",
    "Progress",
    "Repair",
    "Result",
    "Slot",
    "Stats",
    "Verdict",
    "Violation",
    "Visit",
    "Window",
    "analyze",
    "bound",
    "check",
    "convert",
    "generate_crane",
    "plot",
    "read",
    "schema",
    "solve",
    "solve_many",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())
