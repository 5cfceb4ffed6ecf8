"""Work on executors, against known counts."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import dask
import pytest
from conftest import stop_of
from dask.distributed import Client, KilledWorker, LocalCluster

import nnfc
from nnfc import _cluster, _jobs

BOARDS = {6: 5598861, 10: 2030049051145980050}
DASK = {"host": "127.0.0.1", "protocol": "tcp", "threads_per_worker": 1, "dashboard_address": None}


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as executor:
        yield executor


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor_will_do(kind, board):
    weighted = nnfc.read("examples/sprinkler.prop")
    with kind(2) as pool:
        whole = board(6).compile(executor=pool)
        assert whole.count() == BOARDS[6] and whole.check(against=board(6))
        assert board(6).count([1], executor=pool) == whole.count([1])
        assert weighted.count("wet", exact=True, executor=pool) == Fraction(6471, 10000)
        assert nnfc.read("examples/priced_car.prop").count(executor=pool) == 66
        assert nnfc.parse('"[a]" | "b)"').count({"[a]": False}, executor=pool) == 1


def test_unfinished_jobs_are_cut_again(board, monkeypatch):
    """Each job of the first split gets no time, so it comes back as it went."""
    cuts, cut = [], _cluster.Run.cut

    def spy(run, job, count):
        job.seconds = 60 if cuts else 0
        cuts.append(job)
        cut(run, job, 2)

    monkeypatch.setattr(_cluster.Run, "cut", spy)
    with ThreadPoolExecutor(8) as pool:
        assert board(10).compile(executor=pool).count() == BOARDS[10] and len(cuts) > 1
        cuts.clear()
        assert board(10).count(executor=pool) == BOARDS[10] and len(cuts) > 1


def test_workers_cut_and_merge_all_but_the_root(board, monkeypatch):
    merged, merge_job = [], _jobs.merge_job

    def spy(stored, settings, parts):
        merged.append(threading.current_thread())
        return merge_job(stored, settings, parts)

    monkeypatch.setattr(_cluster, "FAN", 4)
    monkeypatch.setattr(_jobs, "merge_job", spy)
    with ThreadPoolExecutor(2) as pool:
        whole = board(6).compile(executor=pool)
        assert board(6).count(executor=pool) == BOARDS[6]
    assert whole.count() == BOARDS[6] and whole.check(against=board(6))
    assert len(merged) >= 4 and threading.current_thread() not in merged


def test_a_stopped_run_gives_a_partial_circuit(board, pool):
    partial = stop_of(board(30).compile, executor=pool, time_limit=2, cause="time").partial
    assert "partial" in partial.properties
    empty = ",".join(str(-square) for square in range(7, 901))
    assert partial.run(f"conjoin({empty})").count() == 21


def test_the_time_limit_holds_if_no_job_comes_back(board):
    busy = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(busy.wait, 60)
        stop = stop_of(board(6).compile, executor=pool, time_limit=0.5, cause="not come back")
        busy.set()
    assert stop.partial.count() == BOARDS[6]


def test_a_worker_that_dies_costs_only_its_job(board, monkeypatch, tmp_path):
    mark = tmp_path / "killed"

    def die_once(stored, settings):
        try:
            mark.touch(exist_ok=False)
        except FileExistsError:
            return _jobs.compile_job(stored, settings)
        os.kill(os.getpid(), signal.SIGKILL)

    with LocalCluster(n_workers=2, **DASK) as cluster, Client(cluster) as client:
        assert board(10).count(executor=client) == BOARDS[10]
        monkeypatch.setattr(_jobs, "compile_job", die_once)
        assert board(10).compile(executor=client).count() == BOARDS[10]
    assert mark.exists()


def test_weights_that_cancel_lose_no_digits(pool):
    """Each pair weighs (1 + tiny) - 1, while the jobs weigh about 1 or -1."""
    tiny = Fraction(1, 3 * 10**20)
    pairs = [nnfc.bools(f"a{i} b{i}") for i in range(5)]
    chain = nnfc.all_of(a | b | c for (a, b), (c, _) in pairwise(pairs))
    circuit = nnfc.all_of(a ^ b for a, b in pairs) & chain
    circuit = circuit.weighted({f"a{i}": (1 + tiny, -1) for i in range(5)})
    assert circuit.count(executor=pool, exact=True) == tiny**5
    assert circuit.count(executor=pool) == float(tiny**5)


def test_a_weighted_sum_has_all_the_digits_of_a_float(board, pool):
    circuit = board(3).weighted({square: Fraction(square, 11) for square in range(1, 10)})
    weight = sum(
        math.prod(Fraction(it if on else 11 - it, 11) for it, on in model.items())
        for model in circuit.models()
    )
    assert circuit.count(executor=pool) == float(weight)


def test_a_partial_circuit_is_counted_on(board, pool):
    stop = stop_of((board(6) & nnfc.parse("a & b | c & d")).run, "tseitin,ftab(budget=20)")
    assert stop.partial.count(executor=pool) == 7 * BOARDS[6]


class Failing(ThreadPoolExecutor):
    """Runs so many jobs, and fails on all others."""

    def __init__(self, jobs):
        super().__init__(1)
        self.left = jobs

    def submit(self, *job):
        self.left -= 1
        return super().submit(*job) if self.left >= 0 else super().submit(math.sqrt, -1)


@pytest.mark.parametrize("weight", [1, Fraction(1, 3)])
def test_a_stopped_count_has_bounds(board, weight):
    circuit = board(10) if weight == 1 else board(10).weighted({1: (weight, weight)})
    answers = []
    for jobs in [0, 5]:
        with Failing(jobs) as pool:
            answers.append(stop_of(circuit.count, executor=pool, cause="has failed").answer)
        assert pool.left == -1, "nothing is tried again"
    early, late = answers
    assert 0 <= early.low < late.low < weight * BOARDS[10] < late.high < early.high <= 2**100
    assert isinstance(late.low, int if weight == 1 else Decimal)


def test_a_count_at_its_time_limit_has_bounds_unless_weights_are_negative(board, pool):
    for seconds in [0, 2]:
        stop = stop_of(board(40).count, executor=pool, time_limit=seconds, cause="time")
        assert stop.answer.low < 10**285 < stop.answer.high <= 2**1600
    signed = board(40).weighted({1: (1, -1)})
    assert not vars(stop_of(signed.count, executor=pool, time_limit=1, cause="time").answer)


class Crowded(ThreadPoolExecutor):
    """Its second thread takes 600 MB once the first job is under way."""

    hog = None

    def submit(self, *job):
        self.hog = self.hog or super().submit(lambda: time.sleep(0.3) or b"x" * (600 << 20))
        return super().submit(*job)


def test_the_memory_limit_counts_only_the_job(board):
    with Crowded(2) as pool:
        stop_of(board(30).compile, executor=pool, memory_limit=500, time_limit=3, cause="time")
        assert pool.hog.result()
        stop = stop_of(board(40).compile, executor=pool, memory_limit=5, cause="memory")
    assert "partial" in stop.partial.properties


def test_a_job_that_kills_its_workers_is_tried_only_as_often_as_dask_allows(board, monkeypatch, tmp_path):
    def die(stored, settings):
        (tmp_path / str(os.getpid())).touch()
        os.kill(os.getpid(), signal.SIGKILL)

    monkeypatch.setattr(_jobs, "compile_job", die)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(n_workers=1, **DASK) as cluster,
        Client(cluster) as client,
    ):
        stop = stop_of(board(6).compile, executor=client)
    assert isinstance(stop.__cause__, KilledWorker) and len(list(tmp_path.iterdir())) == 2
    assert stop.partial.count() == BOARDS[6]


def test_workers_that_join_late_are_used(board, monkeypatch, tmp_path):
    def meet(stored, settings):
        """No job goes on before two have begun."""
        (tmp_path / str(threading.get_ident())).touch()
        while len(list(tmp_path.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.01)
        return compile_job(stored, settings)

    compile_job, deadline = _jobs.compile_job, time.monotonic() + 60
    monkeypatch.setattr(_jobs, "compile_job", meet)
    with (
        LocalCluster(n_workers=1, processes=False, **DASK) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(1) as caller,
    ):
        whole = caller.submit(board(6).compile, executor=client)
        while not any(tmp_path.iterdir()):
            time.sleep(0.01)
        cluster.scale(2)
        assert whole.result().count() == BOARDS[6] and time.monotonic() < deadline


SCHEDULER = f"""
import sys
from dask.distributed import LocalCluster
cluster = LocalCluster(n_workers=1, processes=False, scheduler_port=0, **{DASK})
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=["dead", "silent"])
def test_a_lost_scheduler_leaves_what_came_back(board, monkeypatch, how):
    def lose(run, job, future):
        receive(run, job, future)
        scheduler.send_signal(how)

    receive = _cluster.Run.receive
    monkeypatch.setattr(_cluster.Run, "receive", lose)
    monkeypatch.setattr(_cluster, "SILENCE", 3)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], **pipes) as scheduler:
        client = Client(scheduler.stdout.readline().strip(), timeout=5)
        try:
            stop = stop_of(board(6).compile, executor=client, cause="scheduler")
            later = stop_of(board(6).count, executor=client, cause="scheduler")
        finally:
            scheduler.kill()
            client.close()
    assert "partial" in stop.partial.properties and stop.partial.count() == BOARDS[6]
    assert later.answer.low <= BOARDS[6] <= later.answer.high


def test_a_multiplier_reaches_every_job(pool):
    circuit = nnfc.parse("p cnf 2 1\nc MUST MULTIPLY BY 8\n1 2 0\n", "cnf")
    assert circuit.count(executor=pool) == circuit.compile(executor=pool).count() == 24
