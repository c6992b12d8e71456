"""A program that ends the workers of the sweep whose process id it is given, if that is killed.

A worker cannot be left to notice: it may be idle, or deep in compiled code.
"""

import sys
import time
from contextlib import suppress

import psutil

if __name__ == "__main__":
    workers: set[psutil.Process] = set()
    with suppress(psutil.Error):
        sweep = psutil.Process(int(sys.argv[1]))
        while sweep.is_running() and sweep.status() != psutil.STATUS_ZOMBIE:
            workers = {*filter(psutil.Process.is_running, workers), *sweep.children(recursive=True)}
            time.sleep(0.25)
    workers.discard(psutil.Process())
    # Gently at first: joblib's own helper outlives that, and cleans up after the workers.
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for worker in workers:
            with suppress(psutil.Error):
                end(worker)
        workers = set(psutil.wait_procs(workers, 2)[1])
