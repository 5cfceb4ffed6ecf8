"""Answers that have several parts."""

import html
import json
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

from ._names import Names

_NUMBERS = {"count", "low", "high", "at_least", "estimate", "both", "only_old", "only_new"}
_VARIABLES = {
    *("core", "dead", "false_optional", "atomic_sets", "added", "removed"),
    *("example_both", "example_only_old", "example_only_new"),
    *("diagnoses", "suspects", "smaller"),
}


class Result(SimpleNamespace):
    """An answer with the fields of the command's JSON. It is false if the answer is no."""

    __slots__ = ("_is_yes",)

    def __init__(self, is_yes: bool = True, /, **fields: Any) -> None:
        super().__init__(**fields)
        self._is_yes = is_yes

    def __bool__(self) -> bool:
        return self._is_yes

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._is_yes,), vars(self)


def number(text: str) -> int | Fraction | Decimal:
    """A `Decimal` can be neither too large nor too small, and has no limit on its digits."""
    if "/" in text:
        above, below = (int(Decimal(part)) for part in text.split("/"))
        return Fraction(above, below)
    return int(Decimal(text)) if text.lstrip("-").isdigit() else Decimal(text)


def from_json(text: str, is_yes: bool, names: Names) -> Result:
    def keys(value: Any) -> Any:
        return [keys(item) for item in value] if isinstance(value, list) else names.key(value)

    def field(name: str, value: Any) -> Any:
        if value is not None and name in _NUMBERS:
            return number(value)
        return keys(value) if value is not None and name in _VARIABLES else value

    def result(fields: dict[str, Any]) -> Result:
        return Result(**{name: field(name, value) for name, value in fields.items()})

    return Result(is_yes, **vars(json.loads(text, object_hook=result) or Result()))


class Report:
    """A web page on which to browse every stage. A notebook shows it inline."""

    def __init__(self, page: str) -> None:
        self.html = page

    def _repr_html_(self) -> str:
        page = html.escape(self.html)
        return f'<iframe sandbox="allow-scripts" width="100%" height="700" srcdoc="{page}"></iframe>'
