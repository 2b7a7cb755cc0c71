"""Run replications on an executor, with a progress bar, and stop them on Ctrl-C."""

import threading
from collections import deque
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import islice
from typing import Any

from .._machine import cores, progress_bar
from ._replication import Replication, Tally, replicate

# Results wait in memory until their turn, so only this many replications are under way at once.
_AHEAD = 256


def run_all(
    jobs: list[Replication], workers: int | None, executor: Executor | None, progress: bool
) -> Tally:
    """The jobs' results, put together in order, whoever finishes first."""
    total = sum(job.warm_up + job.customers for job in jobs)
    if progress and not executor:
        # One customer compiles the loops, so that the bar times the run alone.
        replicate(replace(jobs[0], warm_up=0, customers=1, batches=1))
    bar = progress_bar(progress, total=total, unit=" customers", unit_scale=True)
    stopping, lock = threading.Event(), threading.Lock()

    def served(count: int) -> None:
        if stopping.is_set():
            raise CancelledError
        with lock:
            bar.update(count)

    # The compiled loops release the interpreter's lock, so threads use every core.
    pool = executor or ThreadPoolExecutor(workers or cores())
    hooks: tuple[Any, ...] = () if executor else (served,)
    submissions = (pool.submit(replicate, job, *hooks) for job in jobs)
    running: deque[Future[Tally]] = deque()
    results = Tally(classes=jobs[0].model.rates.size)
    try:
        for job in jobs:
            running.extend(islice(submissions, _AHEAD - len(running)))
            while not running[0].done():
                wait([running[0]], timeout=0.2)  # on Windows, Ctrl-C cannot break an endless wait
            results.add(running.popleft().result())
            if executor:
                served(job.warm_up + job.customers)
    finally:
        stopping.set()
        for future in running:
            future.cancel()
        if not executor:
            pool.shutdown()
        bar.close()
    return results
