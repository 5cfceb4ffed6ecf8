"""Races all posteriors of a network against pyAgrum's junction tree. Both times include reading.

PEER is a Python script that takes a file and its evidence, and runs pyAgrum on one thread. It prints
JSON with its processor time as `read_seconds` and `seconds`. The files are those for which answers.tsv
has `pe`, the probability of its `evidence`. That is a list of states, or `@FILE` that has one. The
column `posteriors` holds known answers, each as `x=a:0.5`.
"""

import json
import math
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


def check(file: files.File, answer: str) -> None:
    """pyAgrum is no reference: it rounds what it reads, and does not divide a row by its sum."""
    found = {key.replace('"', ""): float(it) for key, it in json.loads(answer)["marginals"].items()}
    for known in filter(None, file.known.get("posteriors", "").split(",")):
        state, _, expected = known.rpartition(":")
        if not math.isclose(found[state], float(expected), rel_tol=1e-6):
            sys.exit(f"{file.name}: a wrong posterior of {state}")


def main(options: Namespace) -> None:
    table, limit = Table("File", "nnfc (s)", "pyAgrum (s)", "nnfc (MB)", "pyAgrum (MB)"), options.limit
    pairs = list[score.Pair]()
    for file in filter(lambda it: "pe" in it.known, files.chosen(options)):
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
        question = ["marginals", file.path, *given, "--probability", "--json", "--threads", 1]
        own = run.within(limit, str, options.nnfc, *question)
        if own:
            check(file, own.answer)
        table.row(file.name, own, peer, own and round(own.megabytes), peer and round(peer.megabytes))
        pairs.append((own, peer))
    own_count, peer_count = (score.finished(side) for side in zip(*pairs))
    note(f"Of the {len(pairs)} that pyAgrum reads, nnfc finishes {own_count} and pyAgrum {peer_count}.")
    slow = sum(1 for own, peer in pairs if peer and score.seconds(own, limit) > 3 * peer.seconds + 0.05)
    note("Time ratio:", score.time_ratio(pairs, limit), "Over three times as slow, plus 0.05 s:", slow)
