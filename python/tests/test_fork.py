"""A process that forks while another thread is at work on a circuit."""

import contextlib
import multiprocessing
import threading

import pytest
from conftest import stop_of

import nnfc

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def in_child(work):
    """What `work` returns or raises in a forked process."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def main():
        try:
            theirs.send(work())
        except (nnfc.InputError, RuntimeError) as error:
            theirs.send(error)

    child = context.Process(target=main)
    child.start()
    try:
        assert ours.poll(60), "the child hangs"
        return ours.recv()
    finally:
        child.kill()
        child.join()


@contextlib.contextmanager
def compiling(circuit, monkeypatch):
    """Holds a thread in the middle of compiling `circuit`, by way of its progress bar."""
    begun, ended = threading.Event(), threading.Event()

    def hold(*_):
        begun.set()
        ended.wait()
        raise InterruptedError

    def work():
        with contextlib.suppress(InterruptedError):
            circuit.compile(progress=True)

    monkeypatch.setattr("nnfc._settings.draw_bar", hold)
    thread = threading.Thread(target=work)
    thread.start()
    try:
        assert begun.wait(60)
        yield
    finally:
        ended.set()
        thread.join()


def test_short_calls_end_before_the_fork():
    circuit = nnfc.exactly(10, nnfc.bools(f"x{i}" for i in range(20))).compile()
    ended = threading.Event()

    def work():
        while not ended.is_set():
            circuit.marginals()

    thread = threading.Thread(target=work)
    thread.start()
    try:
        assert [in_child(circuit.count) for _ in range(10)] == [184756] * 10
    finally:
        ended.set()
        thread.join()


def test_a_source_that_is_being_compiled_serves_the_child(board, monkeypatch):
    circuit, empty = board(30), ",".join(str(-square) for square in range(7, 901))
    with compiling(circuit, monkeypatch):
        assert in_child(lambda: circuit.run(f"conjoin({empty})").count()) == 21


def test_what_the_child_cannot_have_is_an_error(board, monkeypatch):
    partial, models = stop_of(board(30).run, "tseitin,ftab(budget=5)").partial, board(5).models()
    with compiling(partial, monkeypatch):
        assert "forked" in str(in_child(partial.count))
        assert "forked" in str(in_child((partial & True).count))
    assert "forked" in str(in_child(lambda: next(models)))
