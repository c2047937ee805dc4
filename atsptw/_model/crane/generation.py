"""Random crane plans that are sure to be feasible."""

import math
import random

import numpy as np

from atsptw._model.crane.plan import Axes, Crane, CranePlan, Move, Rack, Slot, Station
from atsptw._model.crane.travel import coordinates, trip_times
from atsptw._model.errors import InputError
from atsptw._model.fields import MAX_JOBS

BAYS, LEVELS = 50, 12
KINDS = {"put": 0.45, "get": 0.45, "shift": 0.1}

_AISLE = CranePlan(
    crane=Crane(
        speed=Axes(x=3, y=1), acceleration=Axes(x=0.5, y=0.5), handling=8, position="IN", park="IN"
    ),
    rack=Rack(bay_width=1.2, level_height=1.5),
    stations={"IN": Station(x=0, y=1), "OUT": Station(x=0, y=2.5)},
)


def generate_crane(moves: int, seed: int = 0, window: float = 600, load: float = 0.8) -> CranePlan:
    """Storage, retrieval and relocation moves, listed by release.

    The windows lie around a hidden schedule that serves the moves in random order.

    Args:
        window: Seconds from a move's release to its due time; more if the move itself takes longer.
        load: The share of its time for which the crane is busy in the hidden schedule.
    """
    for name, value, least, most in (
        ("moves", moves, 0, MAX_JOBS - 2),
        ("window", window, 1, 10**9),
        ("load", load, 0.01, 1),
    ):
        if not least <= value <= most:
            raise InputError(f"{name}: should be from {least} to {most}, not {value}")
    rng = random.Random(seed)
    kinds = rng.choices(list(KINDS), list(KINDS.values()), k=moves)
    slots = iter(_distinct_slots(rng, 2 * moves))
    origins = ["IN" if kind == "put" else next(slots) for kind in kinds]
    targets = ["OUT" if kind == "get" else next(slots) for kind in kinds]
    windows = _windows(rng, origins, targets, window, load)
    listed = [
        Move.model_validate(
            {
                "id": f"{kinds[index]}-{number}",
                "from": origins[index],
                "to": targets[index],
                "release": windows[index][0],
                "due": windows[index][1],
            }
        )
        for number, index in enumerate(sorted(range(moves), key=windows.__getitem__), start=1)
    ]
    name = f"{moves} moves, seed {seed}, window {window:g} s, load {load:g}"
    return _AISLE.model_copy(update={"name": name, "moves": listed}, deep=True)


def _windows(
    rng: random.Random,
    origins: list[str | Slot],
    targets: list[str | Slot],
    window: float,
    load: float,
) -> list[tuple[int, int]]:
    """Releases and due times around a schedule that serves the moves in this order."""
    crane, pick_ups = _AISLE.crane, coordinates(_AISLE, origins)
    stops = coordinates(_AISLE, ["IN", *targets])
    work = 2 * crane.handling + trip_times(crane, pick_ups, stops[1:])
    busy = work + trip_times(crane, stops[:-1], pick_ups)
    pauses = np.array([rng.expovariate(1) for _ in origins])
    finishes = np.cumsum(busy + pauses * busy.sum() * (1 / load - 1) / (pauses.sum() or 1))

    windows = []
    for finish, length in zip(finishes.tolist(), work.tolist(), strict=True):
        release = max(0, math.floor(finish - length - rng.uniform(0, max(window - length - 2, 0))))
        windows.append((release, max(release + math.ceil(window), math.ceil(finish))))
    return windows


def _distinct_slots(rng: random.Random, count: int) -> list[str | Slot]:
    """No two moves share a slot, so that the order of the list binds nothing."""
    bays = max(BAYS, math.ceil(count / (2 * LEVELS)))
    return [
        f"{'LR'[number % 2]}-{1 + number // 2 % bays}-{1 + number // (2 * bays)}"
        for number in rng.sample(range(2 * bays * LEVELS), count)
    ]
