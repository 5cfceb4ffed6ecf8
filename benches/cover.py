"""Measures the pairwise suites of `nnfc cover`: their rows, time and memory.

Each suite is checked with PySAT: every row is a model, and no model has a pair of literals that no
row has. The rows are compared with the column `samplingca_rows` of an `answers.tsv` beside the
files, and with --ddnnife also with ddnnife's `sample_t_wise`, which gets nnfc's circuit.
"""

import argparse
import csv
import multiprocessing
import re
import statistics
import subprocess
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path

from pysat.formula import CNF
from pysat.solvers import Solver

WORD = re.compile(r'-?"(?:\\.|[^"\\])*"|\S+')


def cover(nnfc: Path, source: Path, flags: list[str]) -> tuple[list[list[int]], float, float]:
    """The rows as DIMACS literals, the CPU seconds and the peak megabytes."""
    # A child of this process would begin with its memory, so GNU time stands between.
    command: list[str | Path] = ["/usr/bin/time", "-f", "%U %S %M", nnfc, "cover", source, *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    user, system, kilobytes = map(float, done.stderr.split()[-3:])
    rows = [
        [-var if word[0] == "-" else var for var, word in enumerate(WORD.findall(line), 1)]
        for line in done.stdout.splitlines()
    ]
    return rows, user + system, kilobytes / 1024


def check(source: Path, rows: list[list[int]]) -> None:
    clauses = CNF(from_string=source.read_text(errors="replace")).clauses
    rows_of = {lit: 0 for var in range(1, len(rows[0]) + 1) for lit in (var, -var)}
    for number, row in enumerate(rows):
        held = set(row)
        if any(held.isdisjoint(clause) for clause in clauses):
            sys.exit(f"{source}: row {number + 1} is no model")
        for lit in row:
            rows_of[lit] |= 1 << number
    with Solver("glucose4", bootstrap_with=clauses) as solver:
        for first, with_first in rows_of.items():
            if not solver.solve([first]):
                continue
            refuted = {-lit for lit in solver.propagate([first])[1]}
            for second, mask in rows_of.items():
                is_open = abs(second) >= abs(first) and second not in refuted
                if is_open and not mask & with_first and solver.solve([first, second]):
                    sys.exit(f"{source}: no row has {first} and {second}")


def sample(circuit: Path, connection: Connection) -> None:
    import ddnnife

    found = ddnnife.Ddnnf.from_file(str(circuit), None).sample_t_wise(2)[0]
    connection.send(len(found.complete_configs) + len(found.partial_configs))


def ddnnife_rows(nnfc: Path, source: Path, limit: float) -> int | None:
    """None if it does not finish."""
    with tempfile.TemporaryDirectory() as folder:
        circuit = Path(folder, "circuit.nnf")
        subprocess.run([nnfc, source, "-o", circuit], capture_output=True, check=True)
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.Process(target=sample, args=(circuit, theirs))
        process.start()
        process.join(limit)
        if process.exitcode:
            sys.exit(f"{source}: ddnnife failed")
        process.kill()
        process.join()
        return int(ours.recv()) if ours.poll() else None


def published(source: Path) -> float | None:
    answers = source.with_name("answers.tsv")
    lines = answers.read_text().splitlines() if answers.exists() else []
    rows = {row["file"]: row["samplingca_rows"] for row in csv.DictReader(lines, delimiter="\t")}
    return float(rows[source.name]) if source.name in rows else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc", type=Path, help="the binary")
    parser.add_argument("paths", type=Path, nargs="+", help="CNF files, or folders of them")
    parser.add_argument("--effort", metavar="N", help="instead of the default")
    parser.add_argument("--ddnnife", type=float, metavar="S", help="give ddnnife so long a file")
    options = parser.parse_args()
    nnfc = options.nnfc.resolve(strict=True)
    flags = ["--effort", options.effort] if options.effort else []
    print(f"{'file':<24} {'rows':>6} {'seconds':>8} {'MB':>6} {'SamplingCA':>10} {'ddnnife':>8}")
    ratios = []
    for path in options.paths:
        for source in sorted(path.glob("*.cnf")) if path.is_dir() else [path]:
            rows, seconds, megabytes = cover(nnfc, source, flags)
            check(source, rows)
            known = published(source)
            peer = ddnnife_rows(nnfc, source, options.ddnnife) if options.ddnnife else None
            ratios += [len(rows) / known] if known else []
            ours = f"{source.name:<24} {len(rows):6} {seconds:8.1f} {megabytes:6.0f}"
            print(f"{ours} {known or '-':>10} {peer or '-':>8}", flush=True)
    if ratios:
        print(f"rows over SamplingCA's, geometric mean: {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
