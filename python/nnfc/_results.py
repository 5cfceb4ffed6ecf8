"""Answers that have several parts."""

import html
import json
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple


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


def from_json(text: str, typed: dict[str, Any], is_yes: bool) -> Result:
    """The fields of a JSON object, or of `null` none, and those of `typed` over them."""
    plain = json.loads(text, object_hook=lambda fields: Result(**fields))
    return Result(is_yes, **vars(plain or Result()) | typed)


class Node(NamedTuple):
    """A node of a circuit."""

    id: int
    """Its place among the nodes, from 0. The root is the last."""
    kind: Literal["true", "false", "literal", "and", "or", "open"]
    """An `open` node is a branch that is still to be compiled, and means what its child does."""
    literal: int | None
    """`n` for `variables[n - 1]`, and `-n` for its negation. Hidden variables follow those."""
    children: tuple[int, ...]


class Report:
    """A web page on which to browse every stage. A notebook shows it inline."""

    def __init__(self, page: str) -> None:
        self.html = page

    def _repr_html_(self) -> str:
        page = html.escape(self.html)
        return f'<iframe sandbox="allow-scripts" width="100%" height="700" srcdoc="{page}"></iframe>'
