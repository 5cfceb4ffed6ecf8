"""Repeats the experiment in chapter 7 of Obermaier, "Partielle Wissenskompilation".

All inputs of a netlist are 1, its state is unknown, and its outputs are such that the healthy
netlist cannot give them. For each way of steering the plain calculus, the table has the mean
number of the branch that gives the first minimal diagnosis, and the share of runs that find one.
NETLISTS holds s27, s208.1, s298 and s349 as `.bench`; the defaults are tried on all its netlists.
"""

import itertools
import json
import random
import re
import statistics
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..harness import run
from ..harness.table import Table, note

PLAIN = "target=dnnf,heuristic=frequency,components=off,cache=off,learn=off"
"""Preprocessing stays on, since it holds the Isol rules of integrated projection."""
STEERINGS = list(itertools.product(("polarity", "init", "hinit"), ("health", "observation")))
OUTPUTS = {"s27": False, "s208.1": False, "s298": True, "s349": False}
"""The value that the thesis observes at every output."""


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("nnfc", help="the binary")
    parser.add_argument("netlists", type=Path, metavar="NETLISTS")
    parser.add_argument("--runs", type=int, default=20, metavar="N", help="seeds a cell")
    parser.add_argument("--limit", type=float, default=0.25, metavar="S", help="seconds a run")


def signals(netlist: Path, kind: str) -> list[str]:
    return re.findall(rf"^{kind}\((.*)\)", netlist.read_text(), re.MULTILINE)


def flip_flops(netlist: Path) -> list[str]:
    return re.findall(r"^(\S+) = DFF", netlist.read_text(), re.MULTILINE)


def literal(name: str, value: bool) -> str:
    return name if value else f"-{name}"


def first_diagnosis(nnfc: str, netlist: Path, observed: str, *flags: object) -> run.Run[str]:
    return run.process(nnfc, "diagnose", netlist, "--observe", observed, "--limit", 1, *flags)


def observation(nnfc: str, netlist: Path) -> str:
    """The thesis's observation. Where some state explains it, as the thesis's own encoding of
    flip-flops may not have allowed, a state that does not is observed too."""
    outputs = [literal(name, OUTPUTS[netlist.stem]) for name in signals(netlist, "OUTPUT")]
    states = ([literal(name, value) for name in flip_flops(netlist)] for value in (True, False))
    for state in [], *states:
        observed = ",".join(signals(netlist, "INPUT") + outputs + state)
        if first_diagnosis(nnfc, netlist, observed).answer != "none\n":
            return observed
    sys.exit(f"{netlist}: the observation needs no fault")


def first_branches(options: Namespace, netlist: Path, observed: str, settings: str) -> str:
    flags = ["--minimal", "subset", "--passes", f"tseitin,ftab({settings})", "--json"]
    flags += ["--time-limit", options.limit]
    branches: list[int] = []
    for seed in range(options.runs):
        answer = first_diagnosis(options.nnfc, netlist, observed, *flags, "--seed", seed).answer
        branches += json.loads(answer)["branches"] if answer else []
    mean = f"{statistics.mean(branches):.1f}" if branches else "-"
    return f"{mean} ({len(branches) / options.runs:.0%})"


def steerings(options: Namespace) -> None:
    netlists = [options.netlists / f"{name}.bench" for name in OUTPUTS]
    cases = [(netlist, observation(options.nnfc, netlist)) for netlist in netlists]
    table = Table("Steering, initial", *(name.rjust(14) for name in OUTPUTS))
    table.row("none", *(first_branches(options, *case, PLAIN) for case in cases))
    for steer, initial in STEERINGS:
        cells = []
        for netlist, observed in cases:
            literals = "-ab_*" if initial == "health" else observed
            settings = f"{PLAIN},initial=[{literals}],steer={steer}"
            cells.append(first_branches(options, netlist, observed, settings))
        table.row(f"{steer}, {initial}", *cells)
    for netlist, observed in cases:
        note(f"{netlist.stem}: {observed}")


def projection(options: Namespace) -> None:
    """The branches of s27 with its inner wires hidden, and with them visible."""
    nnfc, netlist = options.nnfc, options.netlists / "s27.bench"
    hidden = run.process(nnfc, netlist, "--faults", "--passes", "none", "--emit", "cnf").answer
    visible = re.sub(r"^c p show.*\n", "", hidden, flags=re.MULTILINE)
    command = [nnfc, "pieces", "--passes", f"ftab({PLAIN})", "--seed"]
    for name, text in ("with", hidden), ("without", visible):
        runs = (run.process(*command, seed, stdin=text) for seed in range(options.runs))
        branches = statistics.mean(it.answer.count("\n") for it in runs)
        note(f"s27 {name} integrated projection has {branches:.1f} branches.")


def faulty_observation(nnfc: str, netlist: Path, rng: random.Random) -> str:
    """Random inputs and state, and up to three wrong outputs."""
    free = signals(netlist, "INPUT") + flip_flops(netlist)
    values = ",".join(literal(name, rng.choice((True, False))) for name in free)
    model = run.process(nnfc, "sat", netlist, "--assume", values).answer.split()
    outputs = [name for name in signals(netlist, "OUTPUT") if name not in free]
    wrong = rng.sample(outputs, min(len(outputs), 3))
    return ",".join([values, *(literal(it, (it in model) != (it in wrong)) for it in outputs)])


def defaults(options: Namespace) -> None:
    """A first diagnosis of every netlist in both senses, without any steering."""
    table = Table("Netlist, by default", "Runs", "Diagnosed", "Slowest (s)")
    for netlist in sorted(options.netlists.glob("*.bench")):
        runs = []
        for seed in range(options.runs):
            observed = faulty_observation(options.nnfc, netlist, random.Random(seed))
            for minimal in "cardinality", "subset":
                flags = ["--minimal", minimal, "--time-limit", 20]
                runs.append(first_diagnosis(options.nnfc, netlist, observed, *flags))
        found = sum(it.answer.startswith("ab_") for it in runs)
        table.row(netlist.stem, len(runs), found, max(it.seconds for it in runs))


def main(options: Namespace) -> None:
    steerings(options)
    projection(options)
    defaults(options)
