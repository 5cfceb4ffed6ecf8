"""Measures how close `nnfc estimate` comes to the counts in FOLDER/answers.tsv.

`hard` takes the files that `count` does not finish within the limit, and gives `estimate` as long.
With --approxmc, ApproxMC gets that time too on the files without weights. `early` takes the files
that `count` finishes in a second or more, and gives `estimate` a tenth of that time.

A run without an estimate counts as a miss. A certain bound that is wrong ends the benchmark.
"""

import argparse
import csv
import gzip
import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

APPROXMC = "import sys, estimate; estimate.approxmc(sys.argv[1])"


class Result(NamedTuple):
    error: float
    """In powers of ten; infinite without an estimate."""
    is_exact: bool = False
    bound_fails: bool = False
    """Whether `at_least` is above the count."""
    overtime: float = 0.0


def run(command: list[str], limit: float) -> tuple[float, str] | None:
    """The seconds and the output of a command that succeeds within the limit."""
    start, here = time.perf_counter(), Path(__file__).parent
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=limit, check=False, cwd=here
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode not in (0, 3):
        sys.exit(f"{' '.join(command)}: exit {done.returncode}\n{done.stderr}")
    return None if done.returncode else (time.perf_counter() - start, done.stdout)


def log10(number: str) -> float:
    return float(Decimal(number).log10())


def approxmc(path: str) -> None:
    import pyapproxmc

    content = Path(path).read_bytes()
    text = (gzip.decompress(content) if path.endswith(".gz") else content).decode(errors="replace")
    counter, shown, count = pyapproxmc.Counter(), list[int](), 0
    for words in map(str.split, text.splitlines()):
        if words[:3] == ["c", "p", "show"]:
            shown += map(int, words[3:-1])
        elif words[:1] == ["p"]:
            count = int(words[2])
        elif words and words[0] != "c":
            counter.add_clause([*map(int, words[:-1])])
    counter.add_clause([count, -count])
    cells, hashes = counter.count(shown or range(1, count + 1))
    print(math.log10(cells) + hashes * math.log10(2) if cells else "-inf")


def estimate(nnfc: str, path: Path, seconds: float, truth: float) -> Result:
    command = [nnfc, "estimate", str(path), "--json", "--time-limit", str(seconds)]
    if not (done := run(command, 2 * seconds + 10)):
        return Result(math.inf)
    found, slack = json.loads(done[1]), 1e-4 * max(1, abs(truth))
    if not log10(found["low"]) - slack <= truth <= log10(found["high"]) + slack:
        sys.exit(f"{path}: the count is not between {found['low']} and {found['high']}")
    value = log10(found["estimate"])
    fails = log10(found["at_least"]) > truth + slack
    error = 0.0 if value == truth else value - truth
    return Result(error, found["exact"], fails, done[0] / seconds - 1)


def each(work: Callable[[str], Any], names: list[str], jobs: int) -> dict[str, Any]:
    with ThreadPoolExecutor(jobs) as pool:
        return dict(zip(names, pool.map(work, names)))


def count_times(options: argparse.Namespace, names: list[str]) -> dict[str, float | None]:
    def seconds(name: str) -> float | None:
        nnfc = options.baseline or options.nnfc
        done = run([nnfc, "count", str(options.folder / name)], options.limit)
        return done[0] if done else None

    kept = options.times and options.times.exists()
    times: dict[str, float | None] = json.loads(options.times.read_text()) if kept else {}
    times |= each(seconds, [name for name in names if name not in times], options.jobs)
    if options.times:
        options.times.write_text(json.dumps(times))
    return times


def report(results: dict[str, Result], peer: dict[str, float]) -> None:
    print("| Family | Files | Exact | Within 2 | Within 10 | `at_least` wrong | ApproxMC within 10 |")
    print("|---" * 7 + "|")
    for family in [*dict.fromkeys(name.split("/")[0] for name in results), ""]:
        own = {name: it for name, it in results.items() if not family or name.startswith(f"{family}/")}
        theirs = [abs(peer[name]) <= 1 for name in own if name in peer]
        cells = [
            len(own),
            sum(it.is_exact for it in own.values()),
            *(sum(abs(it.error) <= math.log10(by) for it in own.values()) for by in (2, 10)),
            sum(it.bound_fails for it in own.values()),
            sum(theirs) if theirs else "-",
        ]
        print("|", " | ".join(map(str, [family or "all", *cells])), "|")
    print(f"The longest run passed its limit by {max(it.overtime for it in results.values()):.0%}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["hard", "early"])
    parser.add_argument("nnfc", type=lambda path: str(Path(path).resolve()))
    parser.add_argument("folder", type=lambda path: Path(path).resolve())
    parser.add_argument("--baseline", help="the absolute path of another build to count with")
    parser.add_argument("--family", default="", help="take only the files of this subfolder")
    parser.add_argument("--limit", type=float, default=10, help="seconds a file")
    parser.add_argument("--jobs", type=int, default=1, help="processes at a time")
    parser.add_argument("--times", type=Path, help="keep the times of `count` in this file")
    parser.add_argument("--approxmc", action="store_true")
    options = parser.parse_args()
    rows = csv.DictReader((options.folder / "answers.tsv").read_text().splitlines(), delimiter="\t")
    truths = {
        row["file"]: float(row["log10"]) if row.get("log10") else log10(row["count"])
        for row in rows
        if (row.get("log10") or row.get("count")) and row["file"].startswith(options.family)
    }
    times = count_times(options, [*truths])
    limits = {name: options.limit for name in truths if times[name] is None}
    if options.kind == "early":
        limits = {name: took / 10 for name in truths if (took := times[name] or 0) >= 1}

    def ours(name: str) -> Result:
        result = estimate(options.nnfc, options.folder / name, limits[name], truths[name])
        print(name, f"{limits[name]:.2f} s", f"{result.error:+.2f}", sep="\t", file=sys.stderr)
        return result

    def theirs(name: str) -> float:
        done = run([sys.executable, "-c", APPROXMC, str(options.folder / name)], options.limit)
        return float(done[1].split()[-1]) - truths[name] if done else math.inf

    results = each(ours, [*limits], options.jobs)
    plain = [name for name in limits if options.approxmc and "wmc" not in name.split("/")[0]]
    report(results, each(theirs, plain, options.jobs))


if __name__ == "__main__":
    main()
