import math
import pickle
from decimal import Decimal
from fractions import Fraction

import pytest

import nnfc

# By hand, from the tables: the battery is good with 0.84, and weak with 0.114.
STARTS = Fraction(95, 100) * (Fraction(84, 100) * Fraction(99, 100) + Fraction(114, 1000) * Fraction(6, 10))
CHAIN = "MARKOV 2 2 3 2 1 0 2 0 1 2 1 2 6 1 2 3 4 5 6"


def test_evidence_is_a_dict_or_a_file_and_is_not_remembered(tmp_path):
    car, file = nnfc.read("examples/car.bif"), tmp_path / "seen.txt"
    file.write_text("starts=yes\n")
    assert car.count(evidence={"starts": "yes"}) == pytest.approx(STARTS)
    assert car.count(likelihood={"starts=no": 0}) == pytest.approx(STARTS)
    assert car.count() == 1
    assert car.count(evidence=file, exact=True) == car.count({"starts": "yes"}, exact=True) == STARTS
    assert car.count({"tank": "empty"}, evidence={"starts": "yes"}) == 0


def test_no_answer_shows_the_encoding():
    car = pickle.loads(pickle.dumps(nnfc.read("examples/car.bif").compile()))
    names = {"weather", "battery", "tank", "lights", "starts"}
    assert len(car.variables) == 12 and list(car.marginals()) == car.variables
    assert set(car.best().model) == set(car.sample()[0]) == set(next(car.models())) == names
    assert car.best(evidence={"starts": "no", "lights": "off"}, only=["battery"]).model == {"battery": "flat"}


def test_the_variables_of_uai_go_by_their_numbers():
    field = nnfc.parse(CHAIN, "uai")
    counts = [field.count(it) for it in ({0: 0}, {0: 1}, {1: 0}, {1: 1}, {1: 2}, {"1": "2"})]
    assert counts == [6, 30, 9, 12, 15, 15]
    assert list(field.marginals(only=[1])) == ["1=0", "1=1", "1=2"]


def test_evidence_too_unlikely_for_a_float_is_a_decimal():
    field = nnfc.parse("MARKOV 1 2 2 1 0 1 0 2 1e-200 0 2 3e-200 1", "uai")
    assert field.count() == Decimal("3e-400")


def test_a_fault_tree_takes_the_options_of_the_command():
    power = nnfc.read("examples/cooling.xml", top="no_power", mission_time=100)
    assert power.count() == pytest.approx(0.01 * -math.expm1(-6e-4))
    assert power.importance()["grid"].rrw == math.inf
    tree = nnfc.read("examples/cooling.xml")
    assert tree.count_cutsets() == {1: 1, 2: 4}
    assert tree.cutsets(max_order=1) == [nnfc.Result(events=["valve"], probability=0.0001)]


def test_a_model_may_be_in_several_files(tmp_path):
    gates, events = tmp_path / "gates.xml", tmp_path / "events.xml"
    gates.write_text('<opsa-mef><define-gate name="g"><not><event name="e"/></not></define-gate></opsa-mef>')
    events.write_text('<opsa-mef><define-basic-event name="e"><float value=".25"/></define-basic-event></opsa-mef>')
    assert nnfc.read(gates, with_=events).count() == nnfc.read(gates, with_=[str(events)]).count() == 0.75
