"""What a worker does with a job. Formulas travel as the bytes of an `.nnfc` file."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ._errors import Stopped
from ._native import Call, Formula
from ._settings import Settings, call

Bounds = tuple[Fraction, Fraction]
Work = Callable[[bytes, Settings], tuple[Any, str | None]]
"""It returns what has come of the job, and why that is unfinished if it is."""


def load(stored: bytes) -> Formula:
    return Call().read("circuit", {"content": stored, "format": "nnfc"})


def store(formula: Formula) -> bytes:
    return Call().write(formula, None, "nnfc")


def compile_job(stored: bytes, settings: Settings) -> tuple[bytes, str | None]:
    formula, stopped = call(settings).apply(load(stored), None)
    return store(formula), stopped


def cut_job(stored: bytes, settings: Settings, count: int) -> tuple[list[bytes] | None, str | None]:
    try:
        return [store(part) for part in call(settings).split(load(stored), count)], None
    except Stopped as stop:
        return None, str(stop)


def merge_job(stored: bytes, settings: Settings, parts: list[bytes]) -> tuple[bytes, None]:
    """It has no limits, since it saves work that is done."""
    return store(Call().merge(load(stored), parts)), None


def bounds(job: Formula, settings: Settings, exact: bool) -> tuple[Bounds | None, str | None]:
    """Both are the count if it is finished. With negative weights an unfinished one has none."""
    found, stopped = call(settings).count_job(job, exact)
    return None if found is None else (Fraction(found[0]), Fraction(found[1])), stopped


def count_job(stored: bytes, settings: Settings, exact: bool) -> tuple[Bounds | None, str | None]:
    return bounds(load(stored), settings, exact)


def run(work: Work, stored: bytes, settings: Settings) -> Any:
    """Memory is measured by process, and workers often share one. So a job with a limit gets its own."""
    if settings.get("memory_limit") is None:
        return work(stored, settings)
    done = subprocess.run(
        [sys.executable, "-c", f"import {__name__} as jobs; jobs.serve()"],
        input=pickle.dumps((work, stored, settings)),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        capture_output=True,
        check=False,
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace")
        raise RuntimeError(f"its process ended with status {done.returncode}: {said}")
    return pickle.loads(done.stdout)


def serve() -> None:
    work, stored, settings = pickle.load(sys.stdin.buffer)
    pickle.dump(work(stored, settings), sys.stdout.buffer)
