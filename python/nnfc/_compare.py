"""Several lists of passes on several files."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ._results import Result
from ._settings import Settings, call
from ._types import Path

if TYPE_CHECKING:
    from typing_extensions import Unpack


def compare(
    files: Iterable[Path],
    passes: Iterable[str],
    *,
    plot: Path | None = None,
    **settings: "Unpack[Settings]",
) -> list[Result]:
    """Runs each list of `passes` on each file, with the limits afresh, and draws them into `plot`.

    Each row has `file`, `passes`, `status`, `seconds`, `nodes` and `edges`, and is true if it is done.
    """
    if isinstance(files, str) or isinstance(passes, str):
        raise TypeError("expected a list of files and a list of pipelines, not one text")
    rows = json.loads(call(settings).compare(list(files), list(passes), plot))["rows"]
    return [Result(row["status"] == "done", **row) for row in rows]
