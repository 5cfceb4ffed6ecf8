"""The ways to get a circuit: from a file, a text, clauses, variables or sympy."""

import functools
import operator
import os
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path as File
from typing import TYPE_CHECKING, Any, NoReturn

from ._circuit import Circuit
from ._errors import InputError
from ._native import Expression, Formula
from ._settings import Settings, call
from ._types import Amount, Path
from ._value import expression

if TYPE_CHECKING:
    from typing_extensions import Unpack

Operands = Iterable[Circuit | bool]
Terms = Mapping[Circuit, int] | Operands
"""A dict gives each circuit a weight. In a list, each weighs 1."""


def read(
    path: Path,
    format: str | None = None,
    *,
    variables: int | None = None,
    faults: bool = False,
    trust_deterministic: bool = False,
    top: str | None = None,
    mission_time: Amount | None = None,
    with_: Path | Iterable[Path] = (),
    **settings: "Unpack[Settings]",
) -> Circuit:
    """A file in any format. The keywords are the command's; `variables` is its `--vars`."""
    others = [with_] if isinstance(with_, str | os.PathLike) else with_
    options = {"variables": variables, "faults": faults, "trust_deterministic": trust_deterministic}
    of_trees = {"top": top, "mission_time": mission_time, "with": [*map(File, others)]}
    return Circuit(call(settings).read(File(path), {"format": format, **options, **of_trees}))


def parse(text: str, format: str = "prop", **settings: "Unpack[Settings]") -> Circuit:
    """A text in the formula language, or in another format."""
    return Circuit(call(settings).read("formula", {"content": text.encode(), "format": format}))


def from_clauses(clauses: Iterable[Iterable[int]], variables: int | None = None) -> Circuit:
    """Clauses of DIMACS literals, over the ints from 1 to `variables` or to the highest."""
    return Circuit(Formula.from_clauses([list(clause) for clause in clauses], variables))


def _normal(name: object) -> str:
    """Its text in the form in which the library compares names."""
    return unicodedata.normalize("NFC", str(name))


def _listed(names: str | Iterable[str | int]) -> list[str]:
    """A text that holds commas is split at the commas only, and any other at its spaces."""
    if not isinstance(names, str):
        return [*map(_normal, names)]
    parts = _normal(names).split("," if "," in names else None)
    return [part.strip() for part in parts if part.strip()]


def bools(names: str | Iterable[str]) -> list[Circuit]:
    """A Boolean variable for each name. In one text, commas part the names, or else spaces."""
    return [Circuit(Formula.boolean(name)) for name in _listed(names)]


class Choice:
    """A variable that takes exactly one of its values. Comparing it with one gives a circuit."""

    def __init__(self, name: str, values: str | Iterable[str | int]) -> None:
        self.name, self.values = name, tuple(_listed(values))
        Formula.choice(name, self.values, [])

    def among(self, values: str | Iterable[str | int]) -> Circuit:
        """That it takes one of `values`."""
        is_one = isinstance(values, str) and _normal(values) in self.values
        wanted = [_normal(values)] if is_one else _listed(values)
        return Circuit(Formula.choice(self.name, self.values, wanted))

    def __eq__(self, other: "str | int | Choice") -> Circuit:  # type: ignore[override]
        if isinstance(other, Choice):
            shared = [value for value in self.values if value in other.values]
            neither = self.among([]) | other.among([])
            return neither | any_of((self == value) & (other == value) for value in shared)
        if isinstance(other, Circuit):
            raise TypeError("compare a choice with one of its values or with a choice, not a circuit")
        return self.among([other])

    def __ne__(self, other: "str | int | Choice") -> Circuit:  # type: ignore[override]
        return ~(self == other)

    def __bool__(self) -> NoReturn:
        raise TypeError("a choice has no truth value: compare it with one of its values")

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return f"choice({self.name!r}, {list(self.values)!r})"


def choice(name: str, values: str | Iterable[str | int]) -> Choice:
    """A variable that takes exactly one of `values`. A number among them is taken as its text."""
    return Choice(name, values)


def all_of(operands: Operands) -> Circuit:
    """That all of `operands` hold."""
    return Circuit._apply("and", operands)


def any_of(operands: Operands) -> Circuit:
    """That one or more of `operands` hold."""
    return Circuit._apply("or", operands)


def _sum(relation: str, bound: int, terms: Terms) -> Circuit:
    pairs = terms.items() if isinstance(terms, Mapping) else ((term, 1) for term in terms)
    weighted = [(operator.index(weight), expression(term)) for term, weight in pairs]
    try:
        return Circuit(Expression.sum(relation, bound, weighted))
    except OverflowError:
        raise InputError(f"the bound and the weights of {relation} have to fit in 64 bits") from None


def at_most(count: int, operands: Terms) -> Circuit:
    """That at most `count` of `operands` hold. In a dict, each counts as its weight."""
    return _sum("at_most", count, operands)


def at_least(count: int, operands: Terms) -> Circuit:
    """That at least `count` of `operands` hold. In a dict, each counts as its weight."""
    return _sum("at_least", count, operands)


def exactly(count: int, operands: Terms) -> Circuit:
    """That exactly `count` of `operands` hold. In a dict, each counts as its weight."""
    return _sum("exactly", count, operands)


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


def from_sympy(expr: Any) -> Circuit:
    """A Boolean expression of sympy. Its symbols become variables of the same names.

    A `Dummy` is distinct from all others whatever it is called, so its name gains its index.
    """
    if isinstance(expr, bool):
        return all_of([expr])
    done: dict[int, Circuit] = {}
    symbols: dict[str, Any] = {}
    # `args` may make new objects, which have to stay alive for their ids to stay their own.
    kept: list[Any] = []
    stack: list[tuple[Any, Any]] = [(expr, None)]
    while stack:
        term, parts = stack.pop()
        kind = type(term).__name__
        if id(term) in done:
            continue
        if getattr(term, "is_Symbol", False):
            name = f"{term}_{term.dummy_index}" if term.is_Dummy else _normal(term)
            if symbols.setdefault(name, term) != term:
                raise InputError(f"two different symbols are called `{name}`; rename one of them")
            [done[id(term)]] = bools([name])
        elif kind not in _SYMPY:
            raise InputError(f"`{term}` is not a Boolean expression of symbols")
        elif parts is None:
            kept.append(parts := term.args)
            stack += [(term, parts), *((part, None) for part in reversed(parts))]
        else:
            done[id(term)] = _SYMPY[kind]([done[id(part)] for part in parts])
    return done[id(expr)]
