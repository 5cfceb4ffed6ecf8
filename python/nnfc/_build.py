"""The ways to get a circuit: from a file, a text, clauses, variables or sympy."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path as File
from typing import TYPE_CHECKING, Any

from ._circuit import Circuit
from ._errors import InputError
from ._names import Path
from ._native import Formula
from ._settings import Settings, call

if TYPE_CHECKING:
    from typing_extensions import Unpack

Operands = Iterable[Circuit | bool]


def read(
    path: Path,
    format: str | None = None,
    *,
    variables: int | None = None,
    faults: bool = False,
    trust_deterministic: bool = False,
    **settings: "Unpack[Settings]",
) -> Circuit:
    """A file in any format. The keywords are the command's; `variables` is its `--vars`."""
    return Circuit(call(settings).read(File(path), None, format, (variables, faults, trust_deterministic)))


def parse(text: str, format: str = "prop", **settings: "Unpack[Settings]") -> Circuit:
    """A text in the formula language, or in another format."""
    return Circuit(call(settings).read("formula", text.encode(), format, (None, False, False)))


def from_clauses(clauses: Iterable[Iterable[int]], variables: int | None = None) -> Circuit:
    """Clauses of DIMACS literals, over the ints from 1 to `variables` or to the highest."""
    return Circuit(Formula.from_clauses([list(clause) for clause in clauses], variables))


def _listed(names: str | Iterable[str | int]) -> list[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else [*map(str, names)]


def bools(names: str | Iterable[str]) -> list[Circuit]:
    """A Boolean variable for each name. In one text, spaces or commas part the names."""
    return [Circuit(Formula.boolean(name)) for name in _listed(names)]


class Choice:
    """A variable that takes exactly one of its values. Comparing it with one gives a circuit."""

    def __init__(self, name: str, values: str | Iterable[str | int]) -> None:
        self.name, self.values = name, tuple(_listed(values))
        Formula.choice(name, self.values, [])

    def among(self, values: str | Iterable[str | int]) -> Circuit:
        """That it takes one of `values`."""
        return Circuit(Formula.choice(self.name, self.values, _listed(values)))

    def __eq__(self, other: "str | int | Choice") -> Circuit:  # type: ignore[override]
        if isinstance(other, Choice):
            shared = [value for value in self.values if value in other.values]
            neither = self.among([]) | other.among([])
            return neither | any_of((self == value) & (other == value) for value in shared)
        return self.among([other])

    def __ne__(self, other: "str | int | Choice") -> Circuit:  # type: ignore[override]
        return ~(self == other)

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return f"choice({self.name!r}, {list(self.values)!r})"


def choice(name: str, values: str | Iterable[str | int]) -> Choice:
    """A variable that takes exactly one of `values`. A number among them is taken as its text."""
    return Choice(name, values)


def all_of(operands: Operands) -> Circuit:
    return Circuit._apply("and", operands)


def any_of(operands: Operands) -> Circuit:
    return Circuit._apply("or", operands)


def at_most(count: int, operands: Operands) -> Circuit:
    return Circuit._apply("at_most", operands, count)


def at_least(count: int, operands: Operands) -> Circuit:
    return Circuit._apply("at_least", operands, count)


def exactly(count: int, operands: Operands) -> Circuit:
    return Circuit._apply("exactly", operands, count)


_SYMPY: dict[str, Callable[[list[Circuit]], Circuit]] = {
    "And": all_of,
    "BooleanTrue": all_of,
    "Or": any_of,
    "BooleanFalse": any_of,
    "Not": lambda parts: ~parts[0],
    "Nand": lambda parts: ~all_of(parts),
    "Nor": lambda parts: ~any_of(parts),
    "Xor": functools.partial(Circuit._apply, "xor"),
    "Xnor": lambda parts: ~Circuit._apply("xor", parts),
    "Implies": lambda parts: parts[0].implies(parts[1]),
    "Equivalent": lambda parts: all_of(parts) | ~any_of(parts),
    "ITE": lambda parts: parts[0] & parts[1] | ~parts[0] & parts[2],
}


def from_sympy(expression: Any) -> Circuit:
    """A Boolean expression of sympy. Its symbols become variables of the same names."""
    if isinstance(expression, bool):
        return all_of([expression])
    done: dict[int, Circuit] = {}
    # `args` may make new objects, which have to stay alive for their ids to stay their own.
    kept: list[Any] = []
    stack: list[tuple[Any, Any]] = [(expression, None)]
    while stack:
        term, parts = stack.pop()
        kind = type(term).__name__
        if id(term) in done:
            continue
        if getattr(term, "is_Symbol", False):
            [done[id(term)]] = bools([str(term)])
        elif kind not in _SYMPY:
            raise InputError(f"`{term}` is not a Boolean expression of symbols")
        elif parts is None:
            kept.append(parts := term.args)
            stack += [(term, parts), *((part, None) for part in reversed(parts))]
        else:
            done[id(term)] = _SYMPY[kind]([done[id(part)] for part in parts])
    return done[id(expression)]
