"""Races all posteriors of a network against pyAgrum's junction tree. Both times include reading.

PEER is a Python script that takes a file and its evidence, and runs pyAgrum on one thread. It prints
JSON with its `posteriors` by variable and state, and its processor time as `read_seconds` and `seconds`.
A folder's `answers.tsv` gives the `evidence` of each file: a list of states, or `@FILE` that has one.
"""

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from ..harness import files, run, score
from ..harness.table import Table, note

START, PEER_BYTES = 2, 8 << 30
"""The seconds that the peer gets to start, and its memory."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("peer", help="the script")
    files.arguments(parser)
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds for a run")


def compare(file: files.File, own: str, peer: str) -> None:
    """pyAgrum reads some numbers in single precision, and some tables of XDSL in the wrong order."""
    found = {key.replace('"', ""): float(it) for key, it in json.loads(own)["marginals"].items()}
    for name, row in json.loads(peer)["posteriors"].items():
        for state, expected in row.items():
            if ".xdsl" not in file.name and abs(found[f"{name}={state}"] - expected) > 1e-4:
                sys.exit(f"{file.name}: pyAgrum has another posterior of {name}={state}")


def main(options: Namespace) -> None:
    table, limit = Table("File", "nnfc (s)", "pyAgrum (s)", "nnfc (MB)", "pyAgrum (MB)"), options.limit
    pairs = list[score.Pair]()
    for file in files.chosen(options):
        evidence = file.known.get("evidence", "")
        given = ["--assume", evidence] if evidence else []
        if evidence.startswith("@"):
            given = ["--evidence", str(file.path.parent / evidence[1:])]
            evidence = f"@{given[1]}"
        script = ["prlimit", f"--as={PEER_BYTES}", sys.executable, options.peer, file.path, evidence]
        done, peer = run.process(*script, limit=limit + START), None
        if done.answer:
            times = json.loads(done.answer)
            seconds = times["read_seconds"] + times["seconds"]
            peer = replace(done, seconds=seconds) if seconds <= limit else None
        elif not done.stopped and not re.search("Memory|bad_alloc", done.stderr):
            continue
        if "pe" not in file.known:
            continue
        question = ["marginals", file.path, *given, "--probability", "--json", "--threads", 1]
        own = run.within(limit, str, options.nnfc, *question)
        if own and peer:
            compare(file, own.answer, peer.answer)
        table.row(file.name, own, peer, own and round(own.megabytes), peer and round(peer.megabytes))
        pairs.append((own, peer))
    own_count, peer_count = (score.finished(side) for side in zip(*pairs))
    note(f"Of the {len(pairs)} that pyAgrum reads, nnfc finishes {own_count} and pyAgrum {peer_count}.")
    slow = sum(1 for own, peer in pairs if peer and score.seconds(own, limit) > 3 * peer.seconds + 0.05)
    note("Time ratio:", score.time_ratio(pairs, limit), "Over three times as slow, plus 0.05 s:", slow)
