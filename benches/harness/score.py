"""Scores a race, and checks counts. A ratio is nnfc's figure over the peer's."""

import math
import statistics
from collections.abc import Iterable
from decimal import Decimal

from .files import File
from .run import Run

FLOOR = 0.05
"""A shorter time counts as this many seconds."""
Pair = tuple[Run[object] | None, Run[object] | None]
"""nnfc's run and the peer's on one file."""


def mean(ratios: Iterable[float]) -> float | None:
    """The geometric mean."""
    ratios = list(ratios)
    return statistics.geometric_mean(ratios) if ratios else None


def seconds(run: Run[object] | None, limit: float) -> float:
    """An unfinished run counts as twice the limit."""
    return max(run.seconds, FLOOR) if run else 2 * limit


def time_ratio(pairs: Iterable[Pair], limit: float) -> float | None:
    """Over the files that either finishes."""
    return mean(seconds(a, limit) / seconds(b, limit) for a, b in pairs if a or b)


def memory_ratio(pairs: Iterable[Pair]) -> float | None:
    """Over the files that both finish, and that take the peer more than a second."""
    return mean(a.megabytes / b.megabytes for a, b in pairs if a and b and b.seconds > 1)


def finished(runs: Iterable[Run[object] | None]) -> int:
    return sum(run is not None for run in runs)


def agree(first: Decimal, second: Decimal, rounded: bool) -> bool:
    """Weighted counts are rounded, by some peers to a float."""
    return first == second or (rounded and abs(first - second) <= abs(first) / 10**9)


def fits(count: Decimal, file: File) -> bool | None:
    """Whether `count` is the known answer, as far as its digits go. None if none is known."""
    if "count" in file.known:
        return agree(count, Decimal(file.known["count"]), file.is_weighted)
    if "probability" in file.known:
        return math.isclose(count, float(file.known["probability"]), rel_tol=1e-5)
    if "log10" in file.known:
        return math.isclose(count.log10(), float(file.known["log10"]), rel_tol=1e-4, abs_tol=1e-4)
    return None
