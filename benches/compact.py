"""Measures the pass `compact`: the edges that it leaves, its time, and its effect on queries.

Each CNF whose circuit has more than 5,000 edges is compiled and compacted. The pass is late if it
takes more than the compilation and 0.1 s. Three kinds of query are then timed on both circuits, as
the CPU time of a process that loads the circuit and answers many of them; the answers must agree.

Last, the largest circuit of at most 200,000 edges is conjoined with copies of itself over other
variables, 3 and 30 in all, to show what ten times the size costs in time and memory.
"""

import argparse
import random
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

LEAST_EDGES, MOST_EDGES_TO_COPY = 5_000, 200_000
STAGE = re.compile(r"^(\w+) +([\d.]+) s +\d+ nodes +(\d+) edges", re.MULTILINE)
QUERIES = ["count", "marginals", "sample"]


class Run(NamedTuple):
    status: int
    output: bytes
    stages: dict[str, tuple[float, int]]
    """The seconds and the edges of each stage."""
    cpu: float
    megabytes: float


def run(nnfc: Path, *arguments: str | Path) -> Run:
    # A child of this process would begin with its memory, so GNU time stands between.
    command: list[str | Path] = ["/usr/bin/time", "-qf", "%M", nnfc, *arguments]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    process = subprocess.run(command, capture_output=True, check=False)
    after, messages = resource.getrusage(resource.RUSAGE_CHILDREN), process.stderr.decode()
    if process.returncode not in (0, 3):
        sys.exit(f"nnfc {' '.join(map(str, arguments))}: exit {process.returncode}\n{messages}")
    stages = {name: (float(time), int(edges)) for name, time, edges in STAGE.findall(messages)}
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Run(process.returncode, process.stdout, stages, cpu, int(messages.split()[-1]) / 1024)


def query_ratios(nnfc: Path, plain: Path, compact: Path) -> list[float]:
    """For each kind of query, its time on the compact circuit over that on the plain one."""
    model = run(nnfc, "sample", plain, "--json").output.decode()
    literals = re.findall(r'"(-?\w+)"', model)[1:]
    rng = random.Random(1)
    assumed = [",".join(rng.sample(literals, min(3, len(literals)))) for _ in range(200)]
    scripts = {
        "count": [f"count --assume={lits}" for lits in assumed],
        "marginals": [f"marginals --assume={lits}" for lits in assumed[:10]],
        "sample": ["sample -n 1000"],
    }
    ratios = []
    for query in QUERIES:
        script = plain.with_name("script")
        script.write_text("\n".join(scripts[query]))
        before, after = (run(nnfc, circuit, "--script", script) for circuit in (plain, compact))
        # The same seed walks another circuit to other samples.
        if query != "sample" and before.output != after.output:
            sys.exit(f"{query} has another answer after compact")
        ratios.append(after.cpu / before.cpu)
    return ratios


def write_copies(circuit: Path, count: int, target: Path) -> None:
    """Writes the conjunction of `count` copies of a c2d file, each with variables of its own."""
    header, *lines = (line.split() for line in circuit.read_text().splitlines())
    nodes, edges, variables = map(int, header[1:])
    with target.open("w") as out:
        print("nnf", count * nodes + 1, count * (edges + 1), count * variables, file=out)
        for copy in range(count):
            for kind, *words in lines:
                numbers = list(map(int, words))
                if kind == "L":
                    shift = copy * variables if numbers[0] > 0 else -copy * variables
                    print("L", numbers[0] + shift, file=out)
                else:
                    children = [child + copy * nodes for child in numbers[1 + (kind == "O") :]]
                    print("A" if kind == "A" else "O 0", len(children), *children, file=out)
        print("A", count, *((copy + 1) * nodes - 1 for copy in range(count)), file=out)


def scaling(nnfc: Path, source: Path, folder: Path) -> None:
    one, many, stored = folder / "one.nnf", folder / "many.nnf", folder / "many.nnfc"
    run(nnfc, source, "-o", one)
    costs = []
    for count in (3, 30):
        write_copies(one, count, many)
        run(nnfc, many, "-o", stored)
        passes = ["--passes", "compact", "--stats", "-o", str(folder / "out.nnfc")]
        runs = [run(nnfc, stored, *passes) for _ in range(3)]
        seconds, edges = min(it.stages["compact"][0] for it in runs), runs[0].stages["input"][1]
        costs.append((seconds, runs[0].megabytes))
        print(f"{count} copies of {source.name}: {edges} edges, {seconds} s, {costs[-1][1]:.0f} MB")
    time, memory = (large / small for small, large in zip(*costs))
    print(f"ten times the size: {time:.1f} times the time, {memory:.1f} times the peak memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc", type=Path, help="the binary")
    parser.add_argument("paths", type=Path, nargs="+", help="CNF files, or folders of them")
    parser.add_argument("--limit", default="10", metavar="S", help="the time for a compilation")
    parser.add_argument("--query-edges", type=float, default=2e6, help="query no larger circuits")
    options = parser.parse_args()
    nnfc = options.nnfc.resolve(strict=True)
    sources = [
        source
        for path in options.paths
        for source in (sorted(path.rglob("*.cnf*")) if path.is_dir() else [path])
    ]
    columns = ["left", *QUERIES]
    print(f"{'file':<40}", *(f"{it:>9}" for it in ["edges", "compile", "compact", *columns]))
    rows, late, copyable = [], [], []
    with tempfile.TemporaryDirectory() as name:
        plain, compact = Path(name, "plain.nnfc"), Path(name, "compact.nnfc")
        for source in sources:
            flags = ["--passes", "tseitin,ftab", "--time-limit", options.limit, "--stats"]
            compiled = run(nnfc, source, *flags, "-o", plain)
            if compiled.status or compiled.stages["ftab"][1] <= LEAST_EDGES:
                continue
            compiling, edges = compiled.stages["ftab"]
            compacted = run(nnfc, plain, "--passes", "compact", "--stats", "-o", compact)
            seconds, left = compacted.stages["compact"]
            row = [left / edges]
            row += [] if edges > options.query_edges else query_ratios(nnfc, plain, compact)
            rows.append(row)
            late += [source.name] if seconds > compiling + 0.1 else []
            copyable += [(edges, source)] if edges <= MOST_EDGES_TO_COPY else []
            figures = (f"{it:9.3f}" for it in [compiling, seconds, *row])
            print(f"{source.name[:40]:<40} {edges:9}", *figures, flush=True)
        if not rows:
            sys.exit(f"no circuit has more than {LEAST_EDGES} edges")
        kept = ([row[at] for row in rows if at < len(row)] for at in range(len(columns)))
        means = (f"{statistics.geometric_mean(column):9.3f}" for column in kept if column)
        print(f"{f'geometric mean of {len(rows)}':<70}", *means)
        print(f"most edges left: {max(row[0] for row in rows):.3f}; late:", *late or ["none"])
        if copyable:
            scaling(nnfc, max(copyable)[1], Path(name))


if __name__ == "__main__":
    main()
