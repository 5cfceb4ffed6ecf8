"""One formula on the workers of an executor.

The executor schedules, retries and moves the data. This keeps a tree of jobs: each runs for a slice
of time, and one that comes back unfinished is cut again if workers would be idle. Only the root is cut
and merged here, and all other jobs on the workers.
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
FAN = 64
"""The most jobs that the root is cut into. Workers cut those further."""
FIRST_SLICE = 0.5
"""In seconds. It doubles while most jobs need more, and for a job each time that it goes on uncut."""
GRACE = 2.0
"""With a tenth of the time limit, the seconds after it in which a job may still come back."""
POLL = 1.0
"""How many seconds pass before a Dask scheduler is asked again for its workers."""
SILENCE = 60.0
"""A scheduler that does not answer within so many seconds is taken for lost."""


@dataclass(eq=False)
class Job:
    stored: bytes
    seconds: float
    share: float = 1.0
    parent: "Job | None" = None
    parts: "list[Job]" = field(default_factory=list)
    cuts: int = 1
    """Into how many jobs it is to be cut before any more work on it."""
    is_done: bool = False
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
        self.formula, self.root = formula, Job(_jobs.store(formula), FIRST_SLICE)
        self.least_slice, self.lead = 0.0, 0
        """The lead is by how many the jobs that finished in their slice outnumber the others."""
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
        job.cuts = count
        if job is self.root:
            settings = Settings(time_limit=self.time_left(), seed=self.settings.get("seed"))
            self.branch(job, list(map(_jobs.store, call(settings).split(self.formula, min(count, FAN)))))
        else:
            self.waiting.appendleft(job)

    def branch(self, job: Job, parts: list[bytes]) -> None:
        # A job that cannot be cut needs more time instead.
        seconds = job.seconds if len(parts) > 1 else 2 * job.seconds
        cuts, job.cuts = job.cuts // FAN if job is self.root else 1, 1
        job.parts = [Job(part, seconds, job.share / len(parts), job, cuts=cuts) for part in parts]
        # Later parts set more variables false, which mostly implies less. So they tend to take
        # longest, and should not begin when the other workers have nothing left.
        self.waiting += reversed(job.parts)

    def submit(self, job: Job) -> None:
        job.seconds = max(job.seconds, self.least_slice)
        work, seconds = self.work, min(job.seconds, self.time_left())
        if job.parts:
            work = functools.partial(_jobs.merge_job, parts=[part.stored for part in job.parts])
        elif job.cuts > 1:
            work, seconds = functools.partial(_jobs.cut_job, count=job.cuts), self.time_left()
        settings = self.settings | Settings(time_limit=seconds, progress=False)
        try:
            self.running[self.executor.submit(_jobs.run, work, job.stored, settings)] = job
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
            job.stored, job.parts = result, []
        elif isinstance(result, list):
            self.branch(job, result)
        elif stopped:
            job.narrow(result)
        else:
            job.bounds = result
        return stopped

    def receive(self, job: Job, future: Future[Any]) -> None:
        is_work = not job.parts and job.cuts <= 1
        stopped = self.keep(job, future)
        if stopped and stopped != out_of_time():
            raise Stopped(stopped)
        if is_work:
            self.lead += -1 if stopped else 1
            self.done += 0 if stopped else job.share
        if not stopped:
            job.is_done, above = not job.parts, job.parent
            is_due = above and above.parent and not job.bounds
            if is_due and above and all(part.is_done for part in above.parts):
                self.waiting.append(above)
        elif self.time_left() and len(self.waiting) + len(self.running) + 1 < self.workers:
            self.cut(job, min(2 * (self.workers - len(self.running)), 2 * JOBS_PER_WORKER))
        else:
            job.seconds *= 2
            self.least_slice = max(self.least_slice, job.seconds if self.lead < 0 else 0)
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
        if any(not job.parts for job in self.waiting):
            raise Stopped(out_of_time())

    def jobs(self) -> Iterator[Job]:
        """Every job, after its parts."""
        order = [self.root]
        for job in order:
            order += job.parts
        return reversed(order)

    def merged(self) -> Formula:
        """Also what the workers have left unmerged."""
        for job in self.jobs():
            if job.parts and job.parent:
                job.stored, _ = _jobs.merge_job(job.stored, Settings(), [it.stored for it in job.parts])
                job.parts = []
        parts = [part.stored for part in self.root.parts]
        return Call().merge(self.formula, parts) if parts else self.formula

    def summed(self) -> _jobs.Bounds | None:
        """A job that has not come back has the bounds that the library knows without any search."""
        for job in self.jobs():
            if not job.parts and not job.bounds:
                job.bounds, _ = _jobs.bounds(_jobs.load(job.stored), Settings(time_limit=0), exact=False)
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
