"""Lists the input files of a benchmark, with what is known about them.

A folder may have a table `answers.tsv`. Its column `file` then lists the files, and its other
columns hold their answers. Without one, a folder stands for the DIMACS files below it.
"""

import csv
import gzip
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass, field
from fnmatch import fnmatch
from fractions import Fraction
from pathlib import Path


@dataclass
class File:
    path: Path
    name: str
    """The path within the folder that was given."""
    known: dict[str, str]
    """The cells of its row of `answers.tsv` that are not empty."""

    @property
    def is_weighted(self) -> bool:
        return b"\nc p weight " in content(self.path)


def content(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def answers(folder: Path) -> list[dict[str, str]]:
    table = folder / "answers.tsv"
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [], delimiter="\t")
    return [{column: cell for column, cell in row.items() if cell} for row in rows]


def listed(path: Path) -> list[File]:
    """The files of a folder, or a single file with its answers from a folder above it."""
    if path.is_file():
        path = path.resolve()
        rows = (
            row for up in path.parents for row in answers(up) if up / row.get("file", "") == path
        )
        return [File(path, path.name, next(rows, {}))]
    files = [File(path / row["file"], row["file"], row) for row in answers(path) if "file" in row]
    found = sorted(file for end in ("*.cnf", "*.cnf.gz") for file in path.rglob(end))
    files = files or [File(file, str(file.relative_to(path)), {}) for file in found]
    return files or sys.exit(f"{path}: no such file, and no folder with DIMACS files")


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="files or folders")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file")
    parser.add_argument(
        "--only", nargs="+", metavar="NAME", help="of those, take only these; * is a wildcard"
    )


def chosen(options: Namespace) -> list[File]:
    def is_named(file: File, name: str) -> bool:
        return fnmatch(file.name, name) or fnmatch(file.path.name, name)

    files = [file for path in options.paths for file in listed(path)][:: options.every]
    names = options.only or ["*"]
    if missing := [name for name in names if not any(is_named(file, name) for file in files)]:
        sys.exit(f"--only: none of the {len(files)} files is named {' or '.join(missing)}")
    return [file for file in files if any(is_named(file, name) for name in names)]


@dataclass
class Cnf:
    """A DIMACS file, for the peers that take clauses and for checking models."""

    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    shown: set[int] | None = None
    weights: dict[int, float] = field(default_factory=dict)

    def is_model(self, literals: list[int]) -> bool:
        held = set(literals)
        return len(held) == self.variables and not any(map(held.isdisjoint, self.clauses))


def read_cnf(path: Path) -> Cnf:
    cnf, clause = Cnf(), list[int]()
    for words in map(str.split, content(path).decode(errors="replace").splitlines()):
        if words[:3] == ["c", "p", "show"] or words[:2] == ["c", "ind"]:
            cnf.shown = (cnf.shown or set()) | {int(it) for it in words[2:] if it.isdigit()} - {0}
        elif words[:3] == ["c", "p", "weight"]:
            literal, weight = int(words[3]), float(Fraction(words[4]))
            cnf.weights[literal] = weight
            cnf.weights.setdefault(-literal, 1 - weight)
        elif words[:1] == ["p"]:
            cnf.variables = int(words[2])
        elif words[:1] == ["%"]:
            break
        elif words and not words[0].startswith("c"):
            for literal in map(int, words):
                if literal:
                    clause.append(literal)
                else:
                    cnf.clauses.append(clause)
                    clause = []
    cnf.clauses += [clause] if clause else []
    return cnf
