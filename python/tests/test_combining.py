"""Quantifiers, conditions, rankings and nodes, held to sets of models."""

import inspect
import json
import math
import re
from fractions import Fraction

import pytest

import nnfc

BIKE = "road xor cargo; cargo => rack; motor => lights & rack"


def rows(circuit):
    return {frozenset(model.items()) for model in circuit.models()}


def without(models, name):
    return {frozenset(it for it in model if it[0] != name) for model in models}


@pytest.mark.parametrize("passes", ["none", "tseitin,ftab", "tseitin,ftab(target=obdd)"])
def test_quantifiers_follow_their_definitions(passes):
    odd = 'a, "b*"'
    f = nnfc.parse(BIKE).rename({"rack": odd}).run(passes)
    yes, no = (without({it for it in rows(f) if (odd, v) in it}, odd) for v in (True, False))
    assert rows(f.forget([odd])) == yes | no
    assert rows(f.project([it for it in f.variables if it != odd])) == yes | no
    assert rows(f.forall(nnfc.bools([odd]))) == yes & no
    assert rows(f.condition({odd: False})) == no


def test_choices_and_numbers_are_listed_as_they_are_known():
    color, [a] = nnfc.choice("color", "red green blue"), nnfc.bools("a")
    f = a.implies(color == "red")
    assert f.forget(["color"]).count() == 2
    assert f.rename({"color": "paint"}).count(assume={"paint": "blue"}) == 1
    assert (f.count(assume=[~a, color != "red"]), f.count(assume={a: True})) == (2, 1)
    assert nnfc.from_clauses([[1, 2], [-2, 3]]).condition([2]).count() == 2
    with pytest.raises(TypeError, match="not one literal"):
        f.count(assume=[f])


def test_a_condition_is_a_text_or_a_circuit_and_is_not_remembered():
    bike, (motor, rack, bell) = nnfc.parse(BIKE), nnfc.bools("motor rack bell")
    assert bike.count(where="motor | -rack") == bike.count(where=motor | ~rack) == 4
    assert bike.count() == 8
    assert len(list(bike.models(where="motor | -rack"))) == 4
    assert bike.compile().backbone(where="motor | cargo") == {"rack": True}
    with pytest.raises(nnfc.InputError, match="bell"):
        bike.count(where=motor | bell)


def test_equivalence_gives_a_model_of_one_side():
    a, b = nnfc.bools("a b")
    assert (~(a & b)).equivalent(~a | ~b)
    assert (a | b).equivalent(a ^ b).counter_model == {"a": True, "b": True}


def test_the_best_few_and_the_marginal_maximum():
    f = nnfc.parse("a => b & c").weighted({"a": 0.6, "b": 0.5, "c": 0.5})
    assert [it.value for it in f.best(n=2, exact=True)] == [Fraction(3, 20), Fraction(1, 10)]
    best = f.best(only=["a"], exact=True)
    assert (best.value, best.model) == (Fraction(2, 5), {"a": False})


def test_a_fold_over_the_nodes_counts_and_the_drawing_has_them_all():
    f = nnfc.parse("exactly(3, a, b, c, d, e, f, g, h)").run("tseitin,ftab,smooth")
    values, wanted = [], f.variables.index("b") + 1
    for node in f.nodes():
        assert node.id == len(values)
        below = [values[child] for child in node.children]
        values.append(
            {"and": math.prod(below), "or": sum(below), "literal": node.literal != -wanted}[node.kind]
        )
    assert values[-1] == math.comb(7, 2)
    dot = f.to_dot()
    assert (len(re.findall(r"^\s*n\d+\[", dot, re.MULTILINE)), dot.count(" -> ")) == f.size


def test_a_comparison_and_the_records(tmp_path):
    (file := tmp_path / "bike.prop").write_text(BIKE)
    with pytest.warns(nnfc.NnfcWarning, match="missing"):
        found = nnfc.compare([file, tmp_path / "missing"], ["tseitin,ftab"], plot=tmp_path / "p.svg")
    assert [row.status for row in found] == ["done", "error"]
    assert (found[0].nodes, found[0].edges) == nnfc.read(file).compile().size
    nnfc.read(file).compile(stats_file=tmp_path / "s.json")
    stages = json.loads((tmp_path / "s.json").read_text())["stages"]
    assert [stage["name"] for stage in stages] == ["tseitin", "ftab"]


def test_everything_public_has_a_docstring():
    members = inspect.getmembers(nnfc.Circuit) + [(it, getattr(nnfc, it)) for it in nnfc.__all__]
    assert [name for name, it in members if not name.startswith("_") and not it.__doc__] == []
