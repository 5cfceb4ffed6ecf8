"""Measures what it costs to stop a compilation halfway, store it, and resume it.

Each CNF in a folder is compiled to .nnfc in one run. If that takes 1 to 10 seconds, it is
compiled again with half that time as the limit, and the stored partial circuit is finished by a
second process. The figure is the time of those two over that of the whole run.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STOPPED = 3


def timed(nnfc: Path, *arguments: str | Path) -> tuple[int, float]:
    """Runs nnfc, and returns its exit status and the seconds it took."""
    start = time.perf_counter()
    done = subprocess.run([nnfc, *arguments], capture_output=True, text=True, check=False)
    if done.returncode not in (0, STOPPED):
        sys.exit(f"nnfc {' '.join(map(str, arguments))}: exit {done.returncode}\n{done.stderr}")
    return done.returncode, time.perf_counter() - start


def count(nnfc: Path, circuit: Path) -> bytes:
    return subprocess.run([nnfc, "count", circuit], capture_output=True, check=True).stdout


def measure(nnfc: Path, source: Path, shortest: float, longest: float) -> float | None:
    """The ratio for one file, or None if its whole run is too short or too long."""
    with tempfile.TemporaryDirectory() as folder:
        whole, half, resumed = (Path(folder, f"{name}.nnfc") for name in ("whole", "half", "rest"))
        status, seconds = timed(nnfc, source, "--time-limit", str(longest), "-o", whole)
        if status == STOPPED or not shortest <= seconds <= longest:
            return None
        status, first = timed(nnfc, source, "--time-limit", str(seconds / 2), "-o", half)
        if not half.exists():
            print(f"{source.name:<48} left out: half the time is not enough to read it")
            return None
        _, second = timed(nnfc, half, "--passes", "tseitin,ftab", "-o", resumed)
        if count(nnfc, resumed) != count(nnfc, whole):
            sys.exit(f"{source}: the resumed circuit has another count")
    ratio = (first + second) / seconds
    remark = "" if status == STOPPED else "  (finished before the limit)"
    times = f"{seconds:6.2f} s {first:6.2f} s {second:6.2f} s"
    print(f"{source.name:<48} {times} {ratio:6.2f}{remark}", flush=True)
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc", type=Path, help="the binary")
    parser.add_argument("paths", type=Path, nargs="+", help="CNF files, or folders of them")
    parser.add_argument("--shortest", type=float, default=1.0, metavar="S")
    parser.add_argument("--longest", type=float, default=10.0, metavar="S")
    options = parser.parse_args()
    nnfc = options.nnfc.resolve(strict=True)
    sources = [
        source
        for path in options.paths
        for source in (sorted(path.rglob("*.cnf*")) if path.is_dir() else [path])
    ]
    print(f"{'file':<48} {'whole':>8} {'first':>8} {'second':>8} {'ratio':>6}")
    measured = [measure(nnfc, source, options.shortest, options.longest) for source in sources]
    ratios = [ratio for ratio in measured if ratio is not None]
    if not ratios:
        sys.exit(f"no file takes from {options.shortest} to {options.longest} s")
    mean = statistics.geometric_mean(ratios)
    print(f"geometric mean over {len(ratios)} files: {mean:.2f}; worst: {max(ratios):.2f}")


if __name__ == "__main__":
    main()
