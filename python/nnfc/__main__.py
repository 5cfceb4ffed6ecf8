"""The `nnfc` command."""

import sys

from . import _native


def main() -> None:
    sys.exit(_native.command(["nnfc" if sys.argv[0].endswith(".py") else sys.argv[0], *sys.argv[1:]]))


if __name__ == "__main__":
    main()
