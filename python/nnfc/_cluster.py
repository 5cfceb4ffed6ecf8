"""One formula on the workers of an executor.

The executor schedules and moves the data. This only cuts and joins: each job runs for a slice of
time, and one that comes back unfinished is cut again if workers would be idle.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ._errors import InputError, Stopped
from ._native import Call, Formula, out_of_time
from ._settings import Settings, call, draw_bar

JOBS_PER_WORKER = 8
"""Jobs differ widely in cost, so there are many more than workers."""
FIRST_SLICE = 10.0
"""In seconds. It doubles each time that a job goes on uncut, since a stop loses the cache."""
GRACE = 2.0
"""With a tenth of the time limit, the seconds after it in which a job may still come back."""
ATTEMPTS = 3
"""A job that has failed this often is what kills its workers."""


def load(stored: bytes) -> Formula:
    return Call().read("circuit", stored, "nnfc", (None, False, False))


def store(formula: Formula) -> bytes:
    return Call().write(formula, None, "nnfc")


def compile_job(stored: bytes, settings: Settings) -> tuple[bytes, str | None]:
    """The job compiled further, and why it is unfinished if it is."""
    formula, stopped = call(settings).apply(load(stored), None)
    return store(formula), stopped


def count_job(stored: bytes, settings: Settings, exact: bool) -> tuple[Fraction | None, str | None]:
    bounds, stopped = call(settings).count_job(load(stored), exact)
    return None if stopped or not bounds else Fraction(bounds[0]), stopped


@dataclass
class Job:
    formula: Formula
    seconds: float
    share: float = 1.0
    failures: int = 0
    parts: "list[Job]" = field(default_factory=list)
    count: Fraction = Fraction(0)


class Run:
    """`work` takes a stored job and settings. It returns bytes, a count or None, and any stop."""

    def __init__(
        self, formula: Formula, executor: Any, settings: Settings, work: Callable[..., Any]
    ) -> None:
        call(settings)  # A wrong keyword would otherwise pass for a failure of the workers.
        if not hasattr(executor, "submit"):
            raise TypeError(f"expected an executor or a Dask client, not {type(executor).__name__}")
        if hasattr(executor, "get_executor"):
            self.workers = max(1, sum(executor.nthreads().values()))
            executor = executor.get_executor(pure=False)
        else:
            self.workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        self.executor: Executor = executor
        self.settings, self.work = settings, work
        limit = settings.get("time_limit")
        self.deadline = time.monotonic() + (float("inf") if limit is None else limit)
        self.grace = GRACE + min(limit or 0, 1e9) / 10
        self.root = Job(formula, FIRST_SLICE)
        self.waiting: deque[Job] = deque()
        self.running: dict[Future[Any], Job] = {}
        self.done = 0.0

    def time_left(self) -> float:
        return max(0.0, min(self.deadline - time.monotonic(), 1e9))

    def cut(self, job: Job, count: int) -> None:
        settings = Settings(time_limit=self.time_left(), seed=self.settings.get("seed"))
        parts = call(settings).split(job.formula, count)
        # A job that cannot be cut needs more time instead.
        seconds = job.seconds if len(parts) > 1 else 2 * job.seconds
        job.parts = [Job(part, seconds, job.share / len(parts)) for part in parts]
        # Later parts set more variables false, which mostly implies less. So they tend to take
        # longest, and should not begin when the other workers have nothing left.
        self.waiting += reversed(job.parts)

    def submit(self, job: Job) -> None:
        seconds = min(job.seconds, self.time_left())
        settings = self.settings | Settings(time_limit=seconds, progress=False)
        self.running[self.executor.submit(self.work, store(job.formula), settings)] = job

    def receive(self, job: Job, future: Future[Any]) -> None:
        try:
            result, stopped = future.result()
        except (InputError, BrokenExecutor):
            raise
        except Exception as error:
            job.failures += 1
            if job.failures == ATTEMPTS:
                raise Stopped(f"a job has failed {ATTEMPTS} times: {error!r}") from error
            self.waiting.append(job)
            return
        if isinstance(result, bytes):
            job.formula = load(result)
        elif result is not None:
            job.count = result
        if not stopped:
            self.done += job.share
        elif stopped != out_of_time():
            raise Stopped(stopped)
        elif self.time_left() and len(self.waiting) + len(self.running) + 1 < self.workers:
            self.cut(job, 2 * (self.workers - len(self.running)))
        else:
            job.seconds *= 2
            self.waiting.append(job)

    def finish(self) -> None:
        """Returns once every job is done. Whatever it raises, the jobs keep what came back."""
        try:
            self.cut(self.root, JOBS_PER_WORKER * self.workers)
            while self.running or self.waiting and self.time_left():
                while self.waiting and len(self.running) < self.workers and self.time_left():
                    self.submit(self.waiting.popleft())
                done = wait(self.running, self.time_left() + self.grace, FIRST_COMPLETED).done
                if not done:
                    raise Stopped("stopped at the time limit, and some jobs have not come back")
                for future in done:
                    self.receive(self.running.pop(future), future)
                if self.settings.get("progress"):
                    draw_bar("jobs", self.done)
        except BrokenExecutor as error:
            raise Stopped(f"the executor has broken down: {error}") from error
        finally:
            for future in self.running:
                future.cancel()
        if self.waiting:
            raise Stopped("stopped at the time limit")

    def jobs(self) -> Iterator[Job]:
        """Every job, after its parts."""
        order = [self.root]
        for job in order:
            order += job.parts
        return reversed(order)

    def merged(self) -> Formula:
        for job in self.jobs():
            if job.parts:
                job.formula = Call().merge(job.formula, [part.formula for part in job.parts])
                job.parts = []
        return self.root.formula
