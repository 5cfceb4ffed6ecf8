//! DIMACS as it is published.

use nnfc_ir::format::parse_weight;
use nnfc_ir::{Dag, Lit};

use super::{answers, assert_refused, read};

#[test]
fn layout_does_not_matter() {
    let files = [
        "p cnf 3 2\n1 -2 0\n2 3 0\n",
        "c hello\n\np  cnf\t3 2 \n1\n-2\nc between\n0 2 +3",
        "p cnf 3 2\n1 -2 0 c why\n2 3 0\n%\n0\n",
        "p cnf 2 7\n1 -2 -2 0\n2 3 0\n",
        "c 2 clauses follow\nc 1999 edition\nc 3 nodes were added.\nc ind is not used\n1 -2 0\n2 3 0",
    ];
    for (at, file) in files.into_iter().enumerate() {
        assert_eq!(
            answers("piped", file),
            ["-1 -2 3", "1 -2 3", "1 2 -3", "1 2 3"],
            "{file}"
        );
        assert_eq!(
            read(&mut Dag::new(), "f", file).warnings.len(),
            [0, 0, 0, 2, 1][at]
        );
    }
    assert_eq!(answers("f", "p cnf 1 2\n1 0\n0\n"), [""; 0]);
}

#[test]
fn names_win_over_prose() {
    let file = "c 2 new options\nc 1 A–B & c\nc 2$ aux\nc 3 aux\np cnf 3 3\n1 0 2 0 3 0";
    assert_eq!(answers("f", file), ["\"A–B & c\" aux 3"]);
}

#[test]
fn projections_unite() {
    assert_eq!(
        answers("f", "c ind 1 0\np cnf 3 1\n1 0 2 0 3 0\nc p show 3 0"),
        ["1 3"]
    );
    assert_eq!(answers("f", "p pcnf 2 1 1\nvp 2 0\n-2 0"), ["-2"]);
    assert_eq!(answers("f", "p cnf 2 1\nc p show 0\n1 2 0"), [""]);
}

#[test]
fn each_convention_for_weights() {
    let files = [
        (
            "p cnf 2 0\nc p weight 1 3/10 0\nc p weight -1 -2e1 0",
            [".3", "-20", "", ""],
        ),
        ("p cnf 2 0\nc p weight -2 0.25 0", ["", "", ".75", ".25"]),
        ("p cnf 2 0\nw 1 0.2", [".2", ".8", ".5", ".5"]),
        ("p cnf 2 0\nw\t1\t-1\nw 2 1", ["1", "1", "1", "0"]),
        ("p wcnf 2 0\nw 1 0.4 0\nw -1 2 0", [".4", "2", "", ""]),
    ];
    for (file, expected) in files {
        let vars = read(&mut Dag::new(), "f", file).circuit.vars;
        let found = [0, 1, 2, 3].map(|index| vars.weight(Lit::from_index(index)).cloned());
        assert_eq!(
            found,
            expected.map(|word| parse_weight(word).ok()),
            "{file}"
        );
    }
}

#[test]
fn mistakes_are_named_and_placed() {
    assert_refused(
        "f.cnf",
        &[
            ("", " is", "empty"),
            ("c only this\n", ":1:1", "empty"),
            ("p cnf 2 1\n1 0.5 0", ":2:3", "`0.5`"),
            ("p cnf 2 1\n1 x 0", ":2:3", "`x`"),
            ("p cnf 2\n1 0", ":1:8", "number of clauses"),
            ("p cnf 1 0\np cnf 1 0", ":2:1", "second header"),
            ("p cnf 99999999999 1", ":1:7", "limit"),
            ("p cnf 1 1\n-99999999999999999999999 0", ":2:1", "limit"),
            ("p wcnf 1 1 9\n9 1 0", ":1:3", "MaxSAT"),
            ("h 1 2 0", ":1:1", "MaxSAT"),
            ("p cnf 2 1\nx1 2 0", ":2:1", "XOR"),
            ("p cnf 2 1\ne 1 0", ":2:1", "QDIMACS"),
            ("p cnf 1 0\nc p show -1 0", ":2:10", "a variable"),
            ("p cnf 1 0\nc p weight 1 2 0", ":2:14", "needs a weight"),
            ("p cnf 1 0\nc p weight 1 0,5 0", ":2:14", "a number"),
            ("p cnf 1 0\nw 1 0.5\nw 1 0.6", ":3:5", "another weight"),
        ],
    );
}
