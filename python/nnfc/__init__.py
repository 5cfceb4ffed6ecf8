"""A knowledge compiler: compile a Boolean formula once, then ask many questions.

>>> import nnfc
>>> motor, lights, rack = nnfc.bools("motor lights rack")
>>> bike = motor.implies(lights & rack).compile()
>>> bike.count(), bike.backbone(assume={"motor": True})
(5, {'motor': True, 'lights': True, 'rack': True})
"""

from importlib.metadata import version as _version

from ._build import (
    Choice,
    all_of,
    any_of,
    at_least,
    at_most,
    bools,
    choice,
    exactly,
    from_clauses,
    from_sympy,
    parse,
    read,
)
from ._circuit import Circuit
from ._compare import compare
from ._errors import InputError, NnfcWarning, Stopped
from ._results import Node, Report, Result

__version__ = _version("pynnfc")
__all__ = [
    "Choice",
    "Circuit",
    "InputError",
    "NnfcWarning",
    "Node",
    "Report",
    "Result",
    "Stopped",
    "all_of",
    "any_of",
    "at_least",
    "at_most",
    "bools",
    "choice",
    "compare",
    "exactly",
    "from_clauses",
    "from_sympy",
    "parse",
    "read",
]
