"""A fault tree: the probability of its top event, and its minimal cut sets."""

import math

import nnfc

FAILURE = {"grid": 0.01, "diesel": 0.05, "valve": 0.0001, "pump1": 0.02, "pump2": 0.02, "pump3": 0.02}
grid, diesel, valve, *pumps = nnfc.bools(FAILURE)
no_cooling = valve | grid & diesel | nnfc.at_least(2, pumps)

probability = no_cooling.weighted(FAILURE).count()
print(f"the top event has probability {probability:.6f}")

# A minimal cut set is a minimal set of failures that explains the top event.
cut_sets = no_cooling.diagnose(components=FAILURE, minimal="subset", priors=FAILURE).diagnoses
for cut_set in cut_sets:
    print(f"  {math.prod(FAILURE[name] for name in cut_set):.6f}", *cut_set)

two_pumps = 3 * 0.02**2 * 0.98 + 0.02**3
assert math.isclose(probability, 1 - (1 - 0.0001) * (1 - 0.01 * 0.05) * (1 - two_pumps))
assert len(cut_sets) == 5 and cut_sets[0] == ["grid", "diesel"]
