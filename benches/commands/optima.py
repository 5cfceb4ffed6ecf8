"""Measures `best`: a marginal maximum against the count, or a ranking against the one best model.

`marginal` takes the files that are counted within the limit, and draws 20 of their variables. The
weight that it prints must be the count under its assignment. `--brute N` draws N variables once more,
and holds the maximum over those to the counts of all their assignments.

`ranking` takes feature models, and lists the 1,000 cheapest products by an attribute.
"""

import itertools
import random
import sys
from argparse import ArgumentParser, Namespace
from decimal import Decimal

from ..harness import files, run, score
from ..harness.files import File
from ..harness.table import Table, note

DRAWN, RANKED = 20, 1000


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("task", choices=["marginal", "ranking"])
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds for a run")
    parser.add_argument("--brute", type=int, default=0, metavar="N", help="see above")
    parser.add_argument("--attribute", default="Price", help="the costs of a ranking")
    parser.add_argument("--seed", type=int, default=1)


def draw(file: File, count: int, seed: int) -> list[int]:
    cnf = files.read_cnf(file.path)
    visible = sorted(cnf.shown or range(1, cnf.variables + 1))
    return random.Random(seed).sample(visible, min(count, len(visible)))


def maximum(options: Namespace, file: File, only: list[int]) -> run.Run[list[str]] | None:
    command = [options.nnfc, "best", file.path, "--only", ",".join(map(str, only))]
    return run.within(options.limit, str.split, *command)


def is_brute_forced(options: Namespace, file: File) -> bool:
    """Whether there was time to compare with the count of every assignment."""
    only = draw(file, options.brute, options.seed + 1)
    rows = itertools.product(*((var, -var) for var in only))
    script = "".join(f"count --assume={','.join(map(str, row))}\n" for row in rows)
    counts = run.process(options.nnfc, file.path, "--script", "-", stdin=script, limit=options.limit)
    if counts.stopped or not (best := maximum(options, file, only)):
        return False
    if not score.agree(Decimal(best.answer[0]), max(map(Decimal, counts.answer.split())), True):
        sys.exit(f"{file.name}: the maximum over {only} is wrong")
    return True


def marginal(options: Namespace) -> None:
    table, pairs, forced = Table("File", "Count (s)", "Maximum (s)", "Ratio"), list[score.Pair](), 0
    for file in files.chosen(options):
        if not (count := run.count(options.limit, options.nnfc, file.path)):
            continue
        if best := maximum(options, file, draw(file, DRAWN, options.seed)):
            weight, *literals = best.answer
            again = run.count(options.limit, options.nnfc, file.path, f"--assume={','.join(literals)}")
            if again and not score.agree(again.answer, Decimal(weight), True):
                sys.exit(f"{file.name}: the assignment weighs {again.answer}, and not {weight}")
        pairs.append((best, count))
        table.row(file.name, count, best, score.time_ratio(pairs[-1:], options.limit))
        forced += options.brute > 0 and is_brute_forced(options, file)
    done, ratio = score.finished(best for best, _ in pairs), score.time_ratio(pairs, options.limit)
    note(f"Finished {done} of {len(pairs)}, and brute force agrees on {forced}. Time ratio:", ratio)


def ranking(options: Namespace) -> None:
    table = Table("File", "The cheapest (s)", f"The {RANKED} cheapest (s)")
    for file in files.chosen(options):
        command = [options.nnfc, "best", file.path, "--costs-from", options.attribute]
        one, many = (
            run.fastest(run.process(*command, *flags) for _ in range(5))
            for flags in ([], ["-n", str(RANKED)])
        )
        lines = many.answer.splitlines()
        costs, models = [*map(Decimal, lines[::2])], lines[1::2]
        if costs != sorted(costs) or len(set(models)) < len(models) or lines[0] != one.answer.split()[0]:
            sys.exit(f"{file.name}: the ranking is wrong")
        table.row(file.name, one, many)


def main(options: Namespace) -> None:
    {"marginal": marginal, "ranking": ranking}[options.task](options)
