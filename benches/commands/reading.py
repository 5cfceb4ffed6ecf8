"""Measures how reading DIMACS scales, on random 3-CNFs of 10 and 100 MB.

Each figure is the best of five runs. It fails if the larger file takes more than 12 times the time
or the memory of the smaller.
"""

import random
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..harness import run
from ..harness.table import Table

MEGABYTES = (10, 100)
VARIABLES = {"fixed": (100_000, 100_000), "growing": (100_000, 1_000_000)}
WORST_RATIO, RUNS, CHUNK = 12, 5, 10_000


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")


def generate(path: Path, megabytes: int, variables: int) -> None:
    rng = random.Random(1)
    numbers = range(-variables, variables)
    chunks: list[str] = []
    size = 0
    while size < megabytes * 10**6:
        lits = [number or variables for number in rng.choices(numbers, k=3 * CHUNK)]
        chunks.append("%d %d %d 0\n" * CHUNK % tuple(lits))
        size += len(chunks[-1])
    with path.open("w") as file:
        file.write(f"p cnf {variables} {len(chunks) * CHUNK}\n")
        file.writelines(chunks)


def main(options: Namespace) -> None:
    table, ratios = Table("Variables", "Figure", *(f"{it} MB" for it in MEGABYTES), "Ratio"), []
    for name, variables in VARIABLES.items():
        with run.scratch() as folder:
            paths = [folder / "small.cnf", folder / "large.cnf"]
            for shape in zip(paths, MEGABYTES, variables):
                generate(*shape)
            # With an empty script, nnfc only reads.
            rounds = [
                [run.process(options.nnfc, path, "--script", "-") for path in paths]
                for _ in range(RUNS)
            ]
        for title, figure in ("s", "seconds"), ("CPU s", "cpu_seconds"), ("MB", "megabytes"):
            small, large = (min(getattr(it, figure) for it in runs) for runs in zip(*rounds))
            ratios.append(large / small)
            table.row(name, title, small, large, ratios[-1])
    if max(ratios) > WORST_RATIO:
        sys.exit(f"a ratio is above {WORST_RATIO}")
