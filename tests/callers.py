"""Runs programs that call dsharp or d4, with links to nnfc in their place.

usage: callers.py NNFC

ProbLog must give the probabilities that it gives with its own dsharp; python-nnf and flamapy
must give known counts. Needs the PyPI packages problog, nnf and flamapy-dnnf.
"""

import math
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nnf
import nnf.dsharp
from flamapy.metamodels.dnnf_metamodel.operations import DDNNFConfigurationsNumber
from flamapy.metamodels.dnnf_metamodel.transformations import FmToDDNNF
from flamapy.metamodels.fm_metamodel.transformations import UVLReader
from problog import get_evaluatable
from problog.errors import InconsistentEvidenceError
from problog.program import PrologString

ALARM = "0.1::b. 0.2::e. 0.9::a :- b. 0.4::a :- e. 0.8::c(1) :- a. 0.7::c(2) :- a."
RING = """0.6::e(1,2). 0.5::e(2,3). 0.7::e(3,1). 0.4::e(3,4). 0.3::e(4,2). 0.2::e(1,4).
    p(X,Y) :- e(X,Y). p(X,Y) :- e(X,Z), p(Z,Y)."""
GOSSIP = """n(1). n(2). n(3). n(4). 0.2::heard(X) :- n(X). 0.3::tells(X,Y) :- n(X), n(Y), X \\= Y.
    knows(X) :- heard(X). knows(X) :- tells(Y,X), knows(Y)."""
DICE = """1/6::d(D,1); 1/6::d(D,2); 1/6::d(D,3); 1/6::d(D,4); 1/6::d(D,5); 1/6::d(D,6).
    sum(S) :- d(a,X), d(b,Y), S is X + Y."""
WEATHER = """0.5::sun(0). 0.8::sun(T) :- T > 0, S is T - 1, sun(S).
    0.3::sun(T) :- T > 0, S is T - 1, \\+ sun(S). 0.9::wet(T) :- \\+ sun(T)."""

PROGRAMS = {
    "disjunction": "0.3::a. 0.4::b. c :- a. c :- b. query(c).",
    "negation": "0.3::a. 0.4::b. c :- a, \\+ b. d :- \\+ c. query(c). query(d). query(\\+ a).",
    "always and never": "0.3::a. 0.4::b. c :- a, b. t :- c. t :- \\+ c. f :- c, \\+ a. "
    "query(t). query(f).",
    "evidence": f"{ALARM} evidence(c(1)). query(b). query(e).",
    "negative evidence": f"{ALARM} evidence(c(1)). evidence(c(2), false). query(b). query(a).",
    "impossible evidence": "0.3::a. 0.4::b. c :- a, b. evidence(c). evidence(a, false). query(b).",
    "cycle": f"{RING} query(p(1,_)).",
    "cycle with evidence": f"{RING} evidence(p(1,1)). evidence(p(4,1), false). query(e(_,_)).",
    "cycle under negation": f"{RING} cut :- \\+ p(1,3), p(2,4). query(cut).",
    "many cycles": f"{GOSSIP} evidence(knows(1)). evidence(knows(2), false). query(knows(_)).",
    "annotated disjunction": f"{DICE} query(sum(_)).",
    "annotated disjunction with evidence": f"{DICE} evidence(sum(9)). query(d(a,_)).",
    "chain": f"{WEATHER} evidence(wet(3)). evidence(wet(7), false). query(sun(5)). query(sun(9)).",
}

FEATURES = """features
    Bike
        mandatory
            Frame
                alternative
                    Road
                    Cargo
        optional
            Motor
            Lights
constraints
    Motor => Lights
"""


@contextmanager
def linked(nnfc: Path) -> Iterator[Path]:
    """Puts links to nnfc first on the PATH, and yields their folder."""
    before = os.environ["PATH"]
    with tempfile.TemporaryDirectory() as folder:
        for name in ("dsharp", "d4"):
            Path(folder, name).symlink_to(nnfc)
        os.environ["PATH"] = folder + os.pathsep + before
        try:
            yield Path(folder)
        finally:
            os.environ["PATH"] = before


def probabilities(program: str) -> dict[str, float]:
    try:
        answers = get_evaluatable("ddnnf").create_from(PrologString(program)).evaluate()
    except InconsistentEvidenceError:
        return {"inconsistent": 1.0}
    return {str(query): probability for query, probability in answers.items()}


def check_problog(nnfc: Path) -> None:
    own = shutil.which("dsharp")
    assert own and Path(own).resolve() != nnfc, "ProbLog's own dsharp is missing"
    for name, program in PROGRAMS.items():
        expected = probabilities(program)
        with linked(nnfc):
            found = probabilities(program)
        assert expected and found.keys() == expected.keys(), (name, found, expected)
        for query, probability in expected.items():
            assert math.isclose(found[query], probability, abs_tol=1e-12), (name, found, expected)
    print(f"ProbLog: {len(PROGRAMS)} programs agree with its own dsharp")


def check_python_nnf() -> None:
    a, b, c = (nnf.Var(name) for name in "abc")
    for clauses, count in [
        ([[a, b], [~a, c]], 4),
        ([[~a]], 1),
        ([[a, ~a]], 2),
        ([[a, b], [~a], [~b]], 0),
    ]:
        sentence = nnf.And(nnf.Or(clause) for clause in clauses)
        for smooth in (False, True):
            circuit = nnf.dsharp.compile(sentence, smooth=smooth, timeout=60)
            assert circuit.equivalent(sentence), clauses
        assert circuit.smooth() and circuit.model_count() == count, clauses
    print("python-nnf: circuits are equivalent, and count right")


def check_flamapy(folder: Path) -> None:
    source = folder / "bike.uvl"
    source.write_text(FEATURES)
    model = FmToDDNNF(UVLReader(str(source)).transform(), compile=True).transform()
    assert DDNNFConfigurationsNumber().execute(model).get_result() == 6
    assert Path(model.nnf_path).read_text().split()[1:3] == ["1", "0"]
    for path in (model.nnf_path, model.dimacs_path):
        Path(path).unlink()
    print("flamapy: compiles, and counts right")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    nnfc = Path(sys.argv[1]).resolve(strict=True)
    check_problog(nnfc)
    with linked(nnfc) as folder:
        check_python_nnf()
        check_flamapy(folder)


if __name__ == "__main__":
    main()
