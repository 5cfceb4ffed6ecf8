"""Prints Markdown tables a row at a time, so that the log of a long run shows what there is."""

from collections.abc import Iterable
from typing import TypeVar

from .run import Run

T = TypeVar("T")
NAME_WIDTH, FIGURE_WIDTH = 44, 8


def text(cell: object) -> str:
    """A run shows as its seconds, and a missing figure as a dash."""
    if isinstance(cell, Run):
        cell = cell.seconds
    return "-" if cell is None else f"{cell:.3f}" if isinstance(cell, float) else str(cell)


class Table:
    """A column of names, and then columns of figures."""

    def __init__(self, *header: str) -> None:
        self.widths = [max(len(title), FIGURE_WIDTH) for title in header[1:]]
        print()
        self.row(*header)
        self.row("-" * NAME_WIDTH, *(":".rjust(width, "-") for width in self.widths))

    def row(self, name: str, *cells: object) -> None:
        figures = [text(it).rjust(width) for it, width in zip(cells, self.widths, strict=True)]
        print("|", " | ".join([name.ljust(NAME_WIDTH), *figures]), "|", flush=True)


def note(*cells: object) -> None:
    """A sentence below a table."""
    print("\n" + " ".join(map(text, cells)), flush=True)


def families(results: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    """Groups results by the first folder in their file's name, and then has them all."""
    groups: dict[str, list[T]] = {}
    everything = []
    for name, result in results:
        everything.append(result)
        if "/" in name:
            groups.setdefault(name.partition("/")[0], []).append(result)
    return groups | {"all": everything}
