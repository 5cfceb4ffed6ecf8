"""Ordered decision diagrams by CUDD, through the package dd. Each peer gives the log2 of its count."""

import math
import re
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import groupby
from pathlib import Path
from typing import Any

from ..harness.files import read_cnf
from ..harness.run import Start


@dataclass
class Netlist:
    """An ISCAS netlist. A flip-flop is an input, and what it reads is an output."""

    gates: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    outputs: list[str] = field(default_factory=list)

    def walk(self) -> list[str]:
        """The signals that the outputs need, depth first, each after what it reads."""
        done, stack = dict[str, None](), [(name, False) for name in reversed(self.outputs)]
        while stack:
            name, is_ready = stack.pop()
            if is_ready or name not in self.gates:
                done[name] = None
            elif name not in done:
                stack += [(name, True), *((it, False) for it in reversed(self.gates[name][1]))]
        return list(done)

    def order(self) -> list[str]:
        """Its inputs and outputs, in the order of the walk."""
        outputs = set(self.outputs)
        return [name for name in self.walk() if name in outputs or name not in self.gates]


def read_netlist(path: Path) -> Netlist:
    text = re.sub("#.*", "", path.read_text())
    netlist = Netlist(outputs=re.findall(r"OUTPUT\(\s*(\S+?)\s*\)", text))
    for name, kind, reads in re.findall(r"(\S+)\s*=\s*(\w+)\((.*)\)", text):
        inputs = [it.strip() for it in reads.split(",")]
        if kind.upper().startswith("DFF"):
            netlist.outputs.append(inputs[0])
        else:
            netlist.gates[name] = (kind.upper(), inputs)
    return netlist


def manager(start: Start, sifts: bool) -> Any:
    from dd import cudd

    bdd = cudd.BDD(memory_estimate=8 << 30)
    bdd.configure(reordering=sifts)
    start()
    return bdd


def conjoin(bdd: Any, parts: list[Any], variables: int) -> float:
    """As nnfc does it: from the bottom up, and first the parts that begin at one level."""
    whole, levels = bdd.true, [(part.level, part) for part in parts]
    for _, layer in groupby(sorted(levels, key=lambda it: -it[0]), key=lambda it: it[0]):
        whole &= reduce(lambda a, b: a & b, (part for _, part in layer))
    # CUDD counts in doubles.
    return math.log2(bdd.count(whole, variables)) if variables < 1000 else math.nan


def cudd_netlist(start: Start, path: Path, sifts: bool) -> float:
    """The relation between the inputs and the outputs."""
    bdd = manager(start, sifts)
    netlist, signals = read_netlist(path), dict[str, Any]()
    bdd.declare(*(order := netlist.order()))
    for name in netlist.walk():
        if name not in netlist.gates:
            signals[name] = bdd.var(name)
            continue
        kind, inputs = netlist.gates[name]
        operator = "xor" if kind.startswith("X") else "or" if kind.endswith("OR") else "and"
        value = reduce(partial(bdd.apply, operator), (signals[it] for it in inputs))
        signals[name] = ~value if kind.startswith(("N", "XN")) else value
    parts = [bdd.var(name).equiv(signals[name]) for name in dict.fromkeys(netlist.outputs)]
    return conjoin(bdd, parts, len(order))


def cudd_clauses(start: Start, path: Path, sifts: bool) -> float:
    """The clauses of a DIMACS file, beginning in the order of its numbers."""
    bdd = manager(start, sifts)
    cnf = read_cnf(path)
    bdd.declare(*map(str, range(1, cnf.variables + 1)))

    def add(clause: Any, literal: int) -> Any:
        return clause | (bdd.var(str(literal)) if literal > 0 else ~bdd.var(str(-literal)))

    clauses = [reduce(add, sorted(it, key=abs, reverse=True), bdd.false) for it in cnf.clauses]
    return conjoin(bdd, clauses, cnf.variables)
