"""Log-probabilities against sums over the models, and their gradients against differences."""

import random

import numpy
import pytest
from test_values import random_formula

import nnfc


def by_models(circuit, row):
    p = dict(zip(circuit.variables, row))

    def chance(key, value):
        return p[f"{key}={value}"] if isinstance(value, str) else p[key] if value else 1 - p[key]

    return sum(numpy.prod([chance(*item) for item in model.items()]) for model in circuit.models())


@pytest.mark.parametrize("seed", range(40))
def test_values_and_gradients(seed):
    circuit = random_formula(random.Random(seed), 3)[0] & nnfc.parse("var spare")
    rng = numpy.random.default_rng(seed)
    p = rng.uniform(0.05, 0.95, (11, len(circuit.variables)))
    p[:4] = numpy.where(rng.random(p[:4].shape) < 0.4, p[:4].round(), p[:4])
    choice = [at for at, key in enumerate(circuit.variables) if key.startswith("color=")]
    if choice:
        p[:, choice] = rng.dirichlet([1, 1, 1], len(p))
        p[0, choice] = [0, 1, 0]
    logs, gradient = circuit.log_probability(p, gradient=True)
    assert numpy.array_equal(logs, circuit.log_probability(p))
    for row, log, slopes in zip(p, logs, gradient):
        value = by_models(circuit, row)
        assert numpy.exp(log) == pytest.approx(value)
        if value == 0:
            assert log == -numpy.inf and numpy.isnan(slopes).all()
            continue
        # The probability is linear in each entry, so a step of any size gives its derivative.
        steps = numpy.diag(numpy.where(row < 0.5, 0.25, -0.25))
        differences = [(by_models(circuit, row + step) - value) / step.sum() for step in steps]
        assert slopes == pytest.approx(numpy.array(differences) / value, abs=1e-8)


def test_nothing_underflows():
    circuit = nnfc.all_of(nnfc.bools(f"x{i}" for i in range(1000)))
    log, gradient = circuit.log_probability(numpy.full(1000, 1e-200), gradient=True)
    assert log == pytest.approx(1000 * numpy.log(1e-200)) and gradient == pytest.approx(1e200)


def test_wrong_arrays_are_refused():
    circuit = nnfc.parse("a | b")
    with pytest.raises(nnfc.InputError, match="3 columns"):
        circuit.log_probability(numpy.zeros((2, 3)))
    with pytest.raises(nnfc.InputError, match="row 1, `b`: NaN"):
        circuit.log_probability([[0, 1], [0, numpy.nan]])


def test_the_columns_of_a_choice_have_to_be_a_distribution():
    circuit = nnfc.parse("a") & (nnfc.choice("c", "x y z") != "y")
    for wrong in [[0.5, 0.5, 0.5], [0.2, 0.3, 0.49], [0, 0, 0]]:
        with pytest.raises(nnfc.InputError, match="row 1: .* `c` add up to"):
            circuit.log_probability([[0.5, 0.2, 0.3, 0.5], [0.5, *wrong]])
    rounded = numpy.float32([0.5, 1 / 3, 1 / 3, 1 / 3])
    assert numpy.exp(circuit.log_probability(rounded)) == pytest.approx(1 / 3)


def test_any_layout_of_an_array_will_do():
    p = numpy.array([[0.5, 0.25], [0.1, 1.0]])
    unaligned = numpy.frombuffer(b"." + p.tobytes(), offset=1).reshape(p.shape)
    assert not unaligned.flags.aligned
    for same in [unaligned, p.astype(">f8"), numpy.asfortranarray(p), p.repeat(2, 1)[:, ::2]]:
        assert numpy.exp(nnfc.parse("a & b").log_probability(same)) == pytest.approx([0.125, 0.1])
