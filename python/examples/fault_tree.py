"""A fault tree: the probability of its top event, its minimal cut sets, and what matters most."""

import math

import nnfc

FAILURE = {"grid": 0.01, "diesel": 0.05, "valve": 0.0001, "pump1": 0.02, "pump2": 0.02, "pump3": 0.02}
grid, diesel, valve, *pumps = nnfc.bools(FAILURE)
no_cooling = (valve | grid & diesel | nnfc.at_least(2, pumps)).weighted(FAILURE)

probability = no_cooling.count()
print(f"the top event has probability {probability:.6f}")
cut_sets = no_cooling.cutsets(limit=10)
for cut_set in cut_sets:
    print(f"  {cut_set.probability:.6f}", *cut_set.events)
for event, measures in no_cooling.importance().items():
    print(f"if {event} never failed, the risk would be {measures.rrw:.2f} times as small")

two_pumps = 3 * 0.02**2 * 0.98 + 0.02**3
assert math.isclose(probability, 1 - (1 - 0.0001) * (1 - 0.01 * 0.05) * (1 - two_pumps))
assert len(cut_sets) == 5 and set(cut_sets[0].events) == {"grid", "diesel"}
