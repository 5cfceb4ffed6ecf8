"""Work on executors, against known counts."""

import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import pytest
from dask.distributed import Client, LocalCluster

import nnfc
from nnfc import _cluster

BOARDS = {6: 5598861, 10: 2030049051145980050}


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


def test_a_stopped_run_gives_a_partial_circuit(board):
    with ThreadPoolExecutor(2) as pool, pytest.raises(nnfc.Stopped, match="time") as caught:
        board(30).compile(executor=pool, time_limit=2)
    partial = caught.value.partial
    assert "partial" in partial.properties
    empty = ",".join(str(-square) for square in range(7, 901))
    assert partial.run(f"conjoin({empty})").count() == 21


def test_the_time_limit_holds_if_no_job_comes_back(board):
    busy = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(busy.wait, 60)
        with pytest.raises(nnfc.Stopped, match="not come back") as caught:
            board(6).compile(executor=pool, time_limit=0.5)
        busy.set()
    assert caught.value.partial.count() == BOARDS[6]


def test_a_worker_that_dies_costs_only_its_job(board, monkeypatch, tmp_path):
    mark = tmp_path / "killed"

    def die_once(stored, settings):
        try:
            mark.touch(exist_ok=False)
        except FileExistsError:
            return _cluster.compile_job(stored, settings)
        os.kill(os.getpid(), signal.SIGKILL)

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        assert board(10).count(executor=client) == BOARDS[10]
        monkeypatch.setattr(_cluster, "compile_job", die_once)
        assert board(10).compile(executor=client).count() == BOARDS[10]
    assert mark.exists()
