"""Between Python's keys for variables, and the lists and literals of the library."""

import json
import operator
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from ._errors import InputError
from ._native import Formula

Key: TypeAlias = str | int
"""The name of a variable, `color=red` for a value of a choice, or a DIMACS number."""
Model: TypeAlias = dict[Key, bool | str]
Literals: TypeAlias = str | Mapping[Any, bool | str] | Iterable[Key]
Variables: TypeAlias = str | Iterable[Key]
Amount: TypeAlias = int | float | Fraction | Decimal
Path: TypeAlias = str | os.PathLike[str]


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def fraction(amount: Amount) -> str:
    """A float stands for the decimal that it shows as."""
    try:
        return str(Fraction(str(amount)))
    except ValueError:
        raise InputError(f"{amount!r} is not a finite number") from None


class Names:
    """The visible variables of one formula."""

    def __init__(self, formula: Formula) -> None:
        self.keys: dict[int, Key] = {}
        self._words: dict[Any, str] = {}
        self._entries: dict[int, tuple[Key, bool | str]] = {}
        self._by_text: dict[str, Key] = {}
        for number, name, word, choice in formula.variables():
            key = self.keys[number] = number if name is None else name
            self._words[key] = self._words[number] = self._words[choice] = word
            self._by_text[word if name is None else name] = key
            self._entries[number] = choice or (key, True)
            if not choice:
                self._entries[-number] = (key, False)
        self._words.pop(None, None)

    def word(self, key: Key) -> str:
        """What is unknown here is left to the library, which may know it or suggest a name."""
        return self._words.get(key) or (quoted(key) if isinstance(key, str) else str(key))

    def literal(self, key: Key, value: bool | str) -> str:
        if isinstance(value, str):
            return self._words.get((key, value)) or f"{quoted(str(key))}={quoted(value)}"
        if value not in (True, False):
            raise InputError(f"`{key}` has to be True, False or one of its values, not {value!r}")
        return self.word(key) if value else f"-{self.word(key)}"

    def signed(self, item: Key) -> str:
        """A DIMACS literal, a key, or else a list as the command takes it."""
        if isinstance(item, str):
            return self._words.get(item, item)
        number = operator.index(item)
        return self.literal(abs(number), number > 0)

    def literals(self, given: Literals | None) -> str:
        if given is None or isinstance(given, str):
            return given or ""
        if isinstance(given, Mapping):
            return ",".join(self.literal(key, value) for key, value in given.items())
        return ",".join(map(self.signed, given))

    def variables(self, given: Variables | None) -> str | None:
        """Of a mapping it takes the keys."""
        return given if given is None or isinstance(given, str) else self.literals([*given])

    def amounts(self, given: Mapping[Any, Amount] | Path | None) -> Path | list[tuple[str, str]] | None:
        if isinstance(given, Mapping):
            return [(self.signed(key), fraction(amount)) for key, amount in given.items()]
        return given

    def model(self, literals: list[int]) -> Model:
        """A choice maps to its one value."""
        return dict(filter(None, map(self._entries.get, literals)))

    def forced(self, literals: list[int]) -> Model:
        """A value that a choice cannot take maps to False."""
        return dict(self._entries.get(lit) or (self.keys[-lit], False) for lit in literals)

    def key(self, text: str) -> Key:
        """The key of a variable that JSON names."""
        return self._by_text.get(text, text)
