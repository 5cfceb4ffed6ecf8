"""Learning with a semantic loss (Xu, Zhang, Friedman, Liang and Van den Broeck, 2018).

A linear model with an output for each of four classes sees only two labels of each. For all other
points, it is only told that exactly one output is on, and the loss is minus the log-probability of
that rule.
"""

import numpy
from numpy.typing import NDArray

import nnfc

rule = nnfc.exactly(1, nnfc.bools("north east south west")).compile()

rng = numpy.random.default_rng(0)
classes = numpy.arange(400) % 4
centres = numpy.array([[0, 3], [3, 0], [0, -3], [-3, 0]])
points = numpy.c_[centres[classes] + rng.normal(0, 0.8, (400, 2)), numpy.ones(400)]
labels, LABELLED = numpy.eye(4)[classes], 8


def train(strength: float) -> NDArray[numpy.float64]:
    weights = numpy.zeros((3, 4))
    for _ in range(300):
        p = 1 / (1 + numpy.exp(-points @ weights))
        _, gradient = rule.log_probability(p, gradient=True)
        by_output = -strength * gradient * p * (1 - p) / len(points)
        by_output[:LABELLED] += (p - labels)[:LABELLED] / LABELLED
        weights -= 0.5 * points.T @ by_output
    return numpy.asarray(p)


right = []
for strength in (0.0, 1.0):
    right.append(((train(strength) > 0.5) == labels).all(axis=1).mean())
    print(f"with a semantic loss of strength {strength}, all outputs are right for {right[-1]:.1%}")
assert right[1] > right[0]
