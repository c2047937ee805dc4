"""Empty travel and lateness, as they add up over a shift under each policy."""

import itertools

from matplotlib.figure import Figure

from atsptw._files.plot.schedule import label_time
from atsptw._model.crane.simulation import Simulation
from atsptw._model.errors import InputError
from atsptw._model.instance import Instance, job_indices
from atsptw._model.moments import Stopwatch

COLOURS = {"optimal": "#0072b2", "fifo": "#d55e00", "nearest": "#009e73"}


def draw(figure: Figure, instance: Instance, simulation: Simulation) -> None:
    travel, lateness = figure.subplots(2, 1, sharex=True)
    rows, stopwatch = job_indices(instance), Stopwatch(instance.origin)
    for name, replay in simulation.policies.items():
        if not rows.keys() >= {*replay.sequence}:
            raise InputError("result: its sequence is not one of this plan")
        times = [stopwatch.seconds("finish", visit.finish) for visit in replay.schedule]
        path = [rows[job] for job in (instance.start, *replay.sequence) if job is not None]
        trips = [instance.setup[tail][head] or 0 for tail, head in itertools.pairwise(path)]
        trips = [0] * (len(times) - len(trips)) + trips
        for axes, amounts in ((travel, trips), (lateness, [v.late for v in replay.schedule])):
            totals = [total / 60 for total in itertools.accumulate(amounts)]
            axes.step(times, totals, where="post", color=COLOURS[name], label=name)
    for axes, label in ((travel, "empty travel (min)"), (lateness, "lateness (min)")):
        axes.set(ylabel=label, ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.grid(alpha=0.4)
    travel.legend(frameon=False)
    begin, end = lateness.get_xlim()
    label_time(lateness, instance.origin or "00:00", end - begin)
