"""The other side of each race, as functions for `harness.run.peer`.

A package is imported only when its peer runs, so a benchmark needs none but those of its own peers.
"""
