"""Tools that answer queries on a compiled circuit: ddnnife and python-nnf."""

from pathlib import Path

from ..harness.run import Start

Rows = list[list[int]]


def ddnnife_counts(start: Start, circuit: Path, variables: int, assumptions: Rows) -> Rows:
    from ddnnife import Ddnnf

    start()
    loaded = Ddnnf.from_file(str(circuit), variables).as_mut()
    return [[int(loaded.count(literals))] for literals in assumptions]


def ddnnife_marginals(start: Start, circuit: Path, variables: int) -> Rows:
    from ddnnife import Ddnnf

    start()
    loaded = Ddnnf.from_file(str(circuit), variables).as_mut()
    return [[int(count)] for count in loaded.count_multiple([], list(range(1, variables + 1)))]


def ddnnife_samples(start: Start, circuit: Path, variables: int, samples: int) -> Rows:
    from ddnnife import Ddnnf

    start()
    return list(Ddnnf.from_file(str(circuit), variables).as_mut().random([], samples, 1))


def ddnnife_pairwise_rows(start: Start, circuit: Path) -> int:
    from ddnnife import Ddnnf

    start()
    suite = Ddnnf.from_file(str(circuit), None).sample_t_wise(2)[0]
    return len(suite.complete_configs) + len(suite.partial_configs)


def python_nnf_count(start: Start, circuit: Path) -> int:
    from nnf import dsharp

    start()
    loaded = dsharp.loads(circuit.read_text())
    loaded.mark_deterministic()
    return int(loaded.model_count())
