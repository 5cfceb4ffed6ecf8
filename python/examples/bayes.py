"""Posteriors in a Bayesian network, checked against pgmpy."""

import math
from pathlib import Path

from pgmpy.inference import VariableElimination
from pgmpy.readwrite import XMLBIFReader

import nnfc

NETWORK = """<BIF VERSION="0.3"><NETWORK><NAME>fever</NAME>
<VARIABLE TYPE="nature"><NAME>flu</NAME><OUTCOME>yes</OUTCOME><OUTCOME>no</OUTCOME></VARIABLE>
<VARIABLE TYPE="nature"><NAME>fever</NAME><OUTCOME>high</OUTCOME><OUTCOME>none</OUTCOME></VARIABLE>
<DEFINITION><FOR>flu</FOR><TABLE>0.05 0.95</TABLE></DEFINITION>
<DEFINITION><FOR>fever</FOR><GIVEN>flu</GIVEN><TABLE>0.8 0.2 0.02 0.98</TABLE></DEFINITION>
</NETWORK></BIF>"""

flu = nnfc.parse(NETWORK, "xmlbif").marginals(evidence={"fever": "high"}, probability=True)["flu=yes"]
print(f"with a high fever, flu has the probability {flu:.4f}")
reference = VariableElimination(XMLBIFReader(string=NETWORK).get_model())
assert math.isclose(flu, reference.query(["flu"], {"fever": "high"}, show_progress=False).values[0])

car = nnfc.read(Path(__file__).parents[2] / "examples" / "car.bif")
for evidence in [{"starts": "no"}, {"starts": "no", "lights": "bright"}]:
    print(f"given {evidence}, whose probability is {car.count(evidence=evidence):.4f}:")
    posteriors = car.marginals(evidence=evidence, probability=True, only=["battery", "tank"])
    for state, posterior in posteriors.items():
        print(f"  {state}: {posterior:.4f}")
