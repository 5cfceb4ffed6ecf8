"""Repeats the experiment in chapter 7 of Obermaier, "Partielle Wissenskompilation".

Usage: steering.py NNFC NETLISTS

All inputs of a netlist are 1, its state is unknown, and its outputs are such that the healthy
netlist cannot give them. For each way of steering the plain calculus, the table has the mean
number of the branch that gives the first minimal diagnosis, and the share of runs that find one.
NETLISTS holds s27, s208.1, s298 and s349 as `.bench`; the defaults are tried on all its netlists.
"""

import argparse
import itertools
import json
import random
import re
import statistics
import subprocess
import time
from pathlib import Path

PLAIN = "target=dnnf,heuristic=frequency,components=off,cache=off,learn=off"
"""Preprocessing stays on, since it holds the Isol rules of integrated projection."""
STEERINGS = [("frequency", "")] + [
    (steer, initial)
    for steer in ("polarity", "init", "hinit")
    for initial in ("health", "observation")
]
OUTPUTS = {"s27": False, "s208.1": False, "s298": True, "s349": False}
"""The value that the thesis observes at every output."""


def run(*command: object) -> str:
    """Standard output. Having no answer, or reaching a limit, is no failure."""
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False
    )
    if done.returncode not in (0, 1, 3, 10):
        raise SystemExit(done.stderr)
    return done.stdout


def signals(netlist: Path, kind: str) -> list[str]:
    return re.findall(rf"^{kind}\((.*)\)", netlist.read_text(), re.MULTILINE)


def flip_flops(netlist: Path) -> list[str]:
    return re.findall(r"^(\S+) = DFF", netlist.read_text(), re.MULTILINE)


def observation(nnfc: str, netlist: Path) -> str:
    """The thesis's observation. Where some state explains it, as the thesis's own encoding of
    flip-flops may not have allowed, a state that does not is observed too."""
    sign = "" if OUTPUTS[netlist.stem] else "-"
    lits = signals(netlist, "INPUT") + [
        sign + name for name in signals(netlist, "OUTPUT")
    ]
    for state in (
        [],
        flip_flops(netlist),
        ["-" + name for name in flip_flops(netlist)],
    ):
        observed = ",".join(lits + state)
        if (
            run(nnfc, "diagnose", netlist, "--observe", observed, "--limit", 1)
            != "none\n"
        ):
            return observed
    raise SystemExit(f"{netlist}: the observation needs no fault")


def first_branches(
    args: argparse.Namespace, netlist: Path, observed: str, options: str
) -> str:
    branches: list[int] = []
    for seed in range(args.runs):
        answer = run(
            *(
                args.nnfc,
                "diagnose",
                netlist,
                "--observe",
                observed,
                "--minimal",
                "subset",
            ),
            *("--passes", f"tseitin,ftab({options})", "--limit", 1, "--json"),
            *("--seed", seed, "--time-limit", args.limit),
        )
        branches += json.loads(answer)["branches"] if answer else []
    mean = f"{statistics.mean(branches):.1f}" if branches else "-"
    return f"{mean} ({len(branches) / args.runs:.0%})"


def steering_table(args: argparse.Namespace) -> None:
    netlists = [args.netlists / f"{name}.bench" for name in OUTPUTS]
    observations = [observation(args.nnfc, netlist) for netlist in netlists]
    print("| Steering | Initial |", " | ".join(OUTPUTS), "|")
    print("|---" * (2 + len(OUTPUTS)) + "|")
    for steer, initial in STEERINGS:
        cells = []
        for netlist, observed in zip(netlists, observations):
            lits = "-ab_*" if initial == "health" else observed
            options = f"{PLAIN},initial=[{lits}],steer={steer}" if initial else PLAIN
            cells.append(first_branches(args, netlist, observed, options))
        print(f"| {steer} | {initial} |", " | ".join(cells), "|", flush=True)
    for netlist, observed in zip(netlists, observations):
        print(f"{netlist.stem}: {observed}")


def projection(args: argparse.Namespace) -> None:
    """The branches of s27 with its inner wires hidden, and with them visible."""
    netlist = args.netlists / "s27.bench"
    hidden = run(args.nnfc, netlist, "--faults", "--passes", "none", "--emit", "cnf")
    visible = re.sub(r"^c p show.*\n", "", hidden, flags=re.MULTILINE)
    for name, text in (("with", hidden), ("without", visible)):
        sizes = []
        for seed in range(args.runs):
            command = [
                args.nnfc,
                "pieces",
                "--passes",
                f"ftab({PLAIN})",
                "--seed",
                str(seed),
            ]
            pieces = subprocess.run(
                command, input=text, capture_output=True, text=True, check=True
            )
            sizes.append(pieces.stdout.count("\n"))
        print(
            f"s27 {name} integrated projection: {statistics.mean(sizes):.1f} branches"
        )


def defaults(args: argparse.Namespace) -> None:
    """A first diagnosis of every netlist in both senses, for random inputs and state, and up to
    three wrong outputs."""
    netlists = sorted(args.netlists.glob("*.bench"))
    found, slowest = 0, (0.0, "")
    runs = list(
        itertools.product(netlists, range(args.runs), ("cardinality", "subset"))
    )
    for netlist, seed, minimal in runs:
        rng = random.Random(seed)
        free = signals(netlist, "INPUT") + flip_flops(netlist)
        values = ",".join(rng.choice(("", "-")) + name for name in free)
        outputs = [name for name in signals(netlist, "OUTPUT") if name not in free]
        model = run(args.nnfc, "sat", netlist, "--assume", values).split()
        wrong = rng.sample(outputs, min(len(outputs), 3))
        lits = [
            ("" if (name in model) != (name in wrong) else "-") + name
            for name in outputs
        ]
        start = time.perf_counter()
        answer = run(
            *(args.nnfc, "diagnose", netlist, "--observe", ",".join([values, *lits])),
            *("--minimal", minimal, "--limit", 1, "--time-limit", 20),
        )
        slowest = max(slowest, (time.perf_counter() - start, netlist.stem))
        found += answer.startswith("ab_")
    print(
        f"defaults on {len(netlists)} netlists: a diagnosis in {found} of {len(runs)} runs"
    )
    print(f"the slowest took {slowest[0]:.2f} s ({slowest[1]})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nnfc")
    parser.add_argument("netlists", type=Path)
    parser.add_argument("--runs", type=int, default=20, help="seeds a cell")
    parser.add_argument("--limit", type=float, default=0.25, help="seconds a run")
    args = parser.parse_args()
    steering_table(args)
    projection(args)
    defaults(args)


if __name__ == "__main__":
    main()
