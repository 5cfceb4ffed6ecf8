"""Runs and times one side of a benchmark.

A command is timed as a whole process. A peer is a Python function in a fresh process, timed from
when it says that it has loaded. Either is killed at its limit, and then the run is None.
"""

import json
import math
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, TypeVar

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")
Start = Callable[[], None]
"""What a peer calls to start its clock."""

COMPILE = ("--passes", "tseitin,ftab")
"""Makes nnfc build the whole circuit."""
ANSWERED = (0, 1, 10, 20)
STOPPED = (3, 124, 137)
"""The exit statuses of a run that stopped at a limit of its own, timed out, or was killed."""


@dataclass(frozen=True)
class Run(Generic[T_co]):
    answer: T_co
    seconds: float
    cpu_seconds: float
    megabytes: float
    stderr: str = ""
    stopped: bool = False

    def parse(self, parser: Callable[[T_co], T]) -> "Run[T]":
        return Run(**{**vars(self), "answer": parser(self.answer)})


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield Path(folder)


def process(*command: object, limit: float = math.inf, stdin: str = "") -> Run[str]:
    """Runs a command, whose answer is its output. If it fails, the benchmark ends."""
    words = [str(word) for word in command]
    with scratch() as folder:
        source, out, err, peak = (folder / name for name in ("in", "out", "err", "peak"))
        source.write_text(stdin)
        # A child's peak memory starts at its parent's, so GNU time stands between.
        measured = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={peak}"]
        limited = ["timeout", "--foreground", "--signal=KILL", str(limit)]
        with source.open() as reads, out.open("w") as writes, err.open("w") as warns:
            start = time.perf_counter()
            child = subprocess.Popen(
                measured + limited + words, stdin=reads, stdout=writes, stderr=warns
            )
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        child.returncode = status = os.waitstatus_to_exitcode(status)
        if status not in ANSWERED + STOPPED:
            sys.exit(f"{' '.join(words)}: exit status {status}\n{err.read_text()}")
        cpu, megabytes = usage.ru_utime + usage.ru_stime, int(peak.read_text()) / 1024
        return Run(out.read_text(), seconds, cpu, megabytes, err.read_text(), status in STOPPED)


def within(limit: float, parser: Callable[[str], T], *command: object) -> Run[T] | None:
    """The run of a command with its output parsed, if it finishes."""
    run = process(*command, limit=limit)
    return None if run.stopped else run.parse(parser)


def count(
    limit: float, nnfc: str, path: Path, *flags: str, threads: int = 1
) -> Run[Decimal] | None:
    return within(limit, Decimal, nnfc, "count", path, "--threads", threads, *flags)


def stages(*command: object, limit: float = math.inf) -> tuple[Run[str], dict[str, Any]]:
    """Runs nnfc, and gives the record of each stage that has ended, by its name."""
    with scratch() as folder:
        done = process(*command, "--stats-file", file := folder / "stages.json", limit=limit)
        records = json.loads(file.read_text())["stages"] if file.exists() else []
    return done, {record["name"]: record for record in records}


class Clock:
    """Times work in this process."""

    def __init__(self) -> None:
        self.wall, self.cpu = time.perf_counter(), time.process_time()

    def stop(self, answer: T) -> Run[T]:
        seconds, cpu = time.perf_counter() - self.wall, time.process_time() - self.cpu
        kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
        return Run(answer, seconds, cpu, int(kilobytes) / 1024)


def call(work: Callable[..., T], *arguments: object, **keywords: object) -> Run[T]:
    clock = Clock()
    return clock.stop(work(*arguments, **keywords))


def _serve(pipe: Connection, work: Callable[..., object], *arguments: object) -> None:
    clock = Clock()

    def start() -> None:
        nonlocal clock
        pipe.send(None)
        clock = Clock()

    # The native code of several peers prints statistics. Python's own errors stay visible.
    sys.stderr = os.fdopen(os.dup(2), "w")
    for stream in 1, 2:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    answer = work(start, *arguments)
    pipe.send(clock.stop(answer))


def peer(limit: float, work: Callable[..., T], *arguments: object) -> Run[T] | None:
    """Runs `work(start, *arguments)`. A peer that crashes after its start has not finished."""
    ours, theirs = multiprocessing.Pipe()
    spawn = multiprocessing.get_context("spawn")
    child = spawn.Process(target=_serve, args=(theirs, work, *arguments))
    child.start()
    theirs.close()
    started = False
    try:
        ours.recv()
        started = True
        return ours.recv() if ours.poll(None if limit == math.inf else limit) else None
    except EOFError:
        if not started:
            sys.exit(f"the peer `{work.__name__}` did not start")
        return None
    finally:
        child.kill()
        child.join()


def unlimited_peer(work: Callable[..., T], *arguments: object) -> Run[T]:
    return peer(math.inf, work, *arguments) or sys.exit(f"the peer `{work.__name__}` failed")


def fastest(runs: Iterable[Run[T]]) -> Run[T]:
    return min(runs, key=lambda run: run.seconds)
