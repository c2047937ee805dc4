"""A preprocessed network, told in the user's ids and numbers."""

import functools

import networkx
import numpy as np

from atsptw._model.errors import InputError, unknown
from atsptw._model.findings import Analysis, Dimension, FeasibilityGraph, Window
from atsptw._model.instance import Instance, is_closed
from atsptw._network.compiled import Flags
from atsptw._network.encoding.encode import Encoding, encode
from atsptw._network.network import NEVER, Network
from atsptw._network.preprocess.feasibility_graph import components, edges
from atsptw._network.preprocess.fixed_point import preprocess
from atsptw._network.preprocess.precedences import direct_precedences
from atsptw._network.preprocess.short_paths import short_infeasible_paths
from atsptw._study.dimension import can_be_last, dimension, obstacle, windowed_jobs


def implications(instance: Instance, time_limit: float | None) -> Analysis:
    encoding = encode(instance)
    real = np.array([job is not None for job in encoding.ids])
    arcs_before = int(encoding.network.arcs[np.ix_(real, real)].sum())
    network = preprocess(encoding.network)
    if network is None:
        return _of_infeasible(encoding, arcs_before)

    limited = [node for node in range(1, len(real) - 1) if network.deadline[node] < NEVER]
    reason = obstacle(instance, encoding.network)
    if reason is None:
        job = (windowed_jobs(encoding.network) or [1])[0]
        last = can_be_last(instance, str(encoding.ids[job]), time_limit)
        graphs = [_summary(encoding, network, job, last)]
        polytope = dimension(arcs_before, graphs[0])
    else:
        graphs = [_summary(encoding, network, job, None) for job in limited]
        polytope = Dimension(value=None, statement=f"Theorem 3.6 does not apply: {reason}.")

    paths, complete = short_infeasible_paths(network, real)
    # The return of a closed tour is the same job as its start, so it is not listed again.
    once = real & ~(is_closed(instance) & (np.arange(len(real)) == len(real) - 1))
    analysis = Analysis(
        proved_infeasible=False,
        windows=[_window(encoding, network, node) for node in np.flatnonzero(once).tolist()],
        precedences=_named(encoding, direct_precedences(network.before) & once & once[:, None]),
        arcs_before=arcs_before,
        arcs_after=int(network.arcs[np.ix_(real, real)].sum()),
        infeasible_paths=[(a, b, c) for a, b, c in map(encoding.sequence, paths)],
        infeasible_paths_complete=complete,
        feasibility_graphs=graphs if limited else [],
        dimension=polytope,
        warnings=instance._warnings + encoding.warnings,
    )
    analysis._graph_of = functools.partial(_graph, encoding, network)
    return analysis


def _of_infeasible(encoding: Encoding, arcs_before: int) -> Analysis:
    return Analysis(
        proved_infeasible=True,
        windows=[],
        precedences=[],
        arcs_before=arcs_before,
        arcs_after=0,
        infeasible_paths=[],
        infeasible_paths_complete=True,
        feasibility_graphs=[],
        dimension=Dimension(
            value=None, statement="No sequence is feasible: the polytope is empty."
        ),
        warnings=encoding.warnings,
    )


def _window(encoding: Encoding, network: Network, node: int) -> Window:
    deadline = network.deadline[node]
    return Window(
        job=str(encoding.ids[node]),
        release=encoding.time(network.release[node]),
        deadline=None if deadline == NEVER else encoding.time(deadline),
    )


def _named(encoding: Encoding, pairs: Flags) -> list[tuple[str, str]]:
    return [(a, b) for a, b in map(encoding.sequence, np.argwhere(pairs))]


def _summary(encoding: Encoding, network: Network, job: int, last: bool | None) -> FeasibilityGraph:
    name = str(encoding.ids[job])
    others = np.delete(np.arange(1, len(encoding.ids) - 1), job - 1)
    later = network.before[job, others]
    labels = components(network, 0, job, np.ones(len(encoding.ids), dtype=bool))[others]
    groups = [encoding.sequence(others[labels == label]) for label in dict.fromkeys(labels[~later])]
    if not network.arcs[job, -1]:
        last = False
    equations = [f"(3.1) x(Q : {name}) = 0"] if later.any() else []
    if last is False:
        equations.append(f"(3.2) x({name} : free jobs) = 1")
    equations += [
        f"(3.3) x(free jobs : S{number}) + x(S{number} : {name}) = {len(group)}"
        for number, group in enumerate(groups, start=1)
    ]
    if later.any():
        equations.append("(3.3) x(free jobs : j) = 1 for each j in Q")
    return FeasibilityGraph(
        job=name,
        cannot_precede=encoding.sequence(others[later]),
        components=groups,
        can_be_last=last,
        equations=equations,
    )


def _graph(encoding: Encoding, network: Network, job: str) -> networkx.Graph:
    free = [str(other) for other in encoding.ids[1:-1]]
    if job in (encoding.ids[0], encoding.ids[-1]):
        raise InputError(f"{job!r} has a fixed place, and so no feasibility graph")
    if job not in free:
        raise InputError(unknown("job", job, free))
    graph = networkx.Graph()
    graph.add_nodes_from(other for other in free if other != job)
    graph.add_edges_from(_named(encoding, np.triu(edges(network, free.index(job) + 1))))
    return graph
