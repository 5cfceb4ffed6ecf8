"""Measures what a second thread gains, on those files that take one thread 2 to 20 s.

Usage: threads.py compile|count NNFC FILE...

`compile` builds the whole circuit, and `count` only counts. Each time is the better of two runs,
since two threads that wait for each other both lose when anything slows one core.
"""

import statistics
import sys

from race import WHOLE, run_nnfc

LEAST, LIMIT = 2, 20


def timed(command: list[str]) -> tuple[float, float] | None:
    """The seconds of one thread and of two. None unless the first lies within the range."""
    ones, twos = [], []
    for _ in range(2):
        one = run_nnfc([*command, "--threads", "1"], LIMIT)
        if one is None or one.seconds <= LEAST:
            return None
        two = run_nnfc([*command, "--threads", "2"], 4 * LIMIT)
        if two is None or two.models != one.models:
            sys.exit(f"{' '.join(command)}: two threads give another count, or none")
        ones.append(one.seconds)
        twos.append(two.seconds)
    return min(ones), min(twos)


def main() -> None:
    if len(sys.argv) < 4 or sys.argv[1] not in ("compile", "count"):
        sys.exit(__doc__)
    task, nnfc, *files = sys.argv[1:]
    sys.set_int_max_str_digits(0)
    gains: list[float] = []
    for file in files:
        if seconds := timed([nnfc, "count", file, *(WHOLE if task == "compile" else [])]):
            one, two = seconds
            gains.append(one / two)
            print(f"{file}\t{one:.2f}\t{two:.2f}\t{gains[-1]:.2f}", flush=True)
    print(f"{len(gains)} files: {statistics.geometric_mean(gains):.2f} times as fast")


if __name__ == "__main__":
    main()
