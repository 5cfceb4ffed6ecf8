"""Each question, its limits and its errors."""

import doctest
import json
import pickle
import runpy
import signal
import subprocess
import sys
import threading
import time
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path

import numpy
import pytest
from conftest import stop_of

import nnfc

PAGES = [Path("README.md"), Path("docs/python.md"), Path("docs/probabilities.md")]


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_the_manual_shows_what_happens(page, tmp_path, monkeypatch):
    text = page.read_text().replace("```", "")
    (tmp_path / "examples").symlink_to(Path("examples").resolve())
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(text, {}, str(page), str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("example", ["configurator", "bayes", "fault_tree", "semantic_loss"])
def test_the_examples_pass_their_own_checks(example, capsys):
    runpy.run_path(f"python/examples/{example}.py", run_name="__main__")
    assert capsys.readouterr().out


def command(*words):
    done = subprocess.run([sys.executable, "-m", "nnfc", *words], capture_output=True, check=False)
    return done.returncode, json.loads(done.stdout)


def test_results_have_the_fields_of_the_command():
    camper, adder = "examples/camper.uvl", "examples/adder.bench"
    for result, words in [
        (nnfc.read(camper).analyze(), ["analyze", camper]),
        (nnfc.read(camper).explain({"Sauna": True}), ["explain", camper, "--assume", "Sauna"]),
        (nnfc.read(camper).diff(nnfc.read(adder)), ["diff", camper, adder]),
        (nnfc.read(camper).estimate(), ["estimate", camper]),
        (nnfc.read(camper).mcard(), ["mcard", camper]),
        (nnfc.read(camper).check(), ["check", camper]),
        (nnfc.read(camper).cover(), ["cover", camper]),
        (nnfc.read(camper).pieces(limit=1), ["pieces", camper, "--limit", "1"]),
        (nnfc.read(camper).prove("Engine"), ["prove", camper, "--goal", "Engine"]),
        (nnfc.read(camper).entails("Solar"), ["entails", camper, "--goal", "Solar"]),
    ]:
        status, fields = command(*words, "--json")
        assert (vars(result).keys(), bool(result)) == (fields.keys(), status == 0), words
        assert pickle.loads(pickle.dumps(result)) == result


def test_diagnosis():
    adder, seen = nnfc.read("examples/adder.bench"), {"a": 1, "b": 0, "c": 1, "sum": 1, "carry": 0}
    assert adder.diagnose(seen).diagnoses == [["ab_odd"]]
    assert adder.diagnose(seen, minimal="subset", count=True).count == 3
    assert adder.diagnose(seen, test=["odd", "sum"]).smaller == ["ab_odd"]
    assert not adder.diagnose(seen, test=[])


def test_numbers_are_exact_or_an_error():
    assert nnfc.from_clauses([], variables=20_000).count() == 2**20_000
    assert nnfc.from_clauses([], variables=20_000).estimate().estimate == 2**20_000
    rare = nnfc.all_of(nnfc.bools(f"x{i}" for i in range(400)))
    rare = rare.weighted(dict.fromkeys(rare.variables, 0.1))
    assert rare.count(exact=True) == Fraction(1, 10**400)
    with pytest.raises(OverflowError, match="exact=True"):
        rare.count()


def test_draws_repeat_only_for_a_seed(board):
    circuit = board(7)
    # There are 10^9 boards, so two samples of five are never the same by chance.
    assert circuit.sample(5) != circuit.sample(5)
    assert circuit.sample(5, seed=0) == circuit.sample(5, seed=0) == board(7).sample(5, seed=0)
    estimates = [board(24).estimate(rounds=1, seed=seed).log10 for seed in (None, None, None, 1, 1)]
    assert len(set(estimates[:3])) > 1 and estimates[3] == estimates[4]


def test_a_first_count_builds_no_circuit(board):
    circuit = board(6)

    def is_compiled():
        return "decomposable" in circuit._formula.compiled_so_far().properties()

    assert circuit.count() == circuit.count(exact=True) == 5598861 and not is_compiled()
    assert circuit.count([1]) + circuit.count([-1]) == 5598861 and is_compiled()
    assert board(30).count([-square for square in range(7, 901)]) == 21


def test_answers_have_the_keys_of_the_variables():
    old, new = nnfc.from_clauses([[1], [-2]]), nnfc.from_clauses([[1], [2, 3]])
    assert (old.analyze().core, old.analyze().dead, old.diff(new).added) == ([1], [2], [3])
    assert nnfc.parse('"1" & -"2"').analyze().core == ["1"]


def test_amounts_travel_exactly():
    tiny = Fraction(1, 3**20_000)
    circuit = nnfc.parse("a & -b").weighted({"a": (-tiny, 1), "b": numpy.float32(0.1)})
    assert circuit.count(exact=True) == -tiny * Fraction(9, 10)
    costs = {"a": Decimal("0.1"), "-b": 0.2, "b": numpy.int64(7)}
    assert circuit.best(costs=costs, exact=True).value == Fraction(3, 10)
    with pytest.raises(nnfc.InputError, match="nan is not a finite number"):
        circuit.weighted({"a": float("nan")})


def test_a_weighted_circuit_keeps_its_rules():
    rules = nnfc.parse("a => b\nb => c").weighted({"a": 0.5}).explain("a,-b").rules
    assert [rule.line for rule in rules] == [1]


def test_errors_and_warnings(tmp_path):
    with pytest.raises(ValueError) as caught:
        nnfc.parse("a &\nb & & c")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == ("formula", 2, 5)
    with pytest.raises(nnfc.InputError, match="did you mean `motor`"):
        nnfc.read("examples/bike.prop").count({"moter": True})
    (tmp_path / "f.cnf").write_text("p cnf 1 2\n1 0\n")
    with pytest.warns(nnfc.NnfcWarning, match="declares 2 clauses") as warned:
        nnfc.read(tmp_path / "f.cnf")
    assert warned[0].filename == __file__


def test_a_stop_keeps_the_work(board, capfd):
    stop = stop_of(board(6).run, "tseitin,ftab(budget=20)")
    partial = pickle.loads(pickle.dumps(stop)).partial
    assert "partial" in partial.properties and partial.compile().count() == 5598861
    partial = board(40)
    for keeps_work in [False, True]:
        stop = stop_of(partial.count, time_limit=0.5, cause="time")
        partial = stop.partial
        assert ("partial" in partial.properties) == keeps_work
        assert stop.answer.low < 10**285 < stop.answer.high
    assert capfd.readouterr() == ("", "")
    stop_of(board(40).compile, time_limit=0.5, progress=True)
    assert "ftab [" in capfd.readouterr().err


def test_ctrl_c_ends_work_that_would_never_end(board):
    # A process that was started in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer only gets to run if the work has let go of the interpreter.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        board(40).compile()


def test_models_are_lazy(board):
    circuit, before = board(40), len(list(Path("/proc/self/task").glob("*")))
    models = circuit.models()
    assert len({tuple(model.values()) for model in islice(models, 3)}) == 3
    assert circuit.sat()
    del models
    while len(list(Path("/proc/self/task").glob("*"))) > before:
        time.sleep(0.01)


def test_notebooks_get_pictures():
    bike = nnfc.read("examples/bike.prop")
    assert "<svg" in bike.compile()._repr_svg_()
    report = bike.report(passes="tseitin,ftab,smooth")
    assert "smooth" in report.html and report._repr_html_().startswith("<iframe")
