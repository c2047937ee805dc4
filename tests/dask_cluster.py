"""A mishap for a Dask cluster."""

import os
import time

import psutil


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
