"""Posteriors in a Bayesian network, checked against pgmpy.

Each row of a table gets a coin of its own, and a variable equals the coin of the row that its
parents choose. The weighted count under some evidence is then the probability of that evidence.
"""

import itertools
import math

from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork

import nnfc

# Each variable's parents, and its chance of being true for their values from all false upwards.
NETWORK: dict[str, tuple[list[str], list[float]]] = {
    "frost": ([], [0.2]),
    "old_battery": ([], [0.3]),
    "no_fuel": ([], [0.05]),
    "flat": (["frost", "old_battery"], [0.01, 0.1, 0.05, 0.6]),
    "dim_lights": (["flat"], [0.02, 0.9]),
    "no_start": (["flat", "no_fuel"], [0.01, 0.99, 0.95, 1.0]),
}

variable = dict(zip(NETWORK, nnfc.bools(NETWORK)))
rules, chances = [], {}
for name, (parents, table) in NETWORK.items():
    for row, values in enumerate(itertools.product([False, True], repeat=len(parents))):
        [coin] = nnfc.bools(f"{name}_{row}")
        chances[f"{name}_{row}"] = table[row]
        applies = nnfc.all_of(variable[it].iff(value) for it, value in zip(parents, values))
        rules.append(applies.implies(variable[name].iff(coin)))
network = nnfc.all_of(rules).weighted(chances).compile()

reference = DiscreteBayesianNetwork((it, name) for name in NETWORK for it in NETWORK[name][0])
for name, (parents, table) in NETWORK.items():
    rows = [[1 - chance for chance in table], table]
    reference.add_cpds(TabularCPD(name, 2, rows, parents, [2] * len(parents)))

for evidence in [{"no_start": True}, {"no_start": True, "dim_lights": False}]:
    print(f"given {evidence}, whose probability is {network.count(evidence):.4f}:")
    unknown = [name for name in NETWORK if name not in evidence]
    for key, posterior in network.marginals(evidence, probability=True, only=unknown).items():
        print(f"  {key}: {posterior:.4f}")
        states = {name: int(value) for name, value in evidence.items()}
        expected = VariableElimination(reference).query([key], states, show_progress=False)
        assert math.isclose(posterior, expected.values[1])
