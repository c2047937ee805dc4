"""The answer of OSRM's table service, as a closed tour from its first place."""

from typing import Any

from atsptw._model.errors import InputError, shown
from atsptw._model.instance import Instance


def parse_instance(answer: dict[str, Any]) -> Instance:
    """The ids count from "0". Durations are seconds, and null where there is no route."""
    if answer.get("code", "Ok") != "Ok":
        raise InputError(f"code: OSRM answered {shown(answer['code'])}, and not 'Ok'")
    if not isinstance(durations := answer.get("durations"), list):
        raise InputError("durations: is required; ask OSRM with annotations=duration")
    sources, destinations = (_locations(answer.get(side)) for side in ("sources", "destinations"))
    if sources and destinations and sources != destinations:
        raise InputError("sources: should be the same places as destinations, in the same order")
    ends = {"start": "0", "end": "0"} if durations else {}
    fields = {"jobs": [{}] * len(durations), "setup": durations, "unit": "s", **ends}
    return Instance.model_validate(fields)


def _locations(waypoints: object) -> list[object]:
    listed = waypoints if isinstance(waypoints, list) else []
    return [point.get("location") if isinstance(point, dict) else None for point in listed]
