"""Model counters and compilers: d4, Ganak, tididi and ApproxMC."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from ..harness.files import read_cnf
from ..harness.run import Start


def as_decimal(count: Fraction | float) -> Decimal:
    if isinstance(count, Fraction):
        return Decimal(count.numerator) / count.denominator
    return Decimal(count)


def d4(start: Start, path: Path) -> Decimal:
    import py_d4

    start()
    solver = py_d4.Solver(str(path))
    return as_decimal(solver.compile().count([]))


def d4_write(start: Start, path: Path, circuit: Path) -> None:
    import py_d4

    start()
    solver = py_d4.Solver(str(path))
    circuit.write_text(solver.compile().getNNFString())


def ganak(start: Start, path: Path) -> Decimal:
    import pyganak

    start()
    cnf = read_cnf(path)
    counter = pyganak.WeightedCounter() if cnf.weights else pyganak.Counter()
    counter.new_vars(cnf.variables)
    counter.add_clauses(cnf.clauses)
    if cnf.shown is not None:
        counter.set_sampling_set(sorted(cnf.shown))
    for literal, weight in cnf.weights.items():
        counter.set_lit_weight(literal, weight)
    return as_decimal(counter.count())


def tididi(start: Start, path: Path) -> Decimal:
    import tididi_cnf

    start()
    return as_decimal(tididi_cnf.count_file(str(path)).count)


def approxmc(start: Start, path: Path) -> Decimal:
    import pyapproxmc

    start()
    cnf, counter = read_cnf(path), pyapproxmc.Counter()
    # The last clause tells it how many variables there are.
    for clause in [*cnf.clauses, [cnf.variables, -cnf.variables]]:
        counter.add_clause(clause)
    cells, hashes = counter.count(sorted(cnf.shown or range(1, cnf.variables + 1)))
    return Decimal(cells << hashes)
