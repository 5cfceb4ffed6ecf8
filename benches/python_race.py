"""Races the Python package against ddnnife and PySDD, and two Dask workers against one.

`counts` asks 1,000 counts, each under three random assumptions, of the same circuit, and takes
each side's best of five rounds. `gradients` asks 1,000 log-probabilities with their gradients, each side of its own compilation. Neither times
loading or compiling, and the answers must agree. `dask` compiles each file on one worker and on
two. `jobs` times the jobs that 64 workers would get, one after the other, and prints how long the
workers would take if each got the next job when it was free.
"""

import argparse
import heapq
import importlib
import math
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any, TypeVar

import nnfc
import numpy

T = TypeVar("T")
ROWS = 1000


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def counts(path: Path) -> tuple[float, float]:
    circuit, rng = nnfc.read(path).compile(), random.Random(1)
    numbers = range(1, len(circuit.variables) + 1)
    asked = [[rng.choice([n, -n]) for n in rng.sample(numbers, 3)] for _ in range(ROWS)]
    with tempfile.TemporaryDirectory() as folder:
        circuit.write(file := f"{folder}/circuit.nnf", "d4")
        peer = importlib.import_module("ddnnife").Ddnnf.from_file(file, len(numbers)).as_mut()
    rounds = []
    for _ in range(5):
        ours = timed(lambda: [circuit.count(literals) for literals in asked])
        theirs = timed(lambda: [peer.count(literals) for literals in asked])
        assert ours[1] == theirs[1]
        rounds.append((ours[0], theirs[0]))
    return min(ours for ours, _ in rounds), min(theirs for _, theirs in rounds)


def gradients(path: Path) -> tuple[float, float]:
    circuit = nnfc.read(path).compile()
    _manager, root = importlib.import_module("pysdd.sdd").SddManager.from_cnf_file(bytes(path))
    counter, width = root.wmc(log_mode=True), len(circuit.variables)
    p = numpy.random.default_rng(1).uniform(0.1, 0.9, (ROWS, width))

    def peer() -> tuple[Any, Any]:
        logs, slopes = numpy.empty(ROWS), numpy.empty((ROWS, width))
        for at, row in enumerate(p):
            counter.set_literal_weights_from_array(numpy.log(numpy.r_[1 - row[::-1], row]))
            logs[at] = counter.propagate()
            slopes[at] = [counter.literal_pr(var) for var in range(1, width + 1)]
        return logs, (numpy.exp(slopes) - p) / (p * (1 - p))

    ours, theirs = timed(lambda: circuit.log_probability(p, gradient=True)), timed(peer)
    assert all(numpy.allclose(*pair, atol=1e-6) for pair in zip(ours[1], theirs[1]))
    return ours[0], theirs[0]


def dask(path: Path) -> tuple[float, float]:
    def on(workers: int) -> tuple[float, nnfc.Circuit]:
        options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        client = importlib.import_module("dask.distributed").Client(n_workers=workers, **options)
        with client:
            return timed(lambda: nnfc.read(path).compile(executor=client))

    two, one = on(2), on(1)
    assert two[1].count() == one[1].count()
    return two[0], one[0]


class Stopwatch(Executor):
    """Passes for 64 workers, and runs each job at once."""

    _max_workers = 64

    def __init__(self) -> None:
        self.times: list[float] = []

    def submit(self, work: Callable[..., T], /, *arguments: Any, **options: Any) -> Future[T]:
        seconds, result = timed(lambda: work(*arguments, **options))
        self.times.append(seconds)
        future = Future[T]()
        future.set_result(result)
        return future


def jobs(path: Path) -> tuple[float, float]:
    watch, free = Stopwatch(), [0.0] * 64
    alone, _ = timed(lambda: nnfc.read(path).compile())
    whole, _ = timed(lambda: nnfc.read(path).compile(executor=watch))
    for seconds in watch.times:
        heapq.heapreplace(free, free[0] + seconds)
    total, longest = math.fsum(watch.times), max(watch.times)
    print(f"{len(watch.times)} jobs, {total:.1f} s, longest {longest:.2f} s; {whole - total:.2f} s beside")
    return max(free) + whole - total, alone


def main() -> None:
    races = {race.__name__: race for race in (counts, gradients, dask, jobs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("race", choices=races)
    parser.add_argument("files", type=Path, nargs="+", help="DIMACS files")
    options, ratios = parser.parse_args(), []
    for path in options.files:
        ours, theirs = races[options.race](path)
        ratios.append(ours / theirs)
        print(f"{path.name}: {ours:.3f} s against {theirs:.3f} s, ratio {ratios[-1]:.3f}", flush=True)
    print(f"geometric mean: {statistics.geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main()
