"""Measures what a second thread gains.

`compile` builds the whole circuit, and `count` only counts. Each time is the better of two runs,
since two threads that wait for each other both lose when anything slows one core.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..harness import files, run, score
from ..harness.table import Table, note


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("task", choices=["compile", "count"])
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--shortest", type=float, default=2, metavar="S", help="skip faster files")
    parser.add_argument("--limit", type=float, default=20, metavar="S", help="skip slower files")


def measure(options: Namespace, path: Path) -> tuple[float, float] | None:
    """The seconds of one thread and of two, if those of one are within the range."""
    flags = run.COMPILE if options.task == "compile" else ()
    ones, twos = [], []
    for _ in range(2):
        one = run.count(options.limit, options.nnfc, path, *flags)
        if not one or one.seconds <= options.shortest:
            return None
        two = run.count(4 * options.limit, options.nnfc, path, *flags, threads=2)
        if not two or two.answer != one.answer:
            sys.exit(f"{path}: two threads give another count, or none")
        ones.append(one.seconds)
        twos.append(two.seconds)
    return min(ones), min(twos)


def main(options: Namespace) -> None:
    table, gains = Table("File", "One thread (s)", "Two (s)", "Speed"), []
    for file in files.chosen(options):
        if seconds := measure(options, file.path):
            gains.append(seconds[0] / seconds[1])
            table.row(file.name, *seconds, gains[-1])
    note("Geometric mean over", len(gains), "files:", score.mean(gains))
