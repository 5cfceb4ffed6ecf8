"""Races `nnfc sat --method dpfs` against CaDiCaL, on queens and empty Sudokus.

nnfc reads each puzzle as formula text. CaDiCaL gets the direct Boolean encoding, and is timed from
its first clause to its answer. Every solution is checked. It fails if nnfc leaves a puzzle unsolved
or the time ratio is above 0.5.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, product

from ..harness import run, score
from ..harness.table import Table, note

WORST_RATIO = 0.5


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="nnfc's seed")
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds a puzzle")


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


def puzzles() -> list[Puzzle]:
    boards = [queens(64), queens(64, "super-queens"), queens(37, "torus queens")]
    return boards + [sudoku(box) for box in (4, 5, 6)]


def cadical(start: run.Start, puzzle: Puzzle) -> list[int]:
    from pysat.solvers import Solver

    clauses = puzzle.clauses()
    start()
    solver = Solver("cadical195", bootstrap_with=clauses)
    solver.solve()
    return [(lit - 1) % puzzle.size for lit in solver.get_model() if lit > 0]


def values(output: str) -> list[int]:
    return [int(word.partition("=")[2]) for word in output.split() if "=" in word]


def main(options: Namespace) -> None:
    table, pairs = Table("Puzzle", "DPFS (s)", "CaDiCaL (s)", "Ratio"), []
    for puzzle in puzzles():
        with run.scratch() as folder:
            path = folder / "puzzle.prop"
            path.write_text("\n".join(puzzle.formula()) + "\n")
            command = [options.nnfc, "sat", path, "--method", "dpfs", "--seed", options.seed]
            ours = run.within(options.limit, values, *command)
        theirs = run.peer(options.limit, cadical, puzzle)
        for solver, done in ("nnfc", ours), ("CaDiCaL", theirs):
            if done:
                puzzle.check(solver, done.answer)
        pairs.append((ours, theirs))
        table.row(puzzle.name, ours, theirs, score.time_ratio(pairs[-1:], options.limit))
    ratio = score.time_ratio(pairs, options.limit)
    note("Time ratio:", ratio)
    if not all(ours for ours, _ in pairs) or not ratio or ratio > WORST_RATIO:
        sys.exit(f"a puzzle is unsolved, or the ratio is above {WORST_RATIO}")
