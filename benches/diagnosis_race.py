"""Races `nnfc diagnose` against PySAT: RC2 by cardinality, LBX by subset.

Usage: diagnosis_race.py NNFC NETLISTS OBSERVATIONS

OBSERVATIONS holds tables of observations and `answers.tsv`, whose columns `netlist`,
`observations`, `minimal` and `diagnoses` (empty if unknown) give the rows of the race. Both sides
list every minimal diagnosis. nnfc is timed as a process, the peer from after its modules have
loaded. Where the peer does not finish, `nnfc diagnose --count` is timed too.
"""

import argparse
import csv
import itertools
import multiprocessing
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from pysat.examples.lbx import LBX
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, IDPool

FLOOR = 0.05
"""Shorter times count as this."""
SCORED = 0.1
"""A row is scored if either side takes this long."""


class Result(NamedTuple):
    diagnoses: int
    seconds: float


def gate_clauses(kind: str, output: int, inputs: list[int]) -> Iterator[list[int]]:
    if kind in ("NAND", "NOR", "XNOR", "NOT"):
        output = -output
    if kind in ("XOR", "XNOR"):
        for signs in itertools.product((1, -1), repeat=len(inputs)):
            odd = signs.count(-1) % 2
            yield [s * x for s, x in zip(signs, inputs)] + [output if odd else -output]
        return
    if kind in ("OR", "NOR"):
        output, inputs = -output, [-x for x in inputs]
    yield from ([-output, x] for x in inputs)
    yield [output] + [-x for x in inputs]


def peer(netlist: Path, table: Path, minimal: str, answer: Connection) -> None:
    """The usual encoding: a copy of the gates per observation, and a soft unit per gate."""
    start = time.perf_counter()
    found = re.findall(
        r"^\s*([^\s#=]+)\s*=\s*(\w+)\s*\((.*)\)", netlist.read_text(), re.MULTILINE
    )
    gates = [(y, kind.upper(), xs.replace(" ", "").split(",")) for y, kind, xs in found]
    gates = [gate for gate in gates if gate[1] != "DFF"]
    pool, formula = IDPool(start_from=len(gates) + 1), WCNF()
    for copy, row in enumerate(csv.DictReader(table.read_text().splitlines())):
        for faulty, (output, kind, inputs) in enumerate(gates, 1):
            wires = [pool.id((copy, name)) for name in inputs]
            for clause in gate_clauses(kind, pool.id((copy, output)), wires):
                formula.append([*clause, faulty])
        for name, value in row.items():
            if value:
                formula.append([pool.id((copy, name)) * (1 if value == "1" else -1)])
    for faulty in range(1, len(gates) + 1):
        formula.append([-faulty], weight=1)

    count = 0
    if minimal == "subset":
        lbx = LBX(formula, use_cld=True)
        for diagnosis in lbx.enumerate():
            lbx.block(diagnosis)
            count += 1
    else:
        rc2, least = RC2(formula), None
        for _ in rc2.enumerate(block=-1):
            if least is not None and rc2.cost > least:
                break
            least = rc2.cost
            count += 1
    answer.send(Result(count, time.perf_counter() - start))


def run_peer(netlist: Path, table: Path, minimal: str, limit: float) -> Result | None:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=peer, args=(netlist, table, minimal, sender))
    process.start()
    sender.close()
    result: Result | None = receiver.recv() if receiver.poll(limit) else None
    process.kill()
    process.join()
    return result


def run_nnfc(command: list[str], limit: float) -> Result | None:
    """The lines that it prints, or with `--count` the number."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as answer:
        is_count = "--count" in command
        nnfc = subprocess.Popen(
            [*command, "--time-limit", str(limit)], stdout=subprocess.PIPE
        )
        subprocess.run(
            ["cat"] if is_count else ["wc", "-l"],
            stdin=nnfc.stdout,
            stdout=answer,
            check=True,
        )
        status, seconds = nnfc.wait(), time.perf_counter() - start
        if status not in (0, 1, 3):
            sys.exit(f"{' '.join(command)} failed")
        answer.seek(0)
        return Result(int(answer.read()), seconds) if status != 3 else None


def show(result: Result | None) -> str:
    return f"{result.seconds:.3f}" if result else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc")
    parser.add_argument("netlists", type=Path)
    parser.add_argument("observations", type=Path)
    parser.add_argument("--limit", type=float, default=10, help="seconds a row")
    args = parser.parse_args()

    ratios: list[float] = []
    finished = {"nnfc": 0, "PySAT": 0, "count": 0}
    answers = (args.observations / "answers.tsv").read_text().splitlines()
    print("observations\tminimal\tdiagnoses\tnnfc\tPySAT\tnnfc --count")
    for row in csv.DictReader(answers, delimiter="\t"):
        netlist, table = (
            args.netlists / row["netlist"],
            args.observations / row["observations"],
        )
        command = [args.nnfc, "diagnose", str(netlist), "--observations", str(table)]
        command += ["--minimal", row["minimal"]]
        ours = run_nnfc(command, args.limit)
        theirs = run_peer(netlist, table, row["minimal"], args.limit)
        counted = None if theirs else run_nnfc([*command, "--count"], args.limit)
        counts = {str(result.diagnoses) for result in (ours, theirs, counted) if result}
        counts |= {row["diagnoses"]} - {""}
        if len(counts) > 1:
            sys.exit(f"{table}: the answers differ: {sorted(counts)}")
        print(
            table.name,
            row["minimal"],
            "".join(counts),
            *map(show, (ours, theirs, counted)),
            sep="\t",
            flush=True,
        )

        for name, result in zip(finished, (ours, theirs, counted)):
            finished[name] += result is not None
        times = [max(r.seconds, FLOOR) if r else 2 * args.limit for r in (ours, theirs)]
        if (ours or theirs) and max(times) >= SCORED:
            ratios.append(times[0] / times[1])
    rows, unfinished = len(answers) - 1, len(answers) - 1 - finished["PySAT"]
    print(f"of {rows} rows nnfc lists {finished['nnfc']} and PySAT {finished['PySAT']}")
    print(
        f"--count finishes {finished['count']} of the {unfinished} that PySAT does not"
    )
    if ratios:
        print(
            f"time ratio {statistics.geometric_mean(ratios):.3f} over {len(ratios)} rows"
        )


if __name__ == "__main__":
    main()
