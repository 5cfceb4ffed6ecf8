"""The shapes in which variables, values and numbers are given."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from ._value import Value

Key: TypeAlias = str | int
"""The name of a variable, `color=red` for a value of a choice, or a DIMACS number."""
Model: TypeAlias = dict[Key, bool | str]
Literals: TypeAlias = str | Mapping[Any, bool | str] | Iterable["Key | Value"]
Variables: TypeAlias = str | Iterable["Key | Value"]
Amount: TypeAlias = int | float | Fraction | Decimal
Path: TypeAlias = str | os.PathLike[str]
