"""Races the Python package against ddnnife and PySDD, and many Dask workers against one.

`counts` asks 1,000 counts of the same circuit, each under three random assumptions, and takes each
side's best of five rounds. `gradients` asks 1,000 log-probabilities with their gradients, each side
of its own compilation. Neither times loading or compiling, and the answers must agree.

`dask` compiles each file on two workers and on one. `jobs` times the jobs that 64 workers would get,
one after the other, and works out how long the client would take with those workers.
"""

import importlib
import random
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from concurrent.futures import Executor, Future
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar
from unittest import mock

from ..harness import files, run, score
from ..harness.table import Table, note

if TYPE_CHECKING:
    from nnfc import Circuit

T = TypeVar("T")
ROWS, ROUNDS, WORKERS = 1000, 5, 64


def compiled(path: Path, executor: Executor | None = None) -> "Circuit":
    import nnfc

    return nnfc.read(path).compile(executor=executor)


def counts(path: Path) -> tuple[float, ...]:
    from ddnnife import Ddnnf

    circuit, rng = compiled(path), random.Random(1)
    numbers = range(1, len(circuit.variables) + 1)
    asked = [[rng.choice([n, -n]) for n in rng.sample(numbers, 3)] for _ in range(ROWS)]
    with run.scratch() as folder:
        circuit.write(folder / "circuit.nnf", "d4")
        peer = Ddnnf.from_file(str(folder / "circuit.nnf"), len(numbers)).as_mut()

    def ask(side: Any) -> list[int]:
        return [side.count(literals) for literals in asked]

    rounds = [(run.call(ask, circuit), run.call(ask, peer)) for _ in range(ROUNDS)]
    if any(ours.answer != theirs.answer for ours, theirs in rounds):
        sys.exit(f"{path}: the counts differ")
    return tuple(run.fastest(side).seconds for side in zip(*rounds))


def gradients(path: Path) -> tuple[float, ...]:
    import numpy
    from pysdd.sdd import SddManager

    circuit = compiled(path)
    _manager, root = SddManager.from_cnf_file(bytes(path))
    counter, width = root.wmc(log_mode=True), len(circuit.variables)
    p = numpy.random.default_rng(1).uniform(0.1, 0.9, (ROWS, width))

    def peer() -> tuple[Any, Any]:
        logs, slopes = numpy.empty(ROWS), numpy.empty((ROWS, width))
        for at, row in enumerate(p):
            counter.set_literal_weights_from_array(numpy.log(numpy.r_[1 - row[::-1], row]))
            logs[at] = counter.propagate()
            slopes[at] = [counter.literal_pr(var) for var in range(1, width + 1)]
        return logs, (numpy.exp(slopes) - p) / (p * (1 - p))

    ours, theirs = run.call(circuit.log_probability, p, gradient=True), run.call(peer)
    if not all(numpy.allclose(a, b, atol=1e-6) for a, b in zip(ours.answer, theirs.answer)):
        sys.exit(f"{path}: the gradients differ")
    return ours.seconds, theirs.seconds


def dask(path: Path) -> tuple[float, ...]:
    distributed = importlib.import_module("dask.distributed")

    def on(workers: int) -> run.Run["Circuit"]:
        settings = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        with distributed.Client(n_workers=workers, **settings) as client:
            return run.call(compiled, path, client)

    two, one = on(2), on(1)
    if two.answer.count() != one.answer.count():
        sys.exit(f"{path}: the counts differ")
    return two.seconds, one.seconds


class Stopwatch(Executor):
    """Passes for many workers. It runs each job at once, but hands the result over only when a
    worker of its own would have had it."""

    _max_workers = WORKERS

    def __init__(self) -> None:
        self.times: list[float] = []
        self.start, self.waited = time.perf_counter(), 0.0
        self.running: dict[Future[Any], tuple[float, Any]] = {}
        """When each job ends, and its result."""

    def now(self) -> float:
        """The seconds that the client has worked or waited."""
        return time.perf_counter() - self.start - sum(self.times) + self.waited

    def submit(self, work: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        done, future = run.call(work, *arguments, **keywords), Future[T]()
        self.times.append(done.seconds)
        self.running[future] = self.now() + done.seconds, done.answer
        return future

    def wait(self, *_: object) -> SimpleNamespace:
        """Stands in for `concurrent.futures.wait`."""
        future = min(self.running, key=lambda it: self.running[it][0])
        end, answer = self.running.pop(future)
        self.waited += max(0.0, end - self.now())
        future.set_result(answer)
        return SimpleNamespace(done=[future])


def jobs(path: Path) -> tuple[float, ...]:
    plain = run.call(compiled, path).parse(lambda circuit: circuit.count())
    watch = Stopwatch()
    with mock.patch("nnfc._cluster.wait", watch.wait):
        circuit = compiled(path, watch)
    seconds, times = watch.now(), watch.times
    if circuit.count() != plain.answer:
        sys.exit(f"{path}: the counts differ")
    longest = max(times, default=0.0)
    return seconds, plain.seconds, len(times), sum(times), longest, seconds - watch.waited


RACES = {
    "counts": (counts, ["nnfc (s)", "ddnnife (s)"]),
    "gradients": (gradients, ["nnfc (s)", "PySDD (s)"]),
    "dask": (dask, ["Two workers (s)", "One (s)"]),
    "jobs": (jobs, ["64 workers (s)", "Plain (s)", "Jobs", "All (s)", "Longest (s)", "Client (s)"]),
}
"""Each race, with the titles of the figures that it returns. The ratio is that of the first two."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("race", choices=RACES)
    files.arguments(parser)


def main(options: Namespace) -> None:
    # The first race must not pay for the import.
    importlib.import_module("nnfc")
    race, titles = RACES[options.race]
    table, ratios = Table("File", *titles, "Ratio"), []
    for file in files.chosen(options):
        figures = race(file.path)
        ratios.append(figures[0] / figures[1])
        table.row(file.name, *figures, ratios[-1])
    note("Geometric mean:", score.mean(ratios))
