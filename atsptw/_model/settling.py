"""What an instance works out once all its fields are known: an origin, and setups from places."""

from typing import TYPE_CHECKING, Any

from atsptw._model.coordinates import AXES, travel_times
from atsptw._model.decimals import Number
from atsptw._model.fields import SECONDS
from atsptw._model.moments import timeline
from atsptw._model.python_times import Seconds, Stamp

if TYPE_CHECKING:
    from atsptw._model.instance import Instance


def settle_python_times(instance: "Instance") -> None:
    """Datetimes become seconds from an origin, and timedeltas seconds, as in a table."""
    times = {
        (index, field): time
        for index, job in enumerate(instance.jobs)
        for field in ("processing", "release", "deadline", "due")
        if (time := getattr(job, field))
    }
    stamps = {key: time.text for key, time in times.items() if isinstance(time, Stamp)}
    rows = [cell for row in instance.setup[:2] for cell in row if cell]
    if not stamps and not any(isinstance(time, Seconds) for time in (*times.values(), *rows)):
        return
    if instance.unit not in (None, "s"):
        raise ValueError(f"unit: is {instance.unit!r}, but datetimes and timedeltas give seconds")
    if instance.unit is None and not all(
        isinstance(t, Seconds | Stamp) for t in (*times.values(), *rows)
    ):
        instance._warnings.append("plain numbers were read as seconds; a timedelta names its unit")
    seconds = {key: float(time) for key, time in times.items()}
    origin, first = instance.origin, 0.0
    if stamps:
        places = {key: f"jobs[{key[0]}].{key[1]}" for key in times if key[1] != "processing"}
        if origin is not None:
            places = {key: place for key, place in places.items() if key in stamps}
        moments = {place: stamps.get(key, times[key]) for key, place in places.items()}
        line = timeline(moments | ({"origin": origin} if origin else {}), "origin")
        seconds |= {
            key: line.seconds[p] - line.seconds.get("origin", 0) for key, p in places.items()
        }
        releases = [time for (_, field), time in seconds.items() if field == "release"]
        if origin is None and not releases:
            raise ValueError("origin: is needed, since no release says when work begins")
        origin, first = origin or line.origin, 0 if origin else min(releases)
    jobs: list[dict[str, Any]] = [{"release": _plain(first)} for _ in instance.jobs]
    for (index, field), time in seconds.items():
        jobs[index][field] = _plain(time)
    settled = [job.model_copy(update=new) for job, new in zip(instance.jobs, jobs, strict=True)]
    vars(instance).update(jobs=settled, origin=origin, unit="s")


def _plain(seconds: float) -> Number:
    return int(seconds) if seconds == int(seconds) else round(seconds, 6)


def settle_places(instance: "Instance") -> None:
    """Beside a matrix and with no speed, coordinates are only labels."""
    has_matrix = "setup" in instance.model_fields_set
    if has_matrix and instance.speed is None:
        return
    jobs = instance.jobs
    axes = next((axes for axes in AXES if jobs and getattr(jobs[0], axes[0]) is not None), None)
    if axes is None:
        raise ValueError(
            "speed: is for jobs with coordinates" if has_matrix else "setup: is required"
        )
    for index, job in enumerate(jobs):
        for axis, most in zip(axes, (90, 180) if axes != AXES[0] else (1e15, 1e15), strict=True):
            if getattr(job, axis) is None or abs(getattr(job, axis)) > most:
                raise ValueError(f"jobs[{index}].{axis}: should be a number within ±{most:g}")
    if axes != AXES[0] and instance.speed is None:
        raise ValueError("speed: is required with lat and lon")
    speed = 1 if instance.speed is None else instance.speed
    places = [(getattr(job, axes[0]), getattr(job, axes[1])) for job in jobs]
    setup = travel_times(places, axes != AXES[0], speed, SECONDS[instance.unit or "s"]).tolist()
    if has_matrix and setup != instance.setup:
        raise ValueError(
            "setup: differs from what the coordinates and speed give; drop it, or speed"
        )
    vars(instance).update(setup=setup, speed=speed)
