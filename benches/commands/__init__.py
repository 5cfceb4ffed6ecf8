"""A module for each subcommand.

Its docstring is the help, `arguments` declares the options, and `main` measures and prints.
"""
