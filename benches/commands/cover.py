"""Measures the pairwise suites of `nnfc cover`: their rows, time and memory.

Each suite is checked with PySAT: every row is a model, and no model has a pair of literals that no
row has. The number of rows is compared with the column `samplingca_rows` of answers.tsv, and with
--ddnnife also with that of ddnnife's `sample_t_wise`, which gets nnfc's circuit.
"""

import re
import sys
from argparse import ArgumentParser, Namespace

from ..harness import files, run, score
from ..harness.files import File
from ..harness.table import Table, note
from ..peers import reasoners

WORD = re.compile(r'-?"(?:\\.|[^"\\])*"|\S+')


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--effort", metavar="N", help="instead of the default")
    parser.add_argument("--ddnnife", type=float, metavar="S", help="give ddnnife so long a file")


def literals(line: str) -> list[int]:
    return [-var if word[0] == "-" else var for var, word in enumerate(WORD.findall(line), 1)]


def check(file: File, rows: list[list[int]]) -> None:
    from pysat.solvers import Solver

    cnf = files.read_cnf(file.path)
    rows_of = {lit: 0 for var in range(1, cnf.variables + 1) for lit in (var, -var)}
    for number, row in enumerate(rows):
        if not cnf.is_model(row):
            sys.exit(f"{file.name}: row {number + 1} is no model")
        for lit in row:
            rows_of[lit] |= 1 << number
    with Solver("glucose4", bootstrap_with=cnf.clauses) as solver:
        for first, with_first in rows_of.items():
            if not solver.solve([first]):
                continue
            refuted = {-lit for lit in solver.propagate([first])[1]}
            for second, mask in rows_of.items():
                is_open = abs(second) >= abs(first) and second not in refuted
                if is_open and not mask & with_first and solver.solve([first, second]):
                    sys.exit(f"{file.name}: no row has {first} and {second}")


def ddnnife_rows(options: Namespace, file: File) -> int | None:
    with run.scratch() as folder:
        circuit = folder / "circuit.nnf"
        run.process(options.nnfc, file.path, "-o", circuit)
        theirs = run.peer(options.ddnnife, reasoners.ddnnife_pairwise_rows, circuit)
        return theirs.answer if theirs else None


def main(options: Namespace) -> None:
    flags = ["--effort", options.effort] if options.effort else []
    table, ratios = Table("File", "Rows", "CPU (s)", "MB", "SamplingCA", "ddnnife"), []
    for file in files.chosen(options):
        ours = run.process(options.nnfc, "cover", file.path, *flags)
        rows = [literals(line) for line in ours.answer.splitlines()]
        check(file, rows)
        if published := file.known.get("samplingca_rows"):
            ratios.append(len(rows) / float(published))
        theirs = ddnnife_rows(options, file) if options.ddnnife else None
        table.row(file.name, len(rows), ours.cpu_seconds, round(ours.megabytes), published, theirs)
    note("Rows over SamplingCA's, geometric mean:", score.mean(ratios))
