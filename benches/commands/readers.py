"""Checks that ddnnife and python-nnf read the circuits that nnfc writes, and count the same.

The files are formulas without weights.
"""

import sys
from argparse import ArgumentParser, Namespace

from ..harness import files, run
from ..harness.table import Table
from ..peers import reasoners

PYTHON_NNF_BYTES = 50_000
"""python-nnf compares whole subtrees, which takes very long on a circuit that shares much."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)


def main(options: Namespace) -> None:
    table = Table("File", "ddnnife, c2d", "ddnnife, d4", "python-nnf")
    for file in files.chosen(options):
        ours = int(run.process(options.nnfc, "count", file.path).answer)
        with run.scratch() as folder:
            c2d, d4 = folder / "c2d.nnf", folder / "d4.nnf"
            run.process(options.nnfc, file.path, "-o", c2d)
            run.process(options.nnfc, file.path, "--emit", "d4", "-o", d4)
            variables = int(c2d.read_text().split(maxsplit=4)[3])
            counts = [
                run.unlimited_peer(reasoners.ddnnife_counts, circuit, variables, [[]]).answer[0][0]
                for circuit in (c2d, d4)
            ]
            if is_small := c2d.stat().st_size <= PYTHON_NNF_BYTES:
                counts.append(run.unlimited_peer(reasoners.python_nnf_count, c2d).answer)
        if set(counts) != {ours}:
            sys.exit(f"{file.name}: nnfc counts {ours}, but the readers {counts}")
        table.row(file.name, "agrees", "agrees", "agrees" if is_small else None)
