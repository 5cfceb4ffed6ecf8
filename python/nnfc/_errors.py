"""What goes wrong, and what the library has to say."""

import logging
import sys
import warnings
from types import FrameType
from typing import Any

from ._results import Result


class InputError(ValueError):
    """A file, a formula or an argument is wrong. The place is None if there is none."""

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.file, self.line, self.column = file, line, column


class Stopped(Exception):
    """The work has reached a limit."""

    partial: Any = None
    """The `Circuit` so far, from which `compile` goes on; None if reading was stopped."""
    answer: Result | None = None
    """What there is of the answer, such as the `low` and `high` of a count."""


class NnfcWarning(UserWarning):
    """Something is probably not what was meant."""


def tell(messages: list[tuple[bool, str]]) -> None:
    """Warns from the first line outside this package. A note goes to the logger `nnfc`."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for is_warning, text in messages:
        if is_warning:
            warnings.warn(text, NnfcWarning, stacklevel=level)
        else:
            logging.getLogger("nnfc").info("%s", text)
