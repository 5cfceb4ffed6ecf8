"""Times questions on large, easy inputs, each at two sizes.

Time and memory may grow at most 15 times for ten times the size of input and output together. Each
figure is the best of three runs, and the benchmark fails if one grows more.
"""

import math
import random
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path

from ..harness import run
from ..harness.table import Table

MOST_GROWTH, LIMIT = 15, 120


def dimacs(variables: int, clauses: Iterable[Iterable[int]]) -> str:
    lines = [" ".join(map(str, clause)) + " 0" for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(lines)}", *lines])


def clause(size: int) -> str:
    return dimacs(size, [range(1, size + 1)])


def chain(size: int) -> str:
    """Implications from the first variable to the last, through the others in a random order."""
    inner = random.Random(0).sample(range(2, size), size - 2)
    return dimacs(size, ((-a, b) for a, b in zip([1, *inner], [*inner, size])))


def equivalences(size: int) -> str:
    return dimacs(size, (it for a in range(1, size) for it in [(-a, a + 1), (a, -a - 1)]))


def neighbours(size: int) -> str:
    """Of any two neighbours, one is true."""
    return dimacs(size, ((a, a + 1) for a in range(1, size)))


def group(kind: str) -> Callable[[int], str]:
    def model(size: int) -> str:
        members = (f"\t\t\t\t\tF{at}" for at in range(size))
        return "\n".join([f"features\n\tRoot\n\t\toptional\n\t\t\tG\n\t\t\t\t{kind}", *members])

    return model


def tree(size: int) -> str:
    """Each feature has five children, in groups of all kinds."""
    lines, stack = ["features"], [(0, 1)]
    while stack:
        feature, depth = stack.pop()
        lines.append("\t" * depth + f"F{feature}")
        if 5 * feature + 5 < size:
            kinds = ["optional", "or", "alternative", "mandatory"]
            lines.append("\t" * (depth + 1) + kinds[feature % 4])
            stack += [(5 * feature + child, depth + 2) for child in range(5, 0, -1)]
    return "\n".join(lines)


def different(size: int) -> str:
    """It names each value, so that its size is that of the domains."""
    return f"var x, y : {{{', '.join(map(str, range(size)))}}}\nx != y"


def parameters(size: int) -> str:
    return f"var x, y : {{1..{math.isqrt(size)}}}\nvar z : {{1..4}}"


SHAPES: dict[str, tuple[Callable[[int], str], list[str]]] = {
    "one clause": (clause, ["count", "sample", "marginals --probability", "backbone", "mcard"]),
    "implications": (
        chain,
        ["count", "analyze", "explain --assume 1,-SIZE", "backbone --assume 1", "sample", "mcard"],
    ),
    "equivalences": (equivalences, ["analyze", "marginals"]),
    "neighbours": (neighbours, ["marginals --probability", "sample", "mcard"]),
    "alternative group": (
        group("alternative"),
        ["count", "analyze --count-time 0", "backbone", "sample", "marginals", "mcard"],
    ),
    "or group": (group("or"), ["count", "analyze --count-time 0"]),
    "mandatory group": (group("mandatory"), ["analyze"]),
    "feature tree": (tree, ["count", "analyze --count-time 0", "sample", "marginals --probability"]),
    "two domains": (different, ["count", "sample", "backbone"]),
    "free parameters": (parameters, ["cover"]),
}
"""How to write each shape in a given size, and the questions that are asked of it."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("--size", type=int, default=20_000, metavar="N", help="the smaller size")
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="runs for each figure")
    parser.add_argument("--only", nargs="+", choices=SHAPES, default=SHAPES, metavar="SHAPE")


def measure(options: Namespace, path: Path, question: str) -> tuple[float, float, int]:
    """The seconds, the megabytes, and the bytes of input and output."""
    name, *flags = question.split()
    runs = [run.process(options.nnfc, name, path, *flags, limit=LIMIT) for _ in range(options.runs)]
    if any(it.stopped for it in runs):
        sys.exit(f"{question}: unfinished")
    best = run.fastest(runs)
    return best.seconds, best.megabytes, path.stat().st_size + len(best.answer)


def main(options: Namespace) -> None:
    titles = ["Small (s)", "Large (s)", "Large (MB)", "Time growth", "Memory growth"]
    table, most = Table("Shape", "Question", *titles), 0.0
    for shape in options.only:
        write, questions = SHAPES[shape]
        with run.scratch() as folder:
            paths = {size: folder / str(size) for size in (options.size, 10 * options.size)}
            for size, path in paths.items():
                path.write_text(write(size) + "\n")
            for question in questions:
                small, large = (
                    measure(options, path, question.replace("SIZE", str(size)))
                    for size, path in paths.items()
                )
                scale = 10 * small[2] / large[2]
                time, memory = (scale * large[at] / small[at] for at in range(2))
                table.row(shape, question, small[0], large[0], round(large[1]), time, memory)
                most = max(most, time, memory)
    if most > MOST_GROWTH:
        sys.exit(f"something grows {most:.1f} times")
