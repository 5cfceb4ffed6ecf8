"""Measures the pass `compact`: the edges that it leaves, its time, and its effect on queries.

Each file whose circuit has more than 5,000 edges is compiled and compacted. The pass is late if it
takes more than the compilation and 0.1 s. Three kinds of query are then timed on both circuits, as
the CPU time of a process that loads the circuit and answers many of them; the answers must agree.

Last, the largest circuit of at most 200,000 edges is conjoined with copies of itself over other
variables, 3 and 30 in all, to show what ten times the size costs in time and memory.
"""

import random
import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..harness import files, run, score
from ..harness.table import Table, note

LEAST_EDGES, MOST_EDGES_TO_COPY = 5_000, 200_000
QUERIES = ["count", "marginals", "sample"]
COMPACT = ("--passes", "compact")


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    files.arguments(parser)
    parser.add_argument("--limit", type=float, default=10, metavar="S", help="seconds to compile")
    parser.add_argument(
        "--query-edges", type=float, default=2e6, metavar="N", help="query no larger circuits"
    )


def query_ratios(nnfc: str, plain: Path, compact: Path) -> dict[str, float]:
    """For each kind of query, its time on the compact circuit over that on the plain one."""
    literals = re.findall(r'"(-?\w+)"', run.process(nnfc, "sample", plain, "--json").answer)[1:]
    rng = random.Random(1)
    assumed = [",".join(rng.sample(literals, min(3, len(literals)))) for _ in range(200)]
    scripts = [
        "\n".join(f"count --assume={lits}" for lits in assumed),
        "\n".join(f"marginals --assume={lits}" for lits in assumed[:10]),
        "sample -n 1000",
    ]
    ratios, script = {}, plain.with_name("script")
    for query, text in zip(QUERIES, scripts):
        script.write_text(text)
        before, after = (run.process(nnfc, it, "--script", script) for it in (plain, compact))
        # The same seed walks another circuit to other samples.
        if query != "sample" and before.answer != after.answer:
            sys.exit(f"{query} has another answer after compact")
        ratios[query] = after.cpu_seconds / before.cpu_seconds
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


def scaling(nnfc: str, source: Path) -> None:
    table, costs = Table("Circuit", "Edges", "Seconds", "MB"), []
    with run.scratch() as folder:
        one, many, stored = folder / "one.nnf", folder / "many.nnf", folder / "many.nnfc"
        run.process(nnfc, source, "-o", one)
        for count in (3, 30):
            write_copies(one, count, many)
            run.process(nnfc, many, "-o", stored)
            runs = [run.stages(nnfc, stored, *COMPACT, "-o", folder / "out.nnfc") for _ in range(3)]
            (first, stages), seconds = runs[0], min(it["compact"]["seconds"] for _, it in runs)
            costs.append((seconds, first.megabytes))
            table.row(f"{count} copies of {source.name}", stages["input"]["edges"], *costs[-1])
    time, memory = (large / small for small, large in zip(*costs))
    note("Ten times the size takes", time, "times the time and", memory, "times the memory.")


def main(options: Namespace) -> None:
    nnfc, columns = options.nnfc, ["Edges left", *QUERIES]
    table = Table("File", "Edges", "Compile (s)", "Compact (s)", *columns)
    rows, late, copyable = [], [], []
    for file in files.chosen(options):
        with run.scratch() as folder:
            plain, compact = folder / "plain.nnfc", folder / "compact.nnfc"
            flags = [*run.COMPILE, "--time-limit", options.limit]
            compiled, stages = run.stages(nnfc, file.path, *flags, "-o", plain)
            if compiled.stopped or stages["ftab"]["edges"] <= LEAST_EDGES:
                continue
            compiling, edges = stages["ftab"]["seconds"], stages["ftab"]["edges"]
            _, stages = run.stages(nnfc, plain, *COMPACT, "-o", compact)
            compacting, left = stages["compact"]["seconds"], stages["compact"]["edges"]
            rows.append(ratios := {"Edges left": left / edges})
            if edges <= options.query_edges:
                ratios |= query_ratios(nnfc, plain, compact)
        table.row(file.name, edges, compiling, compacting, *map(ratios.get, columns))
        late += [file.name] if compacting > compiling + 0.1 else []
        copyable += [(edges, file.path)] if edges <= MOST_EDGES_TO_COPY else []
    means = (score.mean(row[column] for row in rows if column in row) for column in columns)
    table.row(f"geometric mean of {len(rows)}", None, None, None, *means)
    note("Most edges left:", max((row["Edges left"] for row in rows), default=None))
    note("Late:", *late or ["none"])
    if copyable:
        scaling(nnfc, max(copyable)[1])
