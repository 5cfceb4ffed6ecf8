"""Measures what it costs to stop a compilation halfway, store it, and resume it.

Each file is compiled in one run, and again with half that time as the limit. A second process then
finishes the stored partial circuit. The ratio is the time of those two over that of the whole run.
"""

import sys
from argparse import ArgumentParser, Namespace

from ..harness import files, run, score
from ..harness.table import Table, note


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--shortest", type=float, default=1, metavar="S", help="skip faster files")
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="skip slower files")


def main(options: Namespace) -> None:
    nnfc, ratios = options.nnfc, []
    table = Table("File", "Whole (s)", "First (s)", "Second (s)", "Ratio", "Stopped")
    for file in files.chosen(options):
        with run.scratch() as folder:
            whole, half, resumed = (folder / f"{name}.nnfc" for name in ("whole", "half", "rest"))
            once = run.process(nnfc, file.path, "-o", whole, limit=options.limit)
            if once.stopped or once.seconds < options.shortest:
                continue
            first = run.process(nnfc, file.path, "--time-limit", once.seconds / 2, "-o", half)
            if not half.exists():
                table.row(file.name, once, first, None, None, "in reading")
                continue
            second = run.process(nnfc, half, *run.COMPILE, "-o", resumed)
            if len({run.process(nnfc, "count", it).answer for it in (whole, resumed)}) > 1:
                sys.exit(f"{file.name}: the resumed circuit has another count")
        ratios.append((first.seconds + second.seconds) / once.seconds)
        table.row(file.name, once, first, second, ratios[-1], "yes" if first.stopped else "no")
    note("Geometric mean over", len(ratios), "files:", score.mean(ratios))
    note("Worst:", max(ratios, default=None))
