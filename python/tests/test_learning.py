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
        differences = (numpy.exp(circuit.log_probability(row + steps)) - value) / steps.diagonal()
        assert slopes == pytest.approx(differences / value, abs=1e-8)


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
