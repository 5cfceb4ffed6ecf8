"""Races `nnfc analyze` and `nnfc explain` against PySAT, on FeatureIDE files.

The first race is the report: core, dead and false-optional features, atomic sets and redundant
rules. The two reports must agree; only nnfc counts the products too. The second is a minimal
explanation of every dead feature, which nnfc gives in one script. Times are CPU seconds, reading
included.
"""

import json
import shlex
import sys
from argparse import ArgumentParser, Namespace

from ..harness import files, run
from ..harness.run import Run
from ..harness.table import Table


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)


def times(ours: Run[object], theirs: Run[object]) -> tuple[float, float, float]:
    return ours.cpu_seconds, theirs.cpu_seconds, ours.cpu_seconds / theirs.cpu_seconds


def main(options: Namespace) -> None:
    from ..peers import lines as peer

    table = Table("Model", "Task", "nnfc (s)", "PySAT (s)", "Ratio", "Explained", "Rules of each")
    for file in files.chosen(options):
        ours = run.process(options.nnfc, "analyze", file.path, "--json")
        theirs = run.unlimited_peer(peer.analyze, file.path)
        report = json.loads(ours.answer)
        report["redundant"] = bool(report["redundant"])
        if wrong := [key for key, value in theirs.answer.items() if report[key] != value]:
            sys.exit(f"{file.name}: the reports differ in {', '.join(wrong)}")
        table.row(file.name, "analyze", *times(ours, theirs), None, None)
        if not (dead := report["dead"]):
            continue

        quoted = (shlex.quote(json.dumps(name, ensure_ascii=False)) for name in dead)
        script = "\n".join(f"explain --assume {name}" for name in quoted)
        ours = run.process(options.nnfc, file.path, "--script", "-", "--json", stdin=script)
        sizes = run.unlimited_peer(peer.explain, file.path, dead)
        answers = [json.loads(line) for line in ours.answer.splitlines()]
        explained = f"{sum(it['explained'] for it in answers)} of {len(dead)}"
        rules = f"{sum(len(it['rules']) for it in answers)} and {sum(sizes.answer)}"
        table.row(file.name, "explain", *times(ours, sizes), explained, rules)
