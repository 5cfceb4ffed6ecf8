"""A configurator: after each choice, what is forced, how much is left, and the lowest price."""

import nnfc

camper = nnfc.read("examples/camper.uvl")
chosen: dict[str, bool] = {}

for feature in ["Shower", "Electric", "Gas Stove", "Solar"]:
    wish = chosen | {feature: True}
    if not camper.count(wish):
        print(f"{feature} cannot be had:")
        for rule in camper.explain(wish).rules:
            print(f"  line {rule.line}: {rule.text}")
        continue
    chosen = wish
    forced = camper.backbone(chosen) or {}
    price = camper.best(chosen, costs_from="price").value
    still_open = [name for name in camper.variables if name not in forced]
    print(f"{feature}: {camper.count(chosen)} campers from {price}; still open: {still_open}")

assert list(chosen) == ["Shower", "Electric", "Solar"] and camper.count(chosen) == 1
