#!/usr/bin/env python3
"""Race `nnfc sat --method dpfs` against CaDiCaL on queens and empty Sudokus.

nnfc reads each puzzle as formula text and is timed as a whole process. CaDiCaL (python-sat) gets
the direct Boolean encoding, and is timed from its first clause to its answer. Every solution is
checked. The exit status is 1 if nnfc leaves a puzzle unsolved or misses the target ratio.
"""

import argparse
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from multiprocessing.connection import Connection
from pathlib import Path

from pysat.solvers import Solver

TIME_LIMIT = 10.0
FLOOR = 0.05
UNFINISHED = 20.0
TARGET = 0.5


@dataclass
class Puzzle:
    """Variables numbered from 0, each with the values 0 to size - 1."""

    name: str
    variables: int
    size: int
    permutations: list[list[int]] = field(default_factory=list)
    # (x, value, y): the values that y may not take if x takes this one.
    attacks: dict[tuple[int, int, int], list[int]] = field(default_factory=dict)

    def formula(self) -> Iterator[str]:
        def names(variables: list[int]) -> str:
            return ", ".join(f"x{x}" for x in variables)

        values = f"{{0..{self.size - 1}}}"
        yield f"var {names(list(range(self.variables)))} : {values}"
        for group in self.permutations:
            yield f"{{{names(group)}}} = {values}"
        for (x, value, y), banned in self.attacks.items():
            yield f"x{x} = {value} => x{y} notin {{{', '.join(map(str, banned))}}}"

    def clauses(self) -> list[tuple[int, ...]]:
        """A Boolean for each variable and value. A permutation takes each value exactly once."""

        def takes(x: int, value: int) -> int:
            return x * self.size + value + 1

        values = range(self.size)
        choices = [[takes(x, v) for v in values] for x in range(self.variables)]
        choices += [[takes(x, v) for x in group] for group in self.permutations for v in values]
        clauses = [tuple(choice) for choice in choices]
        clauses += [(-a, -b) for choice in choices for a, b in combinations(choice, 2)]
        for (x, value, y), banned in self.attacks.items():
            clauses += [(-takes(x, value), -takes(y, other)) for other in banned]
        return list(dict.fromkeys(clauses))

    def check(self, solver: str, values: list[int]) -> None:
        everything = list(range(self.size))
        if (
            len(values) != self.variables
            or any(sorted(values[x] for x in group) != everything for group in self.permutations)
            or any(values[x] == v and values[y] in ban for (x, v, y), ban in self.attacks.items())
        ):
            sys.exit(f"{solver} gave a wrong answer to {self.name}")


def queens(size: int, kind: str = "queens") -> Puzzle:
    """A variable for each row, whose value is the column of its queen."""
    puzzle = Puzzle(f"{size} {kind}", size, size)
    for (upper, lower), column in product(combinations(range(size), 2), range(size)):
        rows = lower - upper
        shifts = [0, rows, -rows]
        if kind == "super-queens":
            shifts += {1: [2, -2], 2: [1, -1]}.get(rows, [])
        targets = {column + shift for shift in shifts}
        if kind == "torus queens":
            targets = {target % size for target in targets}
        puzzle.attacks[upper, column, lower] = sorted(targets.intersection(range(size)))
    return puzzle


def sudoku(box: int) -> Puzzle:
    side = box * box
    groups: dict[tuple[str, int], list[int]] = {}
    for cell in range(side * side):
        row, column = divmod(cell, side)
        for key in ("row", row), ("column", column), ("box", row // box * box + column // box):
            groups.setdefault(key, []).append(cell)
    return Puzzle(f"Sudoku of side {side}", side * side, side, list(groups.values()))


def run_nnfc(nnfc: Path, puzzle: Puzzle, seed: int) -> float | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "puzzle.prop"
        path.write_text("\n".join(puzzle.formula()) + "\n")
        command = [str(nnfc), "sat", str(path), "--method", "dpfs", "--seed", str(seed)]
        start = time.perf_counter()
        try:
            done = subprocess.run(
                command, stdout=subprocess.PIPE, text=True, timeout=TIME_LIMIT, check=False
            )
        except subprocess.TimeoutExpired:
            return None
        seconds = time.perf_counter() - start
    words = (word.partition("=") for word in done.stdout.split())
    puzzle.check("nnfc", [int(value) for _, _, value in words if value])
    return seconds


def cadical_process(puzzle: Puzzle, pipe: Connection) -> None:
    clauses = puzzle.clauses()
    pipe.send("started")
    start = time.perf_counter()
    solver = Solver("cadical195", bootstrap_with=clauses)
    solver.solve()
    seconds = time.perf_counter() - start
    pipe.send((seconds, [(lit - 1) % puzzle.size for lit in solver.get_model() if lit > 0]))


def run_cadical(puzzle: Puzzle) -> float | None:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=cadical_process, args=(puzzle, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        if not ours.poll(TIME_LIMIT):
            return None
        seconds, values = ours.recv()
    finally:
        process.kill()
        process.join()
    puzzle.check("CaDiCaL", values)
    return float(seconds)


def score(seconds: float | None) -> float:
    return UNFINISHED if seconds is None else max(seconds, FLOOR)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc", type=Path, help="the binary to race")
    parser.add_argument("--seed", type=int, default=0, help="nnfc's seed")
    arguments = parser.parse_args()

    puzzles = [queens(64), queens(64, "super-queens"), queens(37, "torus queens")]
    puzzles += [sudoku(box) for box in (4, 5, 6)]
    ratios, solved = [], 0
    print("| Puzzle | DPFS | CaDiCaL | Ratio |\n|---|---|---|---|")
    for puzzle in puzzles:
        times = run_nnfc(arguments.nnfc, puzzle, arguments.seed), run_cadical(puzzle)
        ratio = score(times[0]) / score(times[1])
        if times != (None, None):
            ratios.append(ratio)
        solved += times[0] is not None
        cells = [f"over {TIME_LIMIT:.0f} s" if t is None else f"{t:.3f} s" for t in times]
        print(f"| {puzzle.name} | {' | '.join(cells)} | {ratio:.3f} |", flush=True)
    mean = statistics.geometric_mean(ratios)
    print(f"\nsolved {solved} of {len(puzzles)}, time ratio {mean:.3f} (target {TARGET})")
    return 0 if solved == len(puzzles) and mean <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
