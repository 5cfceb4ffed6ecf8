"""The analyses of a FeatureIDE model, as plain loops over PySAT's CaDiCaL.

They keep one incremental solver, skip what an earlier model has settled, and shrink each
explanation from the solver's core.
"""

import itertools
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pysat.solvers import Cadical195

from ..harness.run import Start

Clauses = list[list[int]]
TREE = ("and", "or", "alt", "feature")


def clauses_of(formula: ElementTree.Element, holds: bool, numbers: dict[str, int]) -> Clauses:
    """By distribution, which suits the short rules of feature models."""

    def either(parts: list[Clauses]) -> Clauses:
        return [list(itertools.chain(*choice)) for choice in itertools.product(*parts)]

    def side(at: int, value: bool) -> Clauses:
        return clauses_of(formula[at], value, numbers)

    if formula.tag == "var":
        return [[numbers[formula.text or ""] * (1 if holds else -1)]]
    if formula.tag == "not":
        return side(0, not holds)
    if formula.tag == "eq":
        return either([side(0, False), side(1, holds)]) + either(
            [side(0, True), side(1, not holds)]
        )
    if formula.tag == "imp":
        parts = [side(0, not holds), side(1, holds)]
    elif formula.tag in ("conj", "disj"):
        parts = [side(at, holds) for at in range(len(formula))]
    else:
        raise ValueError(f"the peer does not read `{formula.tag}`")
    return list(itertools.chain(*parts)) if (formula.tag == "conj") == holds else either(parts)


class Model:
    """The same rules as nnfc's, each as clauses."""

    def __init__(self, path: Path) -> None:
        root = ElementTree.parse(path).getroot()
        features = [it for it in root.iterfind("struct//*") if it.tag in TREE]
        self.names = [it.attrib["name"] for it in features]
        self.numbers = {name: at for at, name in enumerate(self.names, 1)}
        self.tree: list[Clauses] = [[[1]]]
        self.optional: list[tuple[int, int]] = []
        for parent, element in enumerate(features, 1):
            children = [it for it in element if it.tag in TREE]
            members = [self.numbers[it.attrib["name"]] for it in children]
            is_group = element.tag in ("or", "alt")
            for child, member in zip(children, members):
                self.tree.append([[-member, parent]])
                if not is_group and child.get("mandatory") == "true":
                    self.tree.append([[-parent, member]])
                elif not is_group or len(members) > 1:
                    self.optional.append((member, parent))
            if is_group and members:
                self.tree.append([[-parent, *members]])
            if element.tag == "alt":
                self.tree.append([[-a, -b] for a, b in itertools.combinations(members, 2)])
        rules = root.iterfind("constraints/rule")
        formulas = [it for rule in rules for it in rule if it.tag != "description"]
        self.cross = [clauses_of(it, True, self.numbers) for it in formulas]

    def solver(self, fixed: list[Clauses], switched: list[Clauses]) -> tuple[Any, list[int]]:
        """A solver, and the literal that switches on each of the `switched` rules."""
        solver = Cadical195(bootstrap_with=itertools.chain(*fixed))
        switches = [len(self.names) + at for at in range(1, len(switched) + 1)]
        for switch, rule in zip(switches, switched):
            for clause in rule:
                solver.add_clause([-switch, *clause])
        return solver, switches


def analyze(start: Start, path: Path) -> dict[str, Any]:
    start()
    model = Model(path)
    solver, _ = model.solver(model.tree + model.cross, [])
    features = range(1, len(model.names) + 1)
    solver.solve()
    first = set(solver.get_model())
    # By feature: the models so far that differ from the first in it, as bits.
    flips, found = dict.fromkeys(features, 0), itertools.count()

    def possible(*lits: int) -> bool:
        if not solver.solve(lits):
            return False
        bit = 1 << next(found)
        for lit in set(solver.get_model()) - first:
            flips[abs(lit)] |= bit
        return True

    fixed = {it for it in features if not flips[it] and not possible(-it if it in first else it)}
    alike: dict[tuple[bool, int], list[int]] = {}
    for feature in features:
        alike.setdefault((feature in first, flips[feature]), []).append(feature)
    sets, open_sets = [], list(alike.values())
    while open_sets:
        leader, *others = open_sets.pop()
        same, rest = [leader], list[int]()
        for it in others:
            differs = flips[it] != flips[leader] or (
                it not in fixed and (possible(leader, -it) or possible(-leader, it))
            )
            (rest if differs else same).append(it)
        sets += [same] if len(same) > 1 else []
        open_sets += [rest] if rest else []
    dead, leaders = fixed - first, {it: same[0] for same in sets for it in same}
    forced = [a for a, b in model.optional if a not in dead and leaders.get(a, 0) == leaders.get(b)]

    solver, switches = model.solver(model.tree, model.cross)
    redundant = 0
    for at, rule in reversed(list(enumerate(model.cross))):
        others = switches[:at] + switches[at + 1 :]
        if not any(solver.solve(others + [-lit for lit in clause]) for clause in rule):
            redundant += 1
            switches = others

    def named(some: set[int] | list[int]) -> list[str]:
        return [model.names[it - 1] for it in sorted(some)]

    return {
        "core": named(fixed & first),
        "dead": named(dead),
        "false_optional": named(forced),
        "atomic_sets": [named(it) for it in sorted(sets)],
        # How many can go together depends on the order in which they are tried.
        "redundant": redundant > 0,
    }


def explain(start: Start, path: Path, dead: list[str]) -> list[int]:
    """The number of rules in each explanation."""
    start()
    model = Model(path)
    solver, switches = model.solver([], model.tree + model.cross)
    sizes = []
    for feature in map(model.numbers.__getitem__, dead):
        solver.solve([feature, *switches])
        untried, needed = [it for it in solver.get_core() if it != feature], [feature]
        while untried:
            switch = untried.pop()
            if solver.solve(needed + untried):
                needed.append(switch)
            else:
                core = set(solver.get_core())
                untried = [it for it in untried if it in core]
        sizes.append(len(needed) - 1)
    return sizes
