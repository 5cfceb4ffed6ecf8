"""How reading DIMACS scales: a random 3-CNF of 100 MB against one of 10 MB.

    python3 benches/dimacs.py NNFC FOLDER

The files are made in FOLDER unless they are there. It fails if the larger file takes more than 12
times the time or the memory of the smaller.
"""

import argparse
import os
import random
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

LIMIT = 12
RUNS = 5
CHUNK = 10_000


def generate(path: Path, megabytes: int, variables: int) -> None:
    rng = random.Random(1)
    numbers = range(-variables, variables)
    chunks: list[str] = []
    size = 0
    while size < megabytes * 10**6:
        lits = [number or variables for number in rng.choices(numbers, k=3 * CHUNK)]
        chunks.append("%d %d %d 0\n" * CHUNK % tuple(lits))
        size += len(chunks[-1])
    with path.open("w") as file:
        file.write(f"p cnf {variables} {len(chunks) * CHUNK}\n")
        file.writelines(chunks)


def measure(nnfc: str, path: Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes of a process that only reads `path`."""
    start = time.perf_counter()
    child = subprocess.Popen([nnfc, path, "--script", "-"], stdin=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    wall = time.perf_counter() - start
    if status != 0:
        sys.exit(f"nnfc failed on {path}")
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc")
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    args.folder.mkdir(exist_ok=True)
    worst = 0.0
    for name, counts in ("growing", (100_000, 1_000_000)), ("fixed", (100_000, 100_000)):
        paths = []
        for megabytes, variables in zip((10, 100), counts):
            paths.append(args.folder / f"{megabytes}mb-{variables}.cnf")
            if not paths[-1].exists():
                # In a process of its own, since a child's peak memory starts at its parent's.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(generate, paths[-1], megabytes, variables).result()
        runs = [[measure(args.nnfc, path) for path in paths] for _ in range(RUNS)]
        for column, label in enumerate(("wall s", "CPU s", "peak MB")):
            small, large = (min(run[size][column] for run in runs) for size in (0, 1))
            worst = max(worst, large / small)
            print(f"variables {name:8}{label:8}{small:9.3f}{large:9.3f}{large / small:7.1f}x")
    sys.exit(f"a ratio is above {LIMIT}" if worst > LIMIT else 0)


if __name__ == "__main__":
    main()
