"""Measures how close `nnfc estimate` comes to the column `count` or `log10` of answers.tsv.

`hard` takes the files that `count` does not finish within the limit, and gives `estimate` as long.
With --approxmc, ApproxMC gets that time too on the files without weights. `early` takes the files
that `count` finishes in a second or more, and gives `estimate` a tenth of that time.

An error is in powers of ten, and infinite without an estimate. A certain bound must hold.
"""

import json
import math
import sys
from argparse import ArgumentParser, Namespace
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from ..harness import files, run
from ..harness.files import File
from ..harness.table import Table, families, note
from ..peers import counters


@dataclass
class Result:
    limit: float
    error: float = math.inf
    is_exact: bool = False
    at_least_is_wrong: bool = False
    overtime: float = 0.0
    """By what share the run passed its limit."""
    peer_error: float | None = None


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=["hard", "early"])
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--baseline", metavar="OLD", help="choose files by this build's `count`")
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds a file")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="files at a time")
    parser.add_argument("--approxmc", action="store_true", help="run ApproxMC too")


def log10(number: str | Decimal) -> float:
    return float(Decimal(number).log10())


def error(estimate: str | Decimal, truth: float) -> float:
    # Both are infinite if there is no model.
    return 0.0 if log10(estimate) == truth else log10(estimate) - truth


def estimate(nnfc: str, file: File, limit: float, truth: float) -> Result:
    command = [nnfc, "estimate", file.path, "--json", "--time-limit", limit]
    if not (done := run.within(2 * limit + 10, json.loads, *command)):
        return Result(limit)
    found, slack = done.answer, 1e-4 * max(1, abs(truth))
    if error(found["low"], truth) > slack or error(found["high"], truth) < -slack:
        sys.exit(f"{file.name}: the count is not between {found['low']} and {found['high']}")
    return Result(
        limit,
        error(found["estimate"], truth),
        is_exact=found["exact"],
        at_least_is_wrong=error(found["at_least"], truth) > slack,
        overtime=done.seconds / limit - 1,
    )


def measure(options: Namespace, file: File) -> Result | None:
    """None if the file is not of the kind that was asked for."""
    truth = float(file.known["log10"]) if "log10" in file.known else log10(file.known["count"])
    counted = run.count(options.limit, options.baseline or options.nnfc, file.path)
    if options.kind == "hard" and not counted:
        result = estimate(options.nnfc, file, options.limit, truth)
    elif options.kind == "early" and counted and counted.seconds >= 1:
        result = estimate(options.nnfc, file, counted.seconds / 10, truth)
    else:
        return None
    if options.approxmc and not file.is_weighted:
        theirs = run.peer(options.limit, counters.approxmc, file.path)
        result.peer_error = error(theirs.answer, truth) if theirs else math.inf
    return result


def main(options: Namespace) -> None:
    known = [file for file in files.chosen(options) if file.known.keys() & {"count", "log10"}]
    table, results = Table("File", "Limit (s)", "Error", "ApproxMC's"), []
    with ThreadPoolExecutor(options.jobs) as pool:
        for file, result in zip(known, pool.map(partial(measure, options), known)):
            if result:
                table.row(file.name, result.limit, result.error, result.peer_error)
                results.append((file.name, result))
    table = Table(
        "Family", "Files", "Exact", "Within 2", "Within 10", "at_least wrong", "ApproxMC within 10"
    )
    for family, members in families(results).items():
        theirs = [abs(it.peer_error) <= 1 for it in members if it.peer_error is not None]
        table.row(
            family,
            len(members),
            sum(it.is_exact for it in members),
            *(sum(abs(it.error) <= math.log10(factor) for it in members) for factor in (2, 10)),
            sum(it.at_least_is_wrong for it in members),
            sum(theirs) if theirs else None,
        )
    overtime = max([0.0, *(it.overtime for _, it in results)])
    note(f"No run passed its limit by more than {overtime:.0%}.")
