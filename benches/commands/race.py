"""Races nnfc on DIMACS files, against other tools or another build.

`compile` builds the whole circuit, against d4. `count` only counts, against Ganak and tididi.
`routes` races nnfc's plain count against its own whole compilation.

The sides take turns on each file, with one thread. Their counts are held to each other and to the
column `count` or `log10` of answers.tsv. A family is a subfolder.
"""

import math
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from ..harness import files, run, score
from ..harness.files import File
from ..harness.run import COMPILE, Run
from ..harness.table import Table, families, note
from ..peers import counters

PEERS = {"compile": [counters.d4], "count": [counters.ganak, counters.tididi], "routes": []}


@dataclass
class Result:
    """One file's runs by side, and the sizes of the circuits that can be compared."""

    runs: dict[str, Run[Decimal] | None]
    sizes: dict[str, int]


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("race", choices=PEERS)
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--baseline", metavar="OLD", help="race against this other build instead")
    parser.add_argument("--peers", action="store_true", help="keep the peers beside a baseline")
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds a file")
    parser.add_argument("--sizes", action="store_true", help="with `compile`, compare sizes too")
    parser.add_argument("--plot", type=Path, metavar="SVG", help="write a cactus plot")


def circuit_size(nnfc: str | None, path: Path) -> int:
    """Arcs plus the literals on them, in the circuit that nnfc writes by default, or else of d4."""
    circuit = path.with_name("circuit.nnf")
    if not nnfc:
        run.unlimited_peer(counters.d4_write, path, circuit)
    elif run.process(nnfc, path, "--emit", "d4", "-o", circuit).stopped:
        sys.exit(f"{path.name}: {nnfc} stopped before it wrote the whole circuit")
    with circuit.open("rb") as lines:
        size = sum(line.count(b" ") - 1 for line in lines if line[:1].isdigit())
    circuit.unlink()
    return size


def race(options: Namespace, file: File, is_swapped: bool) -> Result:
    builds = {"nnfc": options.nnfc} | ({"baseline": options.baseline} if options.baseline else {})
    peers = PEERS[options.race] if options.peers or not options.baseline else []
    flags = COMPILE if options.race == "compile" else ()
    with run.scratch() as folder:
        # Every side gets the plain text, since not all can unpack it.
        path = folder / file.path.name.removesuffix(".gz")
        path.write_bytes(files.content(file.path))
        runs: dict[str, Run[Decimal] | None] = dict.fromkeys(builds)
        for side in reversed(builds) if is_swapped else builds:
            # Loads the binary from the disk before the clock runs.
            run.process(builds[side], "--version")
            runs[side] = run.count(options.limit, builds[side], path, *flags)
        if options.race == "routes":
            runs["whole"] = run.count(options.limit, options.nnfc, path, *COMPILE)
        runs |= {peer.__name__: run.peer(options.limit, peer, path) for peer in peers}
        done = [side for side in runs if runs[side]]
        sized = done if options.sizes and "nnfc" in done and len(done) > 1 else []
        return Result(runs, {side: circuit_size(builds.get(side), path) for side in sized})


def verdict(file: File, result: Result) -> str:
    """What confirms nnfc's count. A wrong one voids the race."""
    counts = {side: it.answer for side, it in result.runs.items() if it}
    if (ours := counts.pop("nnfc", None)) is None:
        return "-"
    fits, rounded = score.fits(ours, file), file.is_weighted
    if fits is False:
        sys.exit(f"{file.name}: nnfc counts {ours}, against {file.known}; the race is void")
    differing = [side for side in counts if not score.agree(ours, counts[side], rounded)]
    for side in differing:
        print(f"{file.name}: nnfc counts {ours}, but {side} {counts[side]}", file=sys.stderr)
        # Ganak's weighted count is a float, which can be out of range.
        is_out_of_range = side == "ganak" and not 0 < counts[side] < math.inf
        if side in ("baseline", "whole") or not (fits or is_out_of_range):
            sys.exit("the race is void")
    return "known" if fits else "agreed" if len(differing) < len(counts) else "alone"


def summarize(results: list[tuple[str, Result]], peer: str, limit: float) -> None:
    table = Table("Family", "Files", "nnfc finishes", f"{peer} finishes", "Time", "Size", "Memory")
    for family, members in families(results).items():
        pairs = [(it.runs["nnfc"], it.runs[peer]) for it in members]
        sizes = [(it.sizes.get("nnfc"), it.sizes.get(peer)) for it in members]
        table.row(
            family,
            len(members),
            *map(score.finished, zip(*pairs)),
            score.time_ratio(pairs, limit),
            score.mean(ours / theirs for ours, theirs in sizes if ours and theirs),
            score.memory_ratio(pairs),
        )
    lost = [name for name, it in results if it.runs[peer] and not it.runs["nnfc"]]
    note(f"Finished by {peer} and not by nnfc:", *lost or ["none"])


def is_detour(result: Result, limit: float) -> bool:
    plain, whole = result.runs["nnfc"], result.runs["whole"]
    return whole is not None and (plain.seconds if plain else limit) > 2 * whole.seconds + 0.1


def plot(results: list[Result], path: Path) -> None:
    from matplotlib import pyplot

    pyplot.rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(6, 3.5), layout="constrained")
    for side in results[0].runs:
        times = sorted(done.seconds for it in results if (done := it.runs[side]))
        axes.plot(range(1, len(times) + 1), times, label=side)
    axes.set(xlabel=f"files finished, of {len(results)}", ylabel="seconds a file", yscale="log")
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def main(options: Namespace) -> None:
    if options.sizes and options.race != "compile":
        sys.exit("--sizes needs the race `compile`")
    results: list[tuple[str, Result]] = []
    for at, file in enumerate(files.chosen(options)):
        # Two builds go first in turn, so that the order favours neither.
        result = race(options, file, is_swapped=at % 2 == 1)
        if not results:
            sides = list(result.runs)
            sized = sides if options.sizes else []
            titles = [f"{side} (s)" for side in sides] + [f"{side} size" for side in sized]
            table = Table("File", *titles, "Count")
        sizes = map(result.sizes.get, sized)
        table.row(file.name, *result.runs.values(), *sizes, verdict(file, result))
        results.append((file.name, result))
    for peer in sides[1:]:
        summarize(results, peer, options.limit)
    if options.race == "routes":
        detours = [name for name, result in results if is_detour(result, options.limit)]
        note("Over twice the whole compilation and 0.1 s:", *detours or ["none"])
    if options.plot:
        plot([result for _, result in results], options.plot)
