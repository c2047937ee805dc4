"""A Dask cluster on loopback, with two worker processes."""

import os
import time

import psutil
from distributed import LocalCluster


def local_cluster(workers=2):
    return LocalCluster(
        host="127.0.0.1",
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs="CRITICAL",
    )


def kill_a_busy_worker(client):
    """Returns its address. Its nanny starts another in its place."""
    processes, give_up = client.run(os.getpid), time.monotonic() + 300
    while time.monotonic() < give_up:
        for address, tasks in client.processing().items():
            if tasks:
                psutil.Process(processes[address]).kill()
                return address
        time.sleep(0.01)
    raise TimeoutError("no worker got a task")
