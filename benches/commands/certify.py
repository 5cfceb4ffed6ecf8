"""Measures `--certify`: the time to write a proof, its size, and the time to check it.

CHECKER is the C checker of SCPOG. The files are those that a build compiles quickly without a proof.
A rejected certificate, or a count other than the checker's, ends the benchmark.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from decimal import Decimal
from pathlib import Path

from ..harness import files, run, score
from ..harness.table import Table, note
from ..peers import counters

WRITING, CHECKING, D4 = 30, 60, 10
"""The seconds that each gets."""
SEARCH = ("--passes", "tseitin,ftab(bottomup=off)")


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("checker", help="the checker's binary")
    files.arguments(parser)
    parser.add_argument("--baseline", metavar="OLD", help="the build that chooses the files")
    parser.add_argument("--within", type=float, default=3, metavar="S", help="its seconds")
    parser.add_argument("--d4", action="store_true", help="also time d4, which only compiles")


def check(checker: str, cnf: Path, proof: Path, count: Decimal) -> run.Run[str] | None:
    done = run.process(checker, "-v", 0, "-n", 1, cnf, proof, limit=CHECKING)
    if done.stopped:
        return None
    if "FULL-PROOF SUCCESS" not in done.answer:
        sys.exit(f"the certificate is rejected:\n{done.answer[-500:]}{done.stderr[-500:]}")
    # The checker's weighted count is wrong under a projection, so only a plain one is compared.
    counts = re.findall(r"model count = (\S+)", done.answer)
    if b"\nc p weight " not in files.content(cnf) and Decimal(counts[0]) != count:
        sys.exit(f"the checker counts {counts[0]}, and nnfc {count}")
    return done


def main(options: Namespace) -> None:
    table = Table("File", "No proof (s)", "Proof (s)", "Check (s)", "d4 (s)", "Proof (MB)")
    chosen, costs, totals, sizes = 0, [], [], []
    for file in files.chosen(options):
        if not run.count(options.within, options.baseline or options.nnfc, file.path, *run.COMPILE):
            continue
        chosen += 1
        with run.scratch() as folder:
            cnf, proof = folder / "plain.cnf", folder / "proof.scpog"
            run.process(options.nnfc, file.path, "-o", cnf)
            proved = run.count(WRITING, options.nnfc, cnf, "--certify", str(proof))
            if proved and score.fits(proved.answer, file) is False:
                sys.exit(f"{file.name}: a wrong count")
            checked = proved and check(options.checker, cnf, proof, proved.answer)
            size = proof.stat().st_size / 1e6 if proved else None
        plain = peer = None
        if proved and checked and size is not None:
            plain = run.count(WRITING, options.nnfc, file.path, *SEARCH)
            costs.append(score.seconds(proved, WRITING) / score.seconds(plain, WRITING))
            sizes.append(size)
            if options.d4:
                peer = run.peer(D4, counters.d4, file.path)
                together = max(proved.seconds + checked.seconds, score.FLOOR)
                totals.append(together / score.seconds(peer, D4))
        table.row(file.name, plain, proved, checked, peer, size)
    note(f"Accepted {len(sizes)} of {chosen}. Time to the search without a proof:", score.mean(costs))
    note("Megabytes of a proof:", score.mean(sizes), "at most", max(sizes, default=None))
    if options.d4:
        note("Proving and checking, to d4's compiling:", score.mean(totals))
