"""Times nnfc on formulas whose structure a search alone would miss.

It writes weighted sums, parity systems and a long band of clauses, works out their counts by other
means, and takes the best of three runs. TREES is a folder of fault trees, whose answers.tsv has the
column `probability`.
"""

import math
import random
import sys
from argparse import ArgumentParser, Namespace
from decimal import Decimal
from pathlib import Path

from ..harness import files, run, score
from ..harness.run import COMPILE, Run
from ..harness.table import Table, note

FORMULA_LIMIT, TREE_LIMIT = 60, 10


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("trees", type=Path, nargs="?", metavar="TREES")


def price_limit(items: int, rng: random.Random) -> tuple[str, int]:
    prices = [rng.randrange(10, 400) for _ in range(items)]
    limit = sum(prices) * 2 // 5
    ways = [1] + [0] * limit
    for price in prices:
        ways = [own + (ways[at - price] if at >= price else 0) for at, own in enumerate(ways)]
    terms = ", ".join(f"{price}*x{at}" for at, price in enumerate(prices))
    return f"at_most({limit}, {terms})", sum(ways)


def half(items: int) -> tuple[str, int]:
    terms = ", ".join(f"x{at}" for at in range(items))
    return f"exactly({items // 2}, {terms})", math.comb(items, items // 2)


def parity(variables: int, equations: int, rng: random.Random) -> tuple[str, int]:
    """Independent XORs of six variables, each spelled out as its 32 clauses."""
    basis: list[int] = []
    clauses: list[str] = []
    while len(basis) < equations:
        chosen = rng.sample(range(1, variables + 1), 6)
        rest = sum(1 << var for var in chosen)
        for row in basis:
            rest = min(rest, rest ^ row)
        if rest:
            basis.append(rest)
            for signs in (signs for signs in range(64) if signs.bit_count() % 2 == 0):
                lits = (-var if signs >> at & 1 else var for at, var in enumerate(chosen))
                clauses.append(" ".join(map(str, lits)) + " 0")
    header = f"p cnf {variables} {len(clauses)}"
    return "\n".join([header, *clauses]), 2 ** (variables - equations)


def band(variables: int) -> tuple[str, Decimal]:
    """The clauses x(i) | -x(i+3) | x(i+7).

    A weight makes the count a rounded one. The digits of an exact one would take quadratic time.
    """
    # By the values of the last seven variables, the oldest in the highest bit.
    ways, exponent = [1.0] * 128, 0
    for _ in range(variables - 7):
        ways = [ways[64 + new // 2] + (new & 17 != 16) * ways[new // 2] for new in range(128)]
        if ways[-1] > 2.0**500:
            ways, exponent = [own / 2.0**500 for own in ways], exponent + 500
    header = f"p cnf {variables} {variables - 7}\nc p weight 1 3 0\nc p weight -1 3 0"
    clauses = (f"{at} -{at + 3} {at + 7} 0" for at in range(1, variables - 6))
    return "\n".join([header, *clauses]), 3 * Decimal(sum(ways)) * Decimal(2) ** exponent


def count_trees(nnfc: str, folder: Path) -> None:
    table, runs = Table("Fault tree", "Seconds"), []
    for file in files.listed(folder):
        runs.append(done := run.count(TREE_LIMIT, nnfc, file.path))
        if done and score.fits(done.answer, file) is False:
            sys.exit(f"{file.name}: nnfc gives {done.answer}, against {file.known}")
        table.row(file.name, done)
    note(f"nnfc finishes {score.finished(runs)} of {len(runs)} trees in {TREE_LIMIT} s each.")


def main(options: Namespace) -> None:
    table, rng = Table("Formula", "Seconds", "MB"), random.Random(0)

    def measure(name: str, case: tuple[str, int | Decimal], *flags: str) -> Run[Decimal]:
        text, count = case
        with run.scratch() as folder:
            path = folder / ("formula.cnf" if text.startswith("p cnf") else "formula.prop")
            path.write_text(text + "\n")
            runs = [run.count(FORMULA_LIMIT, options.nnfc, path, *flags) for _ in range(3)]
        best = run.fastest(filter(None, runs)) if any(runs) else sys.exit(f"{name}: unfinished")
        if not score.agree(best.answer, Decimal(count), rounded=isinstance(count, Decimal)):
            sys.exit(f"{name}: the count is wrong")
        table.row(name, best, round(best.megabytes))
        return best

    measure("a price limit over 60 items", price_limit(60, rng), *COMPILE)
    measure("a price limit over 120 items", price_limit(120, rng), *COMPILE)
    measure("half of 400 variables", half(400), *COMPILE)
    measure("70 XORs over 120 variables", parity(120, 70, rng))
    measure("700 XORs over 1,200 variables", parity(1200, 700, rng))
    short, long = (measure(f"a band of {n:,}", band(n), *COMPILE) for n in (30_000, 300_000))
    time, memory = long.seconds / short.seconds, long.megabytes / short.megabytes
    note("The long band takes", time, "times the time and", memory, "times the memory.")
    if options.trees:
        count_trees(options.nnfc, options.trees)
