"""Measures nnfc, alone and against other tools. docs/performance.md has the results.

`harness` runs, times, scores and prints. `commands` has a module for each subcommand, and `peers`
the code that drives other tools.
"""
