"""Races `ftab(target=obdd)` against CUDD, under the same order or each under its own.

The function of a `.bench` netlist is the relation between its inputs and its outputs, in the order
of a depth-first walk. That of a DIMACS file is its clauses, in the order of its numbers. With
`--free`, nnfc finds its own order, and CUDD sifts from the given one. Both times include reading.
"""

import json
import math
import shlex
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from ..harness import files, run, score
from ..harness.table import Table, families, note
from ..peers import diagrams

CHECKED_EDGES = 2_000_000
"""A diagram of up to so many edges is built again and counted."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds for a run")
    parser.add_argument("--free", action="store_true", help="let each side choose its order")


def passes(path: Path, is_free: bool) -> str:
    if path.suffix == ".bench":
        order = ",".join(diagrams.read_netlist(path).order())
        before = f"project({order}),"
    else:
        order, before = ",".join(map(str, range(1, files.read_cnf(path).variables + 1))), ""
    return before + ("ftab(target=obdd)" if is_free else f"ftab(target=obdd,order=[{order}])")


def main(options: Namespace) -> None:
    table, limit = Table("File", "nnfc (s)", "CUDD (s)", "Edges"), options.limit
    results = list[tuple[str, score.Pair]]()
    for file in files.chosen(options):
        is_netlist = file.path.suffix == ".bench"
        words = shlex.join([str(file.path), "--passes", passes(file.path, options.free)])
        # An order can be too long for a command line.
        script = [options.nnfc, "--script", "-", "--json"]
        done = run.process(*script, "--time-limit", limit, stdin=f"compare {words}")
        [row] = json.loads(done.answer)["rows"]
        is_done = row["status"] == "done" and row["seconds"] <= limit
        own = replace(done, seconds=row["seconds"]) if is_done else None
        build = diagrams.cudd_netlist if is_netlist else diagrams.cudd_clauses
        peer = run.peer(limit, build, file.path, options.free)
        if own and row["edges"] <= CHECKED_EDGES:
            count = Decimal(json.loads(run.process(*script, stdin=f"count {words}").answer)["count"])
            differs = peer and abs(float(count.log10()) * math.log2(10) - peer.answer) > 1e-6
            if differs or score.fits(count, file) is False:
                sys.exit(f"{file.name}: the diagram has a wrong count")
        table.row(file.name, own, peer, row["edges"])
        results.append(("netlists/" if is_netlist else "clauses/", (own, peer)))
    for family, pairs in families(results).items():
        own_count, peer_count = (score.finished(side) for side in zip(*pairs))
        finished = f"{family}: of {len(pairs)}, nnfc finishes {own_count} and CUDD {peer_count}."
        note(finished, "Time ratio:", score.time_ratio(pairs, limit))
