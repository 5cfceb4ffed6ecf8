"""Races `nnfc diagnose` against PySAT. Both list every minimal diagnosis.

OBSERVATIONS holds tables of observations and answers.tsv, whose columns `netlist`, `observations`,
`minimal` and `diagnoses` (empty if unknown) give the rows of the race. Where PySAT does not finish,
`nnfc diagnose --count` is timed too.
"""

import math
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..harness import files, run, score
from ..harness.table import Table, note
from ..peers.diagnosis import diagnoses

SCORED = 0.1
"""A row is scored if either side takes this many seconds."""
COUNT_LINES = ("bash", "-o", "pipefail", "-c", '"$@" | wc -l', "bash")
"""Stands before a command whose listing can be too long to keep."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("netlists", type=Path, metavar="NETLISTS")
    parser.add_argument("observations", type=Path, metavar="OBSERVATIONS")
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds a row")


def main(options: Namespace) -> None:
    limit, pairs, counts = options.limit, [], []
    rows = files.answers(options.observations) or sys.exit(
        f"{options.observations}: no answers.tsv"
    )
    table = Table("Observations", "Diagnoses", "nnfc (s)", "PySAT (s)", "--count (s)")
    for row in rows:
        netlist, minimal = options.netlists / row["netlist"], row["minimal"]
        observations = options.observations / row["observations"]
        command = [options.nnfc, "diagnose", netlist, "--observations", observations]
        command += ["--minimal", minimal, "--time-limit", limit]
        ours = run.within(math.inf, int, *COUNT_LINES, *command)
        theirs = run.peer(limit, diagnoses, netlist, observations, minimal)
        counted = None if theirs else run.within(math.inf, int, *command, "--count")
        found = {it.answer for it in (ours, theirs, counted) if it}
        found |= {int(row["diagnoses"])} if "diagnoses" in row else set()
        if len(found) > 1:
            sys.exit(f"{observations}: the answers differ: {sorted(found)}")
        table.row(
            f"{observations.name}, {minimal}", min(found, default=None), ours, theirs, counted
        )
        pairs.append((ours, theirs))
        counts += [] if theirs else [counted]
    listed, peer_listed = map(score.finished, zip(*pairs))
    scored = [it for it in pairs if any(it) and max(score.seconds(r, limit) for r in it) >= SCORED]
    note(f"Of {len(rows)} rows, nnfc lists {listed} and PySAT {peer_listed}.")
    note(f"--count finishes {score.finished(counts)} of the {len(counts)} that PySAT does not.")
    note("Time ratio over", len(scored), "rows:", score.time_ratio(scored, limit))
