"""Diagnosis with PySAT: RC2 by cardinality, and LBX by subset."""

import csv
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from ..harness.run import Start

GATE = re.compile(r"^\s*([^\s#=]+)\s*=\s*(\w+)\s*\((.*)\)", re.MULTILINE)


def gate_clauses(kind: str, output: int, inputs: list[int]) -> Iterator[list[int]]:
    if kind in ("NAND", "NOR", "XNOR", "NOT"):
        output = -output
    if kind in ("XOR", "XNOR"):
        for signs in itertools.product((1, -1), repeat=len(inputs)):
            odd = signs.count(-1) % 2
            yield [s * x for s, x in zip(signs, inputs)] + [output if odd else -output]
        return
    if kind in ("OR", "NOR"):
        output, inputs = -output, [-x for x in inputs]
    yield from ([-output, x] for x in inputs)
    yield [output] + [-x for x in inputs]


def diagnoses(start: Start, netlist: Path, table: Path, minimal: str) -> int:
    """Lists them in the usual encoding: the gates once per observation, a soft unit per gate."""
    from pysat.examples.lbx import LBX
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF, IDPool

    start()
    found = GATE.findall(netlist.read_text())
    gates = [(y, kind.upper(), xs.replace(" ", "").split(",")) for y, kind, xs in found]
    gates = [gate for gate in gates if gate[1] != "DFF"]
    pool, formula = IDPool(start_from=len(gates) + 1), WCNF()
    for copy, row in enumerate(csv.DictReader(table.read_text().splitlines())):
        for faulty, (output, kind, inputs) in enumerate(gates, 1):
            wires = [pool.id((copy, name)) for name in inputs]
            for clause in gate_clauses(kind, pool.id((copy, output)), wires):
                formula.append([*clause, faulty])
        for name, value in row.items():
            if value:
                formula.append([pool.id((copy, name)) * (1 if value == "1" else -1)])
    for faulty in range(1, len(gates) + 1):
        formula.append([-faulty], weight=1)

    count = 0
    if minimal == "subset":
        lbx = LBX(formula, use_cld=True)
        for diagnosis in lbx.enumerate():
            lbx.block(diagnosis)
            count += 1
    else:
        rc2, least = RC2(formula), None
        for _ in rc2.enumerate(block=-1):
            if least is not None and rc2.cost > least:
                break
            least = rc2.cost
            count += 1
    return count
