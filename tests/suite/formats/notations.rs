//! LaTeX, sympy and the notations of textbooks mean what the plain spelling does.

use std::fmt::Write;

use nnfc_ir::{Dag, Properties, format};

use super::{answers, assert_refused};

#[test]
fn each_notation_has_the_models_of_its_plain_spelling() {
    let pairs = [
        (r"(a \land \lnot b) \to (c \vee \neg a)", "a & -b => c | -a"),
        (
            r"$a \Leftrightarrow \left( b \oplus c \right)$",
            "a <=> b xor c",
        ),
        (
            r"\[ \overline{a \wedge b} \,\gets\; \neg{c} \\ \top \]",
            "c | -(a & b)",
        ),
        (r"\{\{a, \neg b\}, \{c\}\}", "(a | -b) & c"),
        ("a implies b IMPLIES c iff a", "(a => (b => c)) <=> a"),
        ("a\nimplies -b\niff (c)", "a => -b <=> c"),
        ("a ⊃ b ≡ c", "a => b <=> c"),
        (
            "(a ==> b) <--> (c --> a) <==> (b <== c)",
            "(a => b) <=> (c => a) <=> (c => b)",
        ),
        ("a <-- b; c<--a; b <- -c", "b => a; a => c; b | c"),
        ("(a ↑ b) ⊻ (−a ↓ ∼c)", "(a nand b) xor (-a nor -c)"),
        ("~a >> (b & c)", "-a => b & c"),
        ("(a << b) | c", "(b => a) | c"),
        (
            "Implies(And(a, Not(b)), Or(c, ~a, False))",
            "a & -b => c | -a",
        ),
        ("Equivalent(a, b, c)", "a & b & c | -a & -b & -c"),
        ("ITE(a | b, c, ~a)", "(a | b) & c | -a & -b"),
        ("Xor(a, b, c) & Nand(a, b, c)", "exactly_one(a, b, c)"),
        (
            "Nor(a, b, c) | Xnor(a, b) & And() | Or()",
            "-a & -b & -c | (a <=> b)",
        ),
        (
            "Or(a, b)\nOr(~a, c)\nImplies(b, c)",
            "a | b; -a | c; b => c",
        ),
        ("{{a, ¬b}, {b, c},\n {¬a}}", "a | -b; b | c; -a"),
        ("{a | b, -c, {b, c}}", "a | b; -c; b | c"),
        ("{{a}, {}}", "false"),
        ("{□, {a}}", "false"),
    ];
    for (typed, plain) in pairs {
        let models = |text| answers("f.prop", format!("var a, b, c\n{text}"));
        assert_eq!(models(typed), models(plain), "{typed}");
    }
    for text in ["{{a, -b}, {c}}", "And(Or(a, ~b), Implies(a, c))"] {
        let circuit = format::parse(&mut Dag::new(), text).unwrap();
        assert_eq!(circuit.properties, Properties::CNF, "{text}");
    }
}

#[test]
fn names_take_indices_and_primes() {
    assert_eq!(
        answers("f", "p₁ & -p₂ & p' & -p & p′ & p’"),
        ["p₁ -p₂ \"p'\" -p"]
    );
    assert_eq!(
        answers(
            "f",
            r"p_{12} & p_12 & -x_{i, j}' & \varphi_{1} & \mathit{rain}_2"
        ),
        ["p_12 -\"x_i_j'\" varphi_1 rain_2"]
    );
}

#[test]
fn the_new_words_reserve_nothing() {
    assert_eq!(
        answers("f", "a\nimplies\n-iff\niff | ite"),
        ["a implies -iff ite"]
    );
    assert_eq!(answers("f", "implies implies iff; -iff"), ["-implies -iff"]);
    assert_eq!(
        answers("f", "var iff : {1, 2}\na\niff not in {1}"),
        ["iff=2 a"]
    );
    assert_eq!(answers("f", "-a\nor(exactly(2, a, b))\nb"), ["-a b", "a b"]);
}

#[test]
fn what_could_be_misread_is_refused() {
    assert_refused(
        "f.prop",
        &[
            ("a & b >> c", ":1:7", "parentheses"),
            ("a >> b | c", ":1:8", "parentheses"),
            ("a >> b >> c", ":1:8", "parentheses"),
            ("a <--- b", ":1:3", "negation"),
            ("{a, -b}", ":1:1", "one clause"),
            ("{}", ":1:1", "one clause"),
            ("{{a, b}, {c}", ":1:1", "no `}`"),
            ("{a, b} = {1, 2}", ":1:2", "no finite domain"),
            ("Implies(a, b, c)", ":1:8", "two formulas"),
            ("ITE(a, b)", ":1:4", "three formulas"),
            ("Not(a, b)", ":1:6", "`)`"),
            (r"\forall x", ":1:1", "LaTeX"),
            (r"\text{a-b}", ":1:1", "a name in braces"),
            ("a \\", ":1:3", "LaTeX"),
        ],
    );
}

#[test]
fn depth_costs_neither_stack_nor_more_than_linear_size() {
    const DEPTH: usize = 20_000;
    let shapes = [
        ("ITE(", ", x#, y)"),
        ("Equivalent(x#, ", ", y)"),
        ("{{x#, ", "}}"),
        ("(x#\nor", ")"),
    ];
    for (opening, closing) in shapes {
        let numbered = |part: &str| -> String {
            let parts = (0..DEPTH).map(|at| part.replace('#', &at.to_string()));
            parts.collect()
        };
        let (mut text, mut dag) = (numbered(opening), Dag::new());
        write!(text, " a{}", numbered(closing)).unwrap();
        format::parse(&mut dag, &text).unwrap();
        assert!(dag.node_count() < 30 * DEPTH, "{opening}");
    }
}
