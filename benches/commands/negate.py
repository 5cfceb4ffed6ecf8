"""Measures the pass `negate` on compiled circuits: its edges and its time.

The count of the negation must be that of all assignments less the known count.
"""

import statistics
import sys
from argparse import ArgumentParser, Namespace
from decimal import Decimal

from ..harness import files, run, score
from ..harness.table import Table, note

LARGE = 100_000
"""The edges from which on a time says more than the noise."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds for a file")


def main(options: Namespace) -> None:
    table = Table("File", "Edges", "Negated", "Ratio", "Negate (s)", "Microseconds an edge")
    ratios, paces, again, stopped = [], [], [], []
    for file in files.chosen(options):
        flags = ["--passes", "tseitin,ftab,negate", "--time-limit", options.limit]
        done, stages = run.stages(options.nnfc, "count", file.path, *flags)
        if "ftab" not in stages or "partial" in stages["ftab"]["properties"]:
            continue
        if "negate" not in stages:
            stopped.append(file.name)
            continue
        cnf, edges, negate = files.read_cnf(file.path), stages["ftab"]["edges"], stages["negate"]
        if not (done.stopped or cnf.weights or cnf.shown):
            rest = Decimal(2**cnf.variables - int(done.answer))
            if score.fits(rest, file) is False:
                sys.exit(f"{file.name}: the negation has a wrong count")
        if "compilations" in negate["counters"]:
            again.append(file.name)
            continue
        ratios.append(max(negate["edges"], 1) / max(edges, 1))
        pace = 1e6 * negate["seconds"] / edges if edges >= LARGE else None
        paces += [] if pace is None else [pace]
        table.row(file.name, edges, negate["edges"], ratios[-1], negate["seconds"], pace)
    note(f"Edges of {len(ratios)} negations:", score.mean(ratios), "at most", max(ratios, default=None))
    if paces:
        note(f"Microseconds an edge, on {len(paces)}:", statistics.median(paces), "at most", max(paces))
    note("Compiled again:", *again or ["none"])
    note("Compiled, but stopped in negate:", *stopped or ["none"])
