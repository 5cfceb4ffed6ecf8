"""Times nnfc on formulas whose structure a search alone would miss, and checks each count.

Usage: structure.py NNFC [TREES]

It writes weighted sums, parity systems and a long band of clauses. TREES is a folder of fault
trees, with a table answers.tsv that has the columns `file` and `probability`.
"""

import csv
import math
import random
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

from race import WHOLE, Run, agree, run_nnfc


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


def best_run(nnfc: str, name: str, case: tuple[str, int | Decimal], options: list[str]) -> Run:
    """The fastest of three."""
    text, count = case
    with tempfile.NamedTemporaryFile("w", suffix=".cnf" if text[0] == "p" else ".prop") as file:
        print(text, file=file, flush=True)
        command = [nnfc, "count", file.name, "--threads", "1", *options]
        best = min(filter(None, (run_nnfc(command, 60) for _ in range(3))), default=None)
    if best is None or not agree(best.models, Decimal(count), isinstance(count, Decimal)):
        sys.exit(f"{name}: the count is wrong, or unfinished")
    print(f"{name}\t{best.seconds:.2f} s\t{best.megabytes:.0f} MB", flush=True)
    return best


def count_trees(nnfc: str, folder: Path) -> None:
    rows = [*csv.DictReader((folder / "answers.tsv").read_text().splitlines(), delimiter="\t")]
    unfinished: list[str] = []
    for row in rows:
        run = run_nnfc([nnfc, "count", str(folder / row["file"]), "--threads", "1"], 10)
        known = row["probability"]
        if run is None:
            unfinished.append(row["file"])
        elif known and not math.isclose(run.models, float(known), rel_tol=1e-5):
            sys.exit(f"{row['file']}: nnfc gives {run.models}, but the table {known}")
    print(f"{len(rows) - len(unfinished)} of {len(rows)} trees in 10 s each; not", *unfinished)


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    nnfc, rng = sys.argv[1], random.Random(0)
    best_run(nnfc, "a price limit over 60 items", price_limit(60, rng), WHOLE)
    best_run(nnfc, "a price limit over 120 items", price_limit(120, rng), WHOLE)
    best_run(nnfc, "half of 400 variables", half(400), WHOLE)
    best_run(nnfc, "70 XORs over 120 variables", parity(120, 70, rng), [])
    best_run(nnfc, "700 XORs over 1,200 variables", parity(1200, 700, rng), [])
    short, long = (best_run(nnfc, f"a band of {n:,}", band(n), WHOLE) for n in (30_000, 300_000))
    ratios = long.seconds / short.seconds, long.megabytes / short.megabytes
    print("The long band takes {:.1f} times the time and {:.1f} times the memory".format(*ratios))
    for folder in sys.argv[2:]:
        count_trees(nnfc, Path(folder))


if __name__ == "__main__":
    main()
