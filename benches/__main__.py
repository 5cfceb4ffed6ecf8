"""Measures nnfc, alone and against other tools. A wrong answer ends any benchmark with status 1."""

import argparse
import importlib
import pkgutil
import sys

from . import commands


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m benches", description=__doc__)
    subparsers = parser.add_subparsers(required=True, metavar="BENCHMARK")
    for _, name, _ in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{name}")
        manual = command.__doc__ or ""
        subparser = subparsers.add_parser(
            name,
            help=manual.partition("\n")[0],
            description=manual,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        command.arguments(subparser)
        subparser.set_defaults(main=command.main)
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    options.main(options)


if __name__ == "__main__":
    main()
