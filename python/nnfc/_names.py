"""Between Python's keys for variables, and the lists and literals of the library."""

import json
import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias

from ._errors import InputError
from ._native import Formula

Key: TypeAlias = str | int
"""The name of a variable, `color=red` for a value of a choice, or a DIMACS number."""
Model: TypeAlias = dict[Key, bool | str]
Literals: TypeAlias = str | Mapping[Any, bool | str] | Iterable[Key]
Variables: TypeAlias = str | Iterable[Key]
Amount: TypeAlias = int | float | Fraction | Decimal
Path: TypeAlias = str | os.PathLike[str]

BRACKETS = frozenset("()[]")
"""In a list of passes, a name with one of these needs quotes."""


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def fraction(amount: object) -> str:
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
        self._choices: dict[Key, str] = {}
        self._numbers: dict[Any, int] = {}
        for number, name, word, choice in formula.variables():
            key = self.keys[number] = number if name is None else name
            if not BRACKETS.isdisjoint(word):
                word = "=".join(map(quoted, choice or [str(key)]))
            self._words[key] = self._words[number] = self._words[choice] = word
            self._by_text[word if name is None else name] = key
            self._entries[number] = choice or (key, True)
            self._numbers |= {number: number, -number: -number, self._entries[number]: number}
            if choice:
                self._choices[key] = quoted(choice[0])
            else:
                self._entries[-number] = (key, False)
                self._numbers[key, False] = -number
        self._words.pop(None, None)
        # Where names are numbers, the library says what a number means.
        if any(isinstance(key, str) and key.isdecimal() for key in self.keys.values()):
            for number, key in self.keys.items():
                if key != number:
                    del self._words[number], self._numbers[number], self._numbers[-number]

    def word(self, key: Key) -> str:
        """What is unknown here is left to the library, which may know it or suggest a name."""
        if not isinstance(key, (str, SupportsIndex)):
            raise TypeError(f"give a variable by its name or number, not as a {type(key).__name__}")
        return self._words.get(key) or (quoted(key) if isinstance(key, str) else str(key))

    def literal(self, key: Key, value: bool | str) -> str:
        if (key, str(value)) in self._words:
            return self._words[key, str(value)]
        if isinstance(value, str):
            return f"{self.word(key)}={quoted(value)}"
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

    def numbers(self, given: Literals | None) -> list[int] | None:
        """The DIMACS literals of a dict or a list, unless the library has to read some of it."""
        if not isinstance(given, (dict, list)):
            return None
        numbers = self._numbers
        try:
            return [numbers[it] for it in (given.items() if isinstance(given, dict) else given)]
        except (KeyError, TypeError):
            return None

    def variables(self, given: Variables | None) -> str | None:
        """Of a mapping it takes the keys. A value of a choice stands for the whole choice."""
        if given is None or isinstance(given, str):
            return given
        return ",".join(dict.fromkeys(self._choices.get(it) or self.signed(it) for it in given))

    def weights(self, key: Key, given: Amount | Sequence[Amount]) -> tuple[str, str, str]:
        """The variable, and its weights when it is true and when it is false."""
        word = self.word(key)
        if isinstance(given, Sequence) and not isinstance(given, str) and len(given) == 2:
            return word, fraction(given[0]), fraction(given[1])
        chance = Fraction(fraction(given))
        if key in self._choices:
            return word, str(chance), "1"
        if not 0 <= chance <= 1:
            raise InputError(f"`{key}`: {given} is not a probability; give other weights as a pair")
        return word, str(chance), str(1 - chance)

    def amounts(self, given: Mapping[Any, Amount] | Path | None) -> Path | list[tuple[str, str]] | None:
        if isinstance(given, Mapping):
            return [(self.signed(key), fraction(amount)) for key, amount in given.items()]
        if given is None or isinstance(given, (str, os.PathLike)):
            return given
        raise TypeError(f"expected a dict or the path of a table, not {type(given).__name__}")

    def model(self, literals: list[int]) -> Model:
        """A choice maps to its one value."""
        return dict(filter(None, map(self._entries.get, literals)))

    def forced(self, literals: list[int]) -> Model:
        """A value that a choice cannot take maps to False."""
        return dict(self._entries.get(lit) or (self.keys[-lit], False) for lit in literals)

    def key(self, text: str) -> Key:
        """The key of a variable that JSON names."""
        return self._by_text.get(text, text)
