"""Measures what a second thread gains in compiling, on those files that take one thread 2 to 20 s.

Usage: threads.py NNFC FILE...
"""

import statistics
import sys

from race import run_nnfc

LEAST, LIMIT = 2, 20


def main() -> None:
    nnfc, *files = sys.argv[1:]
    sys.set_int_max_str_digits(0)
    gains: list[float] = []
    for file in files:
        command = [nnfc, "count", file, "--passes", "tseitin,ftab", "--threads"]
        one = run_nnfc([*command, "1"], LIMIT)
        if one is None or one.seconds <= LEAST:
            continue
        two = run_nnfc([*command, "2"], 4 * LIMIT)
        if two is None or two.models != one.models:
            sys.exit(f"{file}: two threads give another count, or none")
        gains.append(one.seconds / two.seconds)
        print(f"{file}\t{one.seconds:.2f}\t{two.seconds:.2f}\t{gains[-1]:.2f}", flush=True)
    print(f"{len(gains)} files: {statistics.geometric_mean(gains):.2f} times as fast")


if __name__ == "__main__":
    main()
