from pathlib import Path

import pytest

import nnfc

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def board():
    """Stones on a board of this side, no two next to each other: OEIS A006506."""

    def make(side):
        pairs = [(i, i + 1) for i in range(side * side) if (i + 1) % side]
        pairs += [(i, i + side) for i in range(side * side - side)]
        return nnfc.from_clauses([-a - 1, -b - 1] for a, b in pairs)

    return make


def stop_of(work, *arguments, cause=None, **keywords):
    """The `Stopped` that a call has to raise, for this cause."""
    with pytest.raises(nnfc.Stopped, match=cause) as caught:
        work(*arguments, **keywords)
    return caught.value
