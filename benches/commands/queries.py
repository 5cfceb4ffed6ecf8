"""Races nnfc's queries against ddnnife, on circuits that d4 compiled.

Each side loads the same file and does one task: 500 counts under three assumptions, all marginals,
or 300 samples. Counts must agree, and nnfc's samples must be models.
"""

import random
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from ..harness import files, run
from ..harness.table import Table
from ..peers import counters, reasoners
from ..peers.reasoners import Rows

COUNTS, SAMPLES = 500, 300


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="take the best of N")


def race(options: Namespace, file: files.File, folder: Path, table: Table) -> None:
    cnf, circuit, script = files.read_cnf(file.path), folder / "circuit.nnf", folder / "script"
    run.unlimited_peer(counters.d4_write, file.path, circuit)
    rng = random.Random(1)
    triples = (rng.sample(range(1, cnf.variables + 1), 3) for _ in range(COUNTS))
    assumptions = [[rng.choice((var, -var)) for var in triple] for triple in triples]
    script.write_text("".join(f"count --assume {a},{b},{c}\n" for a, b, c in assumptions))

    tasks: dict[str, tuple[list[object], Callable[..., Rows], list[object]]] = {
        "counts": (["--script", script], reasoners.ddnnife_counts, [assumptions]),
        "marginals": (["marginals"], reasoners.ddnnife_marginals, []),
        "samples": (["sample", "-n", SAMPLES], reasoners.ddnnife_samples, [SAMPLES]),
    }
    for task, (words, peer, asked) in tasks.items():
        command, runs = (
            [options.nnfc, *words, circuit, "--vars", cnf.variables],
            range(options.runs),
        )
        ours = run.fastest(run.process(*command) for _ in runs)
        theirs = run.fastest(run.unlimited_peer(peer, circuit, cnf.variables, *asked) for _ in runs)
        rows = [[int(word) for word in line.split()] for line in ours.answer.splitlines()]
        if task == "samples":
            is_right = len(rows) == SAMPLES and all(map(cnf.is_model, rows))
        else:
            is_right = [row[-1:] for row in rows] == theirs.answer
        if not is_right:
            sys.exit(f"{file.name}: wrong {task}")
        table.row(file.name, task, ours, theirs, ours.seconds / theirs.seconds)


def main(options: Namespace) -> None:
    table = Table("File", "Query task", "nnfc (s)", "ddnnife (s)", "Ratio")
    for file in files.chosen(options):
        with run.scratch() as folder:
            race(options, file, folder, table)
