"""Races `cutsets --count` against SCRAM, which is timed until it says how many cut sets there are."""

import lzma
import re
import sys
from argparse import ArgumentParser, Namespace

from ..harness import files, run, score
from ..harness.table import Table, note

# SCRAM would go on to list them all, so the line with their number ends it.
SCRAM = """exec 3< <(exec timeout "$1" scram --bdd --probability true --ccf true -l 1000 --verbosity 4 \
    -o /dev/null "$0" 2>&1); grep -m 1 '# of products' <&3; kill $! 2>/dev/null; true"""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds for a run")


def main(options: Namespace) -> None:
    table, limit = Table("File", "nnfc (s)", "SCRAM (s)", "Cut sets"), options.limit
    pairs = list[score.Pair]()
    for file in files.chosen(options):
        with run.scratch() as folder:
            content, plain = file.path.read_bytes(), folder / "tree.xml"
            plain.write_bytes(lzma.decompress(content) if file.path.suffix == ".xz" else content)
            own = run.within(limit, int, options.nnfc, "cutsets", plain, "--count", "--threads", 1)
            done = run.process("bash", "-c", SCRAM, plain, limit)
        peer = done.parse(lambda line: int(re.findall(r"\d+", line)[-1])) if done.answer else None
        known = {peer.answer} if peer else set()
        known |= {int(file.known["cut_sets"])} if "cut_sets" in file.known else set()
        if own and known - {own.answer}:
            sys.exit(f"{file.name}: nnfc counts {own.answer}, and others {known}")
        table.row(file.name, own, peer, own and own.answer)
        pairs.append((own, peer))
    own_count, peer_count = (score.finished(side) for side in zip(*pairs))
    finished = f"Of {len(pairs)}, nnfc finishes {own_count} and SCRAM {peer_count}."
    note(finished, "Time ratio:", score.time_ratio(pairs, limit))
