#!/usr/bin/env python3
"""Race nnfc's queries against ddnnife on circuits that d4 compiled.

Each side loads the same d4 file and does one task: 500 counts under three assumptions, all
marginals, or 300 samples. nnfc is timed as a whole process that prints its answers, ddnnife from
after its module has loaded. Times are the best of a few runs, and a wrong answer voids the race.

Needs the packages d4solver and ddnnife.
"""

import argparse
import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import ddnnife
import py_d4

COUNTS = 500
SAMPLES = 300
TASKS = ("counts", "marginals", "samples")

Rows = list[list[int]]


@dataclass
class Problem:
    """A CNF, its circuit in d4's format, and the assumptions to count under."""

    clauses: Rows
    variables: int
    circuit: Path
    assumptions: Rows


def prepare(cnf: Path, folder: Path) -> Problem:
    """Compile `cnf` with d4 and draw the assumptions."""
    lines = [line.split() for line in cnf.read_text(errors="replace").splitlines()]
    variables = next(int(words[2]) for words in lines if words[:1] == ["p"])
    clauses: Rows = [[]]
    for words in lines:
        if words and words[0] not in ("c", "p"):
            for lit in map(int, words):
                if lit:
                    clauses[-1].append(lit)
                else:
                    clauses.append([])
    circuit = folder / f"{cnf.stem}.nnf"
    # This runs in a process of its own, and d4 prints statistics.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    circuit.write_text(py_d4.Solver(str(cnf)).compile().getNNFString())
    rng = random.Random(1)
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(COUNTS))
    assumptions = [[rng.choice((var, -var)) for var in triple] for triple in triples]
    return Problem([clause for clause in clauses if clause], variables, circuit, assumptions)


def run_ddnnife(problem: Problem, task: str) -> tuple[float, Rows]:
    """The seconds that ddnnife takes, and its answers."""
    start = time.perf_counter()
    circuit = ddnnife.Ddnnf.from_file(str(problem.circuit), problem.variables).as_mut()
    if task == "counts":
        rows = [[circuit.count(lits)] for lits in problem.assumptions]
    elif task == "marginals":
        everything = list(range(1, problem.variables + 1))
        rows = [[count] for count in circuit.count_multiple([], everything)]
    else:
        rows = circuit.random([], SAMPLES, 1)
    return time.perf_counter() - start, [[int(number) for number in row] for row in rows]


def run_nnfc(nnfc: Path, problem: Problem, task: str) -> tuple[float, Rows]:
    """The seconds that nnfc takes, and its answers."""
    script = problem.circuit.with_suffix(".txt")
    lists = (",".join(map(str, lits)) for lits in problem.assumptions)
    script.write_text("".join(f"count --assume {lits}\n" for lits in lists))
    arguments = {
        "counts": ["--script", str(script)],
        "marginals": ["marginals"],
        "samples": ["sample", "-n", str(SAMPLES)],
    }[task]
    command = [
        str(nnfc.resolve()),
        *arguments,
        str(problem.circuit),
        "--vars",
        str(problem.variables),
    ]
    with tempfile.TemporaryFile("w+") as answers:
        start = time.perf_counter()
        subprocess.run(command, stdout=answers, check=True)
        seconds = time.perf_counter() - start
        answers.seek(0)
        first = 1 if task == "marginals" else 0
        return seconds, [[int(word) for word in line.split()[first:]] for line in answers]


def are_samples(problem: Problem, rows: Rows) -> bool:
    """Whether `rows` are as many whole models as were asked for."""
    return len(rows) == SAMPLES and all(
        len(model) == problem.variables and not any(map(model.isdisjoint, problem.clauses))
        for model in map(set, rows)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("nnfc", type=Path, help="the binary")
    parser.add_argument("cnfs", type=Path, nargs="+", help="DIMACS files")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    print("| File | Task | nnfc (s) | ddnnife (s) | Ratio |\n|---|---|--:|--:|--:|")
    # A fresh process for each of ddnnife's runs, as nnfc has.
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for cnf in arguments.cnfs:
            problem = pool.submit(prepare, cnf, Path(folder)).result()
            for task in TASKS:
                runs = range(arguments.runs)
                own, answers = min(run_nnfc(arguments.nnfc, problem, task) for _ in runs)
                peer, wanted = min(pool.submit(run_ddnnife, problem, task).result() for _ in runs)
                if not (are_samples(problem, answers) if task == "samples" else answers == wanted):
                    sys.exit(f"{cnf}: wrong {task}")
                print(f"| {cnf.stem} | {task} | {own:.3f} | {peer:.3f} | {own / peer:.2f} |")


if __name__ == "__main__":
    main()
