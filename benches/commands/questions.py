"""Finds the files on which a question takes far longer than the count.

It takes the files that `count` finishes within a second. A question is slow on one if it takes more
than five times as long, and a second. Each build is held to its own count.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from ..harness import files, run
from ..harness.run import Run
from ..harness.table import Table

QUESTIONS = ["sample", "backbone", "marginals", "mcard"]


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--baseline", metavar="OLD", help="measure this other build too")


def ask(nnfc: str, path: Path) -> dict[str, Run[str] | None]:
    """The runs by question, with None for a slow one. It is empty if the count is slow."""
    if not (count := run.count(1, nnfc, path)):
        return {}
    limit = 5 * count.seconds + 1
    runs = {it: run.within(limit, str, nnfc, it, path, "--threads", 1) for it in QUESTIONS}
    return {"count": count.parse(str)} | runs


def main(options: Namespace) -> None:
    builds = {"nnfc": options.nnfc} | ({"baseline": options.baseline} if options.baseline else {})
    table, slow = Table("File", "Build", "count", *QUESTIONS), Counter[tuple[str, str]]()
    taken = Counter[str]()
    for file in files.chosen(options):
        answers: dict[str, str] = {}
        for side, nnfc in builds.items():
            if runs := ask(nnfc, file.path):
                table.row(file.name, side, *runs.values())
                taken[side] += 1
            slow.update((side, question) for question, it in runs.items() if not it)
            for question in "count", "backbone", "marginals", "mcard":
                it = runs.get(question)
                if it and answers.setdefault(question, it.answer) != it.answer:
                    sys.exit(f"{file.name}: the builds differ on {question}")
    table = Table("Build", "Files", *(f"Slow {question}" for question in QUESTIONS))
    for side in builds:
        table.row(side, taken[side], *(slow[side, question] for question in QUESTIONS))
