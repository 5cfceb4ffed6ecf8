"""The shapes in which variables, values and numbers are given."""

import os
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

Key: TypeAlias = str | int
"""The name of a variable, `color=red` for a value of a choice, or a DIMACS number."""
Model: TypeAlias = dict[Key, bool | str]
Amount: TypeAlias = int | float | Fraction | Decimal
Path: TypeAlias = str | os.PathLike[str]
