"""Races nnfc against other compilers and counters on a folder of DIMACS files.

Usage: race.py compile|count NNFC FOLDER [--baseline NNFC] [--every N] [--sizes] [--plot SVG]

`compile` builds the whole circuit, against d4. `count` only counts, against Ganak and tididi.
With --baseline, another build of nnfc takes the place of those peers.
One process runs at a time. nnfc is timed as a whole process, a peer from after its module has
loaded. A time under 0.05 s counts as 0.05 and an unfinished file as twice the limit; a ratio is
the geometric mean of nnfc over peer on the files that either finishes. A family is a subfolder.

Counts are held to each other, and to the `count` column of FOLDER/answers.tsv if there is one.
A wrong count by nnfc voids the race.
"""

import argparse
import csv
import importlib
import multiprocessing
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

FLOOR = 0.05
PEERS = {"compile": ["d4"], "count": ["ganak", "tididi"]}
MODULES = {"d4": "py_d4", "ganak": "pyganak", "tididi": "tididi_cnf"}


class Run(NamedTuple):
    seconds: float
    models: int
    megabytes: float
    size: int | None = None


Row = dict[str, Run | None]
"""Each side's run on one file; None if it did not finish."""


def d4_size(lines: Iterable[str]) -> int:
    """Arcs plus the literals on them."""
    return sum(line.count(" ") - 1 for line in lines if line[:1].isdigit())


def ganak_count(module: Any, path: Path) -> int:
    counter = module.Counter()
    clauses: list[list[int]] = [[]]
    shown: set[int] | None = None
    for words in map(str.split, path.read_text(errors="replace").splitlines()):
        if words[:3] == ["c", "p", "show"] or words[:2] == ["c", "ind"]:
            shown = (shown or set()) | {int(w) for w in words[2:] if w.isdigit()} - {0}
        elif words[:1] == ["p"]:
            counter.new_vars(int(words[2]))
        elif words[:1] == ["%"]:
            break
        elif words and not words[0].startswith("c"):
            for lit in map(int, words):
                if lit:
                    clauses[-1].append(lit)
                else:
                    clauses.append([])
    counter.add_clauses(clauses if clauses[-1] else clauses[:-1])
    if shown is not None:
        counter.set_sampling_set(sorted(shown))
    return int(counter.count())


def peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def peer_process(name: str, path: Path, sizes: bool, pipe: Connection) -> None:
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    module = importlib.import_module(MODULES[name])
    pipe.send(None)
    start = time.perf_counter()
    if name == "d4":
        solver = module.Solver(str(path))
        circuit = solver.compile()
        models = int(circuit.count([]))
    elif name == "ganak":
        models = ganak_count(module, path)
    else:
        models = int(module.count_file(str(path)).count)
    pipe.send(Run(time.perf_counter() - start, models, peak_megabytes()))
    pipe.send(d4_size(circuit.getNNFString().splitlines()) if sizes else None)


def run_peer(name: str, path: Path, limit: float, sizes: bool) -> Run | None:
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(
        target=peer_process, args=(name, path, sizes, theirs)
    )
    process.start()
    theirs.close()
    ours.recv()
    try:
        run: Run | None = ours.recv() if ours.poll(limit) else None
        return run and run._replace(size=ours.recv())
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def run_nnfc(command: list[str], limit: float) -> Run | None:
    with tempfile.TemporaryFile("w+") as out:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
        signal.signal(signal.SIGALRM, lambda *_: os.kill(process.pid, signal.SIGKILL))
        signal.setitimer(signal.ITIMER_REAL, limit)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        signal.setitimer(signal.ITIMER_REAL, 0)
        if process.returncode == signal.SIGKILL:
            return None
        if process.returncode:
            sys.exit(f"failed: {' '.join(command)}")
        out.seek(0)
        return Run(seconds, int(out.read()), usage.ru_maxrss / 1024)


def circuit_size(nnfc: str, path: Path) -> int:
    command = [nnfc, str(path), "--passes", "tseitin,ftab", "--emit", "d4"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        return d4_size(process.stdout or [])


def race_file(options: argparse.Namespace, path: Path) -> Row:
    passes = ["--passes", "tseitin,ftab"] if options.race == "compile" else []
    arguments = ["count", str(path), *passes, "--threads", "1"]
    builds = {"nnfc": options.nnfc, **({"baseline": options.baseline} if options.baseline else {})}
    row: Row = {side: run_nnfc([nnfc, *arguments], options.limit) for side, nnfc in builds.items()}
    sizes = bool(options.sizes and passes and row["nnfc"])
    if not options.baseline:
        row |= {name: run_peer(name, path, options.limit, sizes) for name in PEERS[options.race]}
    if sizes and all(row.values()):
        for side, nnfc in builds.items():
            run = row[side]
            row[side] = run and run._replace(size=circuit_size(nnfc, path))
    return row


def mean(ratios: list[float]) -> str:
    return f"{statistics.geometric_mean(ratios):.2f}" if ratios else "-"


def summary(rows: list[Row], peer: str, limit: float) -> list[str]:
    """The peer's finished files, then the ratios of time, size and memory."""

    def seconds(run: Run | None) -> float:
        return max(run.seconds, FLOOR) if run else 2 * limit

    pairs = [(row["nnfc"], row[peer]) for row in rows]
    both = [(ours, theirs) for ours, theirs in pairs if ours and theirs]
    return [
        str(sum(theirs is not None for _, theirs in pairs)),
        mean([seconds(ours) / seconds(theirs) for ours, theirs in pairs if ours or theirs]),
        mean([ours.size / theirs.size for ours, theirs in both if ours.size and theirs.size]),
        mean([ours.megabytes / theirs.megabytes for ours, theirs in both if theirs.seconds > 1]),
    ]


def report(results: dict[str, Row], peers: list[str], limit: float) -> None:
    families: dict[str, list[Row]] = {}
    for name, row in results.items():
        if "/" in name:
            families.setdefault(name.split("/")[0], []).append(row)
    families["all"] = list(results.values())
    header = ["Family", "Files", "nnfc"]
    for peer in peers:
        header += [peer, "Time", "Size", "Memory"]
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for family, rows in families.items():
        cells = [family, str(len(rows)), str(sum(row["nnfc"] is not None for row in rows))]
        cells += [cell for peer in peers for cell in summary(rows, peer, limit)]
        print("|", " | ".join(cells), "|")


def plot(results: dict[str, Row], sides: list[str], path: Path) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")
    pyplot.rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(6, 3.5), layout="constrained")
    for side in sides:
        runs = filter(None, (row[side] for row in results.values()))
        times = sorted(run.seconds for run in runs)
        axes.plot(range(1, len(times) + 1), times, label=side)
    axes.set(xlabel=f"files finished, of {len(results)}", ylabel="seconds a file", yscale="log")
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("race", choices=PEERS)
    parser.add_argument("nnfc")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--baseline", help="race against this other build of nnfc instead")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--limit", type=float, default=10, help="seconds a file")
    parser.add_argument("--sizes", action="store_true", help="compare circuit sizes too")
    parser.add_argument("--plot", type=Path, help="write a cactus plot")
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    known: dict[str, int] = {}
    if (answers := options.folder / "answers.tsv").exists():
        table = csv.DictReader(answers.read_text().splitlines(), delimiter="\t")
        known = {row["file"]: int(row["count"]) for row in table if row["count"]}
    results: dict[str, Row] = {}
    for path in sorted(options.folder.rglob("*.cnf"))[:: options.every]:
        name = str(path.relative_to(options.folder))
        results[name] = row = race_file(options, path)
        times = (f"{side} {f'{run.seconds:.2f}' if run else '-'}" for side, run in row.items())
        print(name, *times, sep="\t", file=sys.stderr, flush=True)
        counts = {side: run.models for side, run in row.items() if run}
        if len({*counts.values(), known.get(name)} - {None}) > 1:
            print(f"{name}: the counts differ: {counts}", file=sys.stderr)
            if "nnfc" in counts and counts["nnfc"] != known.get(name):
                sys.exit("the race is void")
    peers = ["baseline"] if options.baseline else PEERS[options.race]
    report(results, peers, options.limit)
    if options.plot:
        plot(results, ["nnfc", *peers], options.plot)


if __name__ == "__main__":
    main()
