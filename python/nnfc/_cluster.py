"""One formula on the workers of an executor.

The executor schedules, retries and moves the data. This only cuts and joins: each job runs for a
slice of time, and one that comes back unfinished is cut again if workers would be idle.
"""

import decimal
import functools
import os
import sys
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from . import _jobs
from ._errors import InputError, Stopped
from ._native import Call, Formula, out_of_time
from ._results import Result
from ._settings import Settings, call, draw_bar

JOBS_PER_WORKER = 8
"""Jobs differ widely in cost, so there are many more than workers."""
FIRST_SLICE = 10.0
"""In seconds. It doubles each time that a job goes on uncut, since a stop loses the cache."""
GRACE = 2.0
"""With a tenth of the time limit, the seconds after it in which a job may still come back."""
POLL = 1.0
"""How many seconds pass before a Dask scheduler is asked again for its workers."""
SILENCE = 60.0
"""A scheduler that does not answer within so many seconds is taken for lost."""


@dataclass
class Job:
    formula: Formula
    seconds: float
    share: float = 1.0
    parts: "list[Job]" = field(default_factory=list)
    bounds: _jobs.Bounds | None = None

    def narrow(self, bounds: _jobs.Bounds | None) -> None:
        """A count begins afresh in each slice, so a later one can know less."""
        if bounds and self.bounds:
            bounds = max(bounds[0], self.bounds[0]), min(bounds[1], self.bounds[1])
        self.bounds = bounds or self.bounds


class Run:
    def __init__(self, formula: Formula, executor: Any, settings: Settings, work: _jobs.Work) -> None:
        call(settings)  # A wrong keyword would otherwise pass for a failure of the workers.
        if not hasattr(executor, "submit"):
            raise TypeError(f"expected an executor or a Dask client, not {type(executor).__name__}")
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        self.executor: Executor = executor
        client: Any = getattr(executor, "_client", None)
        self.client: Any = client if hasattr(client, "nthreads") else None
        self.workers: int = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        self.next_poll = 0.0
        self.settings, self.work = settings, work
        limit = settings.get("time_limit")
        self.deadline = time.monotonic() + (float("inf") if limit is None else limit)
        self.last_return = self.deadline + GRACE + (limit or 0) / 10
        self.root = Job(formula, FIRST_SLICE)
        self.waiting: deque[Job] = deque()
        self.running: dict[Future[Any], Job] = {}
        self.done = 0.0

    def time_left(self) -> float:
        return max(0.0, min(self.deadline - time.monotonic(), 1e9))

    def poll(self) -> None:
        """The workers of Dask come and go, and its scheduler can be lost."""
        now = time.monotonic()
        if self.client is None or now < self.next_poll:
            return
        if self.client.status != "running":
            raise Stopped("the Dask client has lost its scheduler")
        try:
            threads = self.client.nthreads(callback_timeout=max(POLL, min(SILENCE, self.last_return - now)))
        except Exception as error:
            raise Stopped(f"the Dask scheduler does not answer: {error!r}") from error
        self.workers, self.next_poll = max(1, sum(threads.values())), now + POLL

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
        seconds, stored = min(job.seconds, self.time_left()), _jobs.store(job.formula)
        settings = self.settings | Settings(time_limit=seconds, progress=False)
        try:
            self.running[self.executor.submit(_jobs.run, self.work, stored, settings)] = job
        except Exception as error:
            raise Stopped(f"the executor takes no more jobs: {error!r}") from error

    def keep(self, job: Job, future: Future[tuple[Any, str | None]]) -> str | None:
        """Takes what has come of a job, and returns why that is unfinished if it is."""
        if future.cancelled():
            raise Stopped("the executor has dropped a job, as Dask does when it loses its scheduler")
        if isinstance(error := future.exception(), InputError):
            raise error
        if error:
            raise Stopped(f"a job has failed: {error!r}") from error
        result, stopped = future.result()
        if isinstance(result, bytes):
            job.formula = _jobs.load(result)
        elif stopped:
            job.narrow(result)
        else:
            job.bounds = result
        return stopped

    def receive(self, job: Job, future: Future[Any]) -> None:
        stopped = self.keep(job, future)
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
            self.poll()
            self.cut(self.root, JOBS_PER_WORKER * self.workers)
            while self.running or self.waiting and self.time_left():
                if time.monotonic() > self.last_return:
                    raise Stopped(f"{out_of_time()}, and some jobs have not come back")
                self.poll()
                while self.waiting and len(self.running) < self.workers and self.time_left():
                    self.submit(self.waiting.popleft())
                for future in wait(self.running, POLL, FIRST_COMPLETED).done:
                    self.receive(self.running.pop(future), future)
                if self.settings.get("progress"):
                    draw_bar("jobs", self.done)
        finally:
            for future, job in self.running.items():
                if not future.cancel() and future.done() and not future.exception():
                    self.keep(job, future)
        if self.waiting:
            raise Stopped(out_of_time())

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

    def summed(self) -> _jobs.Bounds | None:
        """A job that has not come back has the bounds that the library knows without any search."""
        for job in self.jobs():
            if not job.parts and not job.bounds:
                job.bounds, _ = _jobs.bounds(job.formula, Settings(time_limit=0), exact=False)
            parts = [part.bounds for part in job.parts if part.bounds]
            if not (job.bounds or parts):
                return None
            if parts:
                lows, highs = zip(*parts)
                job.narrow((sum(lows, Fraction(0)), sum(highs, Fraction(0))))
        return self.root.bounds


def _rounded(bound: Fraction, rounding: str) -> decimal.Decimal:
    context = decimal.Context(15, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)
    return context.divide(bound.numerator, bound.denominator)


def count(formula: Formula, executor: Any, exact: bool, settings: Settings) -> int | float | Fraction:
    """The sum over all jobs. The `answer` of a stop has its bounds, if there are any."""
    run = Run(formula, executor, settings, functools.partial(_jobs.count_job, exact=exact))
    try:
        run.finish()
    except Stopped as stop:
        bounds, stop.answer = run.summed(), Result()
        if bounds and formula.is_weighted():
            low, high = map(_rounded, bounds, [decimal.ROUND_FLOOR, decimal.ROUND_CEILING])
            stop.answer = Result(low=low, high=high)
        elif bounds:
            stop.answer = Result(low=int(bounds[0]), high=int(bounds[1]))
        raise
    total = sum((job.bounds[0] for job in run.jobs() if job.bounds and not job.parts), Fraction(0))
    if not formula.is_weighted():
        return int(total)
    if not exact and total and not sys.float_info.min <= abs(total) <= sys.float_info.max:
        raise OverflowError("no float can hold the count; use exact=True")
    return total if exact else float(total)
