"""The keywords that every call takes."""

import math
import random
import sys
from typing import TypedDict

from ._native import Call
from ._types import Path


class Settings(TypedDict, total=False):
    time_limit: float | None
    """Seconds, after which `Stopped` is raised."""
    memory_limit: float | None
    """Megabytes that the call may use, with the same effect."""
    threads: int | None
    seed: int | None
    progress: bool
    """Whether to draw a bar on standard error."""
    stats_file: Path | None
    """A JSON or CSV file for the record of each stage."""


UNLIMITED = Call()


def given_or_fresh_seed(settings: Settings) -> int:
    """A fresh one comes from the system, so that forked processes do not draw alike."""
    seed = settings.get("seed")
    return random.SystemRandom().getrandbits(64) if seed is None else seed


def draw_bar(task: str, fraction: float | None) -> None:
    done = round(30 * (fraction or 0))
    print(f"\r{task} [{'#' * done}{'.' * (30 - done)}]", end="\r", file=sys.stderr, flush=True)


def call(settings: Settings, report: str | None = None, certify: Path | None = None) -> Call:
    if not (settings or report) and certify is None:
        return UNLIMITED
    if unknown := settings.keys() - Settings.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    seconds, megabytes = settings.get("time_limit"), settings.get("memory_limit")
    return Call(
        time_limit=None if seconds == math.inf else seconds,
        memory_limit=None if megabytes is None else int(megabytes),
        threads=settings.get("threads"),
        seed=settings.get("seed"),
        report=report,
        certify=certify,
        stats_file=settings.get("stats_file"),
        progress=draw_bar if settings.get("progress") else None,
    )
