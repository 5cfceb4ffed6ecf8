"""Races nnfc against other compilers and counters on a folder of DIMACS files.

Usage: race.py compile|count|routes NNFC FOLDER [--baseline NNFC [--peers]] [--every N]
               [--limit SECONDS] [--sizes] [--plot SVG]

`compile` builds the whole circuit, against d4. `count` only counts, against Ganak and tididi.
With --baseline, another build of nnfc takes the place of those peers, or with --peers joins them.
`routes` races nnfc's plain count against its own whole compilation.

One process runs at a time. nnfc is timed as a whole process, a peer from after its module has
loaded. A time under 0.05 s counts as 0.05 and an unfinished file as twice the limit; a ratio is
the geometric mean of nnfc over peer on the files that either finishes. A family is a subfolder.

Counts are held to each other, and to the column `count` or `log10` of FOLDER/answers.tsv if there
is one. That table then also lists the files; otherwise all that end in .cnf or .cnf.gz are taken.
A wrong count by nnfc voids the race.
"""

import argparse
import csv
import gzip
import importlib
import math
import multiprocessing
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

FLOOR = 0.05
WHOLE = ["--passes", "tseitin,ftab"]
PEERS = {"compile": ["d4"], "count": ["ganak", "tididi"], "routes": []}
MODULES = {"d4": "py_d4", "ganak": "pyganak", "tididi": "tididi_cnf"}


class Run(NamedTuple):
    seconds: float
    models: Decimal
    megabytes: float
    size: int | None = None


Row = dict[str, Run | None]
"""Each side's run on one file; None if it did not finish."""


def d4_size(lines: Iterable[str]) -> int:
    """Arcs plus the literals on them."""
    return sum(line.count(" ") - 1 for line in lines if line[:1].isdigit())


def ganak_count(module: Any, path: Path) -> Any:
    text = path.read_text(errors="replace")
    weighted = "\nc p weight " in text
    counter = module.WeightedCounter() if weighted else module.Counter()
    clauses: list[list[int]] = [[]]
    shown: set[int] | None = None
    weights: dict[int, float] = {}
    for words in map(str.split, text.splitlines()):
        if words[:3] == ["c", "p", "show"] or words[:2] == ["c", "ind"]:
            shown = (shown or set()) | {int(w) for w in words[2:] if w.isdigit()} - {0}
        elif words[:3] == ["c", "p", "weight"]:
            weights[int(words[3])] = float(Fraction(words[4]))
            weights.setdefault(-int(words[3]), 1 - weights[int(words[3])])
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
    for lit, weight in weights.items():
        counter.set_lit_weight(lit, weight)
    return counter.count()


def as_decimal(count: Any) -> Decimal:
    return Decimal(count.numerator) / count.denominator if type(count) is Fraction else Decimal(count)


def agree(first: Decimal, second: Decimal, weighted: bool) -> bool:
    """Weighted counts are rounded, by some peers to a float."""
    return first == second or weighted and abs(first - second) <= abs(first) / 10**9


def fits_answer(count: Decimal, answer: dict[str, str]) -> bool:
    if answer.get("count"):
        return count == Decimal(answer["count"])
    if not answer.get("log10"):
        return True
    ours, known = float(count.log10()), float(answer["log10"])
    return math.isclose(ours, known, rel_tol=1e-4, abs_tol=1e-4)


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
        models = circuit.count([])
    elif name == "ganak":
        models = ganak_count(module, path)
    else:
        models = module.count_file(str(path)).count
    pipe.send(Run(time.perf_counter() - start, as_decimal(models), peak_megabytes()))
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
        return Run(seconds, Decimal(out.read()), usage.ru_maxrss / 1024)


def circuit_size(nnfc: str, path: Path) -> int:
    command = [nnfc, str(path), "--passes", "tseitin,ftab", "--emit", "d4"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        return d4_size(process.stdout or [])


def race_file(options: argparse.Namespace, path: Path) -> Row:
    passes = WHOLE if options.race == "compile" else []
    arguments = ["count", str(path), *passes, "--threads", "1"]
    builds = {"nnfc": options.nnfc, **({"baseline": options.baseline} if options.baseline else {})}
    row: Row = {side: run_nnfc([nnfc, *arguments], options.limit) for side, nnfc in builds.items()}
    sizes = bool(options.sizes and passes and row["nnfc"])
    if options.race == "routes":
        row["whole"] = run_nnfc([options.nnfc, *arguments, *WHOLE], options.limit)
    if options.peers or not options.baseline:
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


def judge(name: str, row: Row, answer: dict[str, str], weighted: bool) -> None:
    """Ends the race if nnfc's count is not the known one, or differs where none is known."""
    if (ours := row["nnfc"]) is None:
        return
    others = {side: run.models for side, run in row.items() if run}
    others = {side: count for side, count in others.items() if not agree(ours.models, count, weighted)}
    if others:
        print(f"{name}: nnfc counts {ours.models}, but {others}", file=sys.stderr)
    # Ganak's weighted count is a float, which can be out of range.
    witnesses = [side for side, count in others.items() if 0 < count < math.inf or side != "ganak"]
    is_known = bool(answer.get("count") or answer.get("log10"))
    if not fits_answer(ours.models, answer) or witnesses and not is_known:
        sys.exit(f"{name}: the race is void")


def detours(results: dict[str, Row], limit: float) -> list[str]:
    def is_detour(plain: Run | None, whole: Run | None) -> bool:
        return whole is not None and (plain.seconds if plain else limit) > 2 * whole.seconds + 0.1

    return [name for name, row in results.items() if is_detour(row["nnfc"], row["whole"])]


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("race", choices=PEERS)
    parser.add_argument("nnfc")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--baseline", help="race against this other build of nnfc instead")
    parser.add_argument("--peers", action="store_true", help="keep the peers beside a baseline")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--limit", type=float, default=10, help="seconds a file")
    parser.add_argument("--sizes", action="store_true", help="compare circuit sizes too")
    parser.add_argument("--plot", type=Path, help="write a cactus plot")
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    answers: dict[str, dict[str, str]] = {}
    if (table := options.folder / "answers.tsv").exists():
        rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
        answers = {row["file"]: row for row in rows}
    found = (path for end in ("*.cnf", "*.cnf.gz") for path in options.folder.rglob(end))
    names = [*answers] or sorted(str(path.relative_to(options.folder)) for path in found)
    results: dict[str, Row] = {}
    for name in names[:: options.every]:
        # Every side gets the plain text, since not all can unpack it.
        content = (options.folder / name).read_bytes()
        content = gzip.decompress(content) if name.endswith(".gz") else content
        with tempfile.NamedTemporaryFile(suffix=".cnf") as file:
            Path(file.name).write_bytes(content)
            results[name] = row = race_file(options, Path(file.name))
        times = (f"{side} {f'{run.seconds:.2f}' if run else '-'}" for side, run in row.items())
        print(name, *times, sep="\t", file=sys.stderr, flush=True)
        judge(name, row, answers.get(name, {}), weighted=b"\nc p weight " in content)
    peers = [side for side in results[names[0]] if side != "nnfc"]
    if options.race == "routes":
        print("Over twice the whole compilation and 0.1 s:", *detours(results, options.limit))
    report(results, peers, options.limit)
    if options.plot:
        plot(results, ["nnfc", *peers], options.plot)


if __name__ == "__main__":
    main()
