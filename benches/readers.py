#!/usr/bin/env python3
"""Check that ddnnife and python-nnf read the circuits that nnfc writes, and count the same.

Needs the packages ddnnife and nnf.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import ddnnife
import nnf.dsharp

# python-nnf compares whole subtrees, which takes very long on a circuit that shares much.
PYTHON_NNF_BYTES = 50_000


def counts(nnfc: Path, source: Path, folder: Path) -> dict[str, int]:
    """The count of `source` by nnfc, and of its written circuits by each reader."""

    def run(*arguments: str | Path) -> str:
        return subprocess.run(
            [nnfc, *arguments], check=True, stdout=subprocess.PIPE
        ).stdout.decode()

    c2d, d4 = folder / "c2d.nnf", folder / "d4.nnf"
    run(source, "-o", c2d)
    run(source, "--emit", "d4", "-o", d4)
    text = c2d.read_text()
    variables = int(text.split(maxsplit=4)[3])
    found = {"nnfc": int(run("count", source))}
    for name, path in (("c2d", c2d), ("d4", d4)):
        found[f"ddnnife ({name})"] = int(ddnnife.Ddnnf.from_file(str(path), variables).rc())
    if len(text) <= PYTHON_NNF_BYTES:
        circuit = nnf.dsharp.loads(text)
        circuit.mark_deterministic()
        found["python-nnf"] = circuit.model_count()
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("nnfc", type=Path, help="the binary")
    parser.add_argument("sources", type=Path, nargs="+", help="formulas without weights")
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    with tempfile.TemporaryDirectory() as folder:
        for source in arguments.sources:
            found = counts(arguments.nnfc.resolve(), source, Path(folder))
            if len(set(found.values())) > 1:
                sys.exit(f"{source}: {found}")
            print(f"{source.name}: {', '.join(found)} agree")


if __name__ == "__main__":
    main()
