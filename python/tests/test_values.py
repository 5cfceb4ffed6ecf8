"""Circuits as values, held to truth tables."""

import ast
import graphlib
import itertools
import operator
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy

import nnfc

NAMES, COLORS = "abcd", ["red", "green", "blue"]
ROWS = [
    {**dict(zip(NAMES, bits)), "color": color}
    for bits in itertools.product([False, True], repeat=len(NAMES))
    for color in COLORS
]


def random_formula(rng, depth):
    """A circuit, and the positions of the rows in which it holds."""
    everything = set(range(len(ROWS)))
    if depth == 0:
        name = rng.choice([*NAMES, "color", "hidden"])
        if name == "hidden":
            text = "hidden h; var k : {x, y}; a | h; b | -h; k = x => c; k = y => d"
            holding = {i for i, row in enumerate(ROWS) if (row["a"] or row["b"]) and (row["c"] or row["d"])}
            return nnfc.parse(text).run("forget(k)"), holding
        value = rng.choice(COLORS) if name == "color" else True
        order = rng.sample(COLORS, 3)
        circuit = nnfc.choice(name, order) == value if name == "color" else nnfc.bools(name)[0]
        return circuit, {i for i, row in enumerate(ROWS) if row[name] == value}
    parts = [random_formula(rng, rng.randrange(depth)) for _ in range(3)]
    (f, x), (g, y), _ = parts
    circuits, k = [circuit for circuit, _ in parts], rng.randrange(4)
    tally = {i: sum(i in rows for _, rows in parts) for i in everything}
    circuit, rows = rng.choice(
        [
            (f & g, x & y),
            (f | g, x | y),
            (f ^ g, x ^ y),
            (f != g, x ^ y),
            (f == g, everything - (x ^ y)),
            (~f, everything - x),
            (f.implies(g), (everything - x) | y),
            (f.iff(g), everything - (x ^ y)),
            (nnfc.at_most(k, circuits), {i for i in everything if tally[i] <= k}),
            (nnfc.at_least(k, circuits), {i for i in everything if tally[i] >= k}),
            (nnfc.exactly(k, circuits), {i for i in everything if tally[i] == k}),
        ]
    )
    return circuit.compile() if rng.random() < 0.2 else circuit, rows


@pytest.mark.parametrize("seed", range(150))
def test_operators_follow_truth_tables(seed):
    circuit, rows = random_formula(random.Random(seed), 3)
    circuit &= nnfc.parse("var a, b, c, d; var color : {red, green, blue}")
    circuit = pickle.loads(pickle.dumps(circuit)).run("verify")
    assert sorted(map(ROWS.index, circuit.models())) == sorted(rows)
    assert circuit.count() == len(rows)
    assert circuit.count({"a": False, "color": "red"}) == sum(
        not ROWS[i]["a"] and ROWS[i]["color"] == "red" for i in rows
    )


def test_numbered_variables_keep_their_numbers():
    cnf = nnfc.from_clauses([[1, -2], [2, 3]], variables=4)
    assert (cnf.variables, cnf.count(), cnf.count([3, -1])) == ([1, 2, 3, 4], 8, 2)
    both = nnfc.bools("x")[0] & nnfc.from_clauses([[-3]]) & cnf
    assert both.backbone() == {1: True, 2: True, 3: False, "x": True}
    assert nnfc.from_clauses([[1, -1], []]).run("verify").count() == 0
    with pytest.raises(nnfc.InputError, match="clause 2: there is no variable 5"):
        nnfc.from_clauses([[1], [5]], variables=4)


def test_names_stay_text():
    names = ["Dark Mode", "a,b", "-x", 'say "hi"', "x*", "3", "a=b", "é\\"]
    circuit = nnfc.any_of(nnfc.bools(names))
    assert circuit.variables == names
    for name in names:
        assert circuit.backbone({other: False for other in names if other != name})[name] is True


def test_every_key_names_its_own_variable():
    circuit = nnfc.parse('var x : {1, "New York"}; var "x=1", "2"') & nnfc.from_clauses([], variables=2)
    assert len(set(circuit.variables)) == 6
    for key in circuit.variables:
        assert circuit.marginals({key: False})[key] == 0
        assert circuit.marginals([key])[key] == circuit.count({key: True}) == 16
        assert circuit.weighted({key: (0, 1)}).marginals()[key] == 0
    assert circuit.backbone({"x": "New York", "2": 0.0}) == {"x": "New York", "2": False}
    with pytest.raises(TypeError, match="not as a bool"):
        circuit.count([True, False])
    with pytest.raises(nnfc.InputError, match="true or false"):
        circuit.count({1: 2})


def test_clashes_are_refused():
    with pytest.raises(nnfc.InputError, match="different sets of values"):
        ((nnfc.choice("c", "x y") == "x") & (nnfc.choice("c", "x z") == "x")).count()
    with pytest.raises(nnfc.InputError, match="different weights"):
        (nnfc.parse("weight a 1 2; a") & nnfc.parse("weight a 2 1; a")).count()
    with pytest.raises(TypeError, match="no truth value"):
        bool(nnfc.parse("a"))
    with pytest.raises(TypeError, match="timelimit"):
        nnfc.parse("a").count(timelimit=1)


@pytest.mark.parametrize("other", [1, 0, 1.0, "a", None, [True], nnfc.choice("c", "a b")], ids=repr)
@pytest.mark.parametrize("compare", [operator.eq, operator.ne])
def test_a_comparison_is_a_circuit_or_an_error(compare, other):
    [a] = nnfc.bools("a")
    for pair in [(a, other), (other, a)]:
        with pytest.raises(TypeError):
            compare(*pair)
    assert compare(a, True).backbone() == {"a": compare(True, True)}


def test_what_has_no_meaning_is_refused():
    a, b = nnfc.bools("a b")
    with pytest.raises(TypeError, match="no truth value"):
        bool(nnfc.choice("c", "x y"))
    with pytest.raises(TypeError, match="dict"):
        nnfc.all_of({a: True, b: False})
    with pytest.raises(TypeError, match="integer"):
        nnfc.at_most(5, {a: 2.5, b: 3})
    with pytest.raises(nnfc.InputError, match="64 bits"):
        nnfc.at_most(5, {a: 2**63})


@pytest.mark.parametrize("seed", range(30))
def test_a_dict_gives_weights(seed):
    rng = random.Random(seed)
    terms = [(*random_formula(rng, 1), rng.randint(-4, 9)) for _ in range(4)]
    weights, bound = {circuit: weight for circuit, _, weight in terms}, rng.randint(-2, 10)
    sums = [sum(weight for _, rows, weight in terms if i in rows) for i in range(len(ROWS))]
    every = nnfc.parse("var a, b, c, d; var color : {red, green, blue}")
    for make, holds in [(nnfc.at_most, operator.le), (nnfc.at_least, operator.ge), (nnfc.exactly, operator.eq)]:
        found = sorted(map(ROWS.index, (make(bound, weights) & every).models()))
        assert found == [i for i, total in enumerate(sums) if holds(total, bound)]


def test_a_text_with_commas_is_split_at_the_commas_only():
    city = nnfc.choice("city", "New York, Paris,\n Rio de Janeiro,")
    assert city.values == ("New York", "Paris", "Rio de Janeiro")
    assert list(city.among("New York").models()) == [{"city": "New York"}]
    assert city.among("New York, Rio de Janeiro").count() == 2
    assert nnfc.all_of(nnfc.bools("Dark Mode, Sound")).variables == ["Dark Mode", "Sound"]
    assert nnfc.choice("city", ["Washington, DC", "Washington", "DC"]).among("Washington, DC").count() == 1


def test_choices_compare():
    first, second = nnfc.choice("p", "a b c"), nnfc.choice("q", "b c d")
    assert ((first == second).count(), (first != second).count()) == (2, 7)
    assert (nnfc.choice("p", "caf\u00e9 tea") == nnfc.choice("q", "cafe\u0301 tea")).count() == 2
    assert first.among("a b").backbone() == {"p=c": False}
    assert (nnfc.choice("n", range(3)) != 0).count({"n": 1}) == 1


def test_the_weights_of_a_choice_are_its_distribution():
    chances = {"c=x": 0.2, "c=y": 0.3, "c=z": 0.5}
    circuit = (nnfc.choice("c", "x y z") != "y").weighted(chances)
    assert circuit.count() == pytest.approx(0.7)
    assert circuit.marginals(only=circuit.variables) == pytest.approx(chances | {"c=y": 0})
    with pytest.raises(nnfc.InputError, match="not a probability"):
        nnfc.parse("a").weighted({"a": 1.5})


def test_numbers_and_names_are_not_mixed_up_in_silence():
    assert nnfc.parse('"2" & -"1"').count({2: True}) == 1
    with pytest.raises(nnfc.InputError, match="variable 1 is called `fast` in one formula"):
        (nnfc.parse("c 1 fast\np cnf 1 0\n", "cnf") & nnfc.from_clauses([[1]])).count()
    built = (nnfc.from_clauses([[1]]) & nnfc.parse("x")).compile()
    assert (built & nnfc.from_clauses([[-2]])).backbone() == {1: True, 2: False, "x": True}


def test_a_long_chain_needs_no_stack():
    chain = nnfc.all_of([])
    for variable in nnfc.bools(f"x{i}" for i in range(50_000)):
        chain &= variable
    assert chain.count() == 1


def test_sympy():
    x, y, z = sympy.symbols("x y z")
    for expression in [x >> (y ^ z), sympy.ITE(x, y, ~z), sympy.Equivalent(x, y, z) | x & ~y]:
        rows = itertools.product([False, True], repeat=3)
        count = sum(bool(expression.subs(dict(zip((x, y, z), row)))) for row in rows)
        assert nnfc.from_sympy(expression).count() == count
    with pytest.raises(nnfc.InputError):
        nnfc.from_sympy(x > 1)


def test_distinct_symbols_stay_distinct():
    first, second = sympy.Dummy("x"), sympy.Dummy("x")
    assert nnfc.from_sympy(first & ~second).count() == 1
    assert (nnfc.from_sympy(first) | nnfc.from_sympy(second)).count() == 3
    with pytest.raises(nnfc.InputError, match="two different symbols are called `x`"):
        nnfc.from_sympy(sympy.Symbol("x") & ~sympy.Symbol("x", real=True))


def test_threads_share_a_value():
    circuit = nnfc.exactly(10, nnfc.bools(f"x{i}" for i in range(20))).compile()
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda i: circuit.count({f"x{i % 20}": True}), range(200))) == {92378}


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_dropped_circuits_give_their_memory_back():
    program = """
import nnfc, os
base, sizes = nnfc.parse("a | b | c").compile(), []
for i in range(10_000):
    x, y, z = nnfc.bools(f"x{i} y{i} z{i}")
    assert (base & (x ^ y | z)).compile().count() == 42
    base.run("smooth")
    if i in (1000, 9999):
        sizes.append(int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE"))
print(sizes[1] - sizes[0])
"""
    assert int(subprocess.check_output([sys.executable, "-c", program])) < 1 << 20


def test_no_files_of_the_package_import_each_other_in_a_circle():
    def imports(file):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                yield from [node.module] if node.module else [name.name for name in node.names]

    graph = {file.stem: set(imports(file)) for file in Path(nnfc.__file__).parent.glob("*.py")}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("_errors") < order.index("_circuit")
