"""One run, from the instance to the checked result."""

import contextlib
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from atsptw._check import check_instance
from atsptw._compiled import work_clock
from atsptw._encoding import encode
from atsptw._instance import Instance
from atsptw._methods import run_method
from atsptw._options import Options
from atsptw._reporting import progress_of, result_of
from atsptw._result import Progress, Result
from atsptw._search import Search, Standing

POLL_SECONDS = 0.01


def run(
    instance: Instance,
    options: Options,
    initial: list[str] | None,
    on_progress: Callable[[Progress], object] | None,
    stop: threading.Event,
) -> Result:
    """The engines work on a thread of their own, so this one is free for the clock and signals."""
    began = work_clock()
    encoding = encode(instance)
    if initial is not None and not (verdict := check_instance(instance, initial)):
        encoding.warnings.append(f"initial: had to be repaired: {verdict.violations[0].message}")
    history: list[tuple[float, Standing]] = []
    news: queue.SimpleQueue[Standing | Future[None]] = queue.SimpleQueue()

    def report(standing: Standing) -> None:
        history.append((work_clock() - began, standing))
        if on_progress:
            news.put(standing)

    search = Search(encoding.network, options, report)

    with ThreadPoolExecutor(1, "atsptw") as executor:
        try:
            work = executor.submit(run_method, search, encoding.order(initial or []))
            work.add_done_callback(news.put)
            item = None
            while item is not work:
                seconds = work_clock() - began
                if stop.is_set() or seconds >= options.time_limit:
                    search.stop()
                with contextlib.suppress(queue.Empty):
                    item = news.get(timeout=POLL_SECONDS)
                    if on_progress and isinstance(item, Standing):
                        on_progress(progress_of(encoding, item, work_clock() - began))
        finally:
            search.stop()
    work.result()
    return result_of(instance, encoding, search, history, lambda: work_clock() - began)
