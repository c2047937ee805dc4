"""One run, from the instance to the checked result."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from atsptw._engines.makespan import with_less_travel
from atsptw._engines.methods import run_briefly, run_method
from atsptw._engines.search import Search, Standing
from atsptw._model.checker import check_instance
from atsptw._model.options import Options
from atsptw._model.result import Progress, Result
from atsptw._model.view import View
from atsptw._network.compiled import Ints
from atsptw._network.encoding.encode import Encoding, encode
from atsptw._solving.decoding import Record, progress_of, result_of
from atsptw._solving.explain.explanation import Explanation
from atsptw._solving.timer import Timer

POLL_SECONDS = 0.01

GRACE_SECONDS = 0.08
"""How long the engines may take to stop. After that, they end their step behind the answer."""

TRAVEL_PATIENCE = 20

_News = queue.SimpleQueue[Callable[[], Progress] | Future[None]]


def run(
    view: View,
    options: Options,
    initial: list[str] | None,
    on_progress: Callable[[Progress], object] | None,
    stop: threading.Event,
    spent: float,
) -> Result:
    """The engines work on a thread of their own, so this one is free for the clock and signals."""
    timer = Timer(options.time_limit, spent)
    record = Record(view, options)
    if initial is not None:
        if verdict := check_instance(view.instance, initial):
            record.initial = initial
        else:
            record.warnings.append(f"initial: had to be repaired: {verdict.violations[0].message}")
    news = _News()
    executor = ThreadPoolExecutor(1, "atsptw")
    try:
        work = executor.submit(_work, record, initial or [], timer, news)
        work.add_done_callback(news.put)
        _supervise(timer, news, on_progress, stop)
    finally:
        timer.end()
        executor.shutdown(wait=False)
    if work.done():
        work.result()
        executor.shutdown()
    return result_of(record, timer.elapsed)


def _work(record: Record, initial: list[str], timer: Timer, news: _News) -> None:
    encoding = encode(record.view.instance)

    def report(standing: Standing) -> None:
        seconds = timer.elapsed()
        record.history.append((seconds, standing))
        news.put(lambda: progress_of(encoding, standing, seconds))

    search = Search(encoding.network, record.options, report)
    record.begun = (encoding, search)
    timer.watch(search)
    run_method(search, encoding.order(initial))
    if search.standing().is_infeasible:
        record.explanation = Explanation(encoding, record.view.instance.precedences)
        record.explanation.work_out(record.options, timer)
    elif search.order is not None and record.view.instance.objective == "makespan":
        _lessen_travel(encoding, search, search.order, timer)


def _lessen_travel(encoding: Encoding, search: Search, order: Ints, timer: Timer) -> None:
    """Many orders finish equally soon. The local search looks among them."""

    def report(standing: Standing) -> None:
        if standing.order is not None:
            search.prefer(standing.order)

    network = with_less_travel(encoding.travel, encoding.network, order)
    part = Search(network, search.options.model_copy(update={"gap": 0}), report)
    timer.watch(part)
    run_briefly(part, order, TRAVEL_PATIENCE)


def _supervise(
    timer: Timer,
    news: _News,
    on_progress: Callable[[Progress], object] | None,
    stop: threading.Event,
) -> None:
    """Pass on the news until the work is done, or overdue."""
    stopped_at = None
    while timer.elapsed() < timer.limit + GRACE_SECONDS:
        timer.poll()
        if stop.is_set():  # By the wall clock, which goes on while a kernel is compiled.
            timer.end()
            stopped_at = stopped_at or time.perf_counter()
            if time.perf_counter() > stopped_at + GRACE_SECONDS:
                return
        with contextlib.suppress(queue.Empty):
            item = news.get(timeout=POLL_SECONDS)
            if isinstance(item, Future):
                return
            if on_progress:
                on_progress(item())
