//! Feature models, against counts made by hand.

use super::{answers, assert_refused};

fn count(group: &str, constraints: &str) -> usize {
    let tree = format!("features\n\tR\n\t\toptional\n\t\t\tP\n\t\t\t\t{group}\n");
    let members = "\t\t\t\t\ta\n\t\t\t\t\tb\n\t\t\t\t\t\"c d\"\n";
    answers(
        "piped",
        format!("{tree}{members}constraints\n\t{constraints}"),
    )
    .len()
}

#[test]
fn each_kind_of_group() {
    let groups = [
        ("mandatory", 1),
        ("optional", 8),
        ("or", 7),
        ("alternative", 3),
        ("[2]", 3),
        ("[0..1]", 4),
        ("[2..*]", 4),
        ("[1..2]", 6),
        ("[4..5]", 0),
    ];
    for (group, with_parent) in groups {
        assert_eq!(count(group, ""), 1 + with_parent, "{group}");
    }
}

#[test]
fn implication_groups_to_the_left() {
    assert_eq!(count("optional", "P\n\ta => b => \"c d\""), 5);
    assert_eq!(count("optional", "P & (!a | b & \"c d\"\n<=> a)"), 1);
}

#[test]
fn comments_and_attributes() {
    let model = "/* A\nmodel */ \nnamespace n.m\ninclude\n  Boolean.*\nfeatures // here\n\
                 \x20 R {abstract, doc 'a}, \"b', size [1, {x -2.5}],\n constraints [a | b, !b]}\n\
                 \x20   optional\n\n      Boolean a {constraint a => R}\n      b";
    assert_eq!(answers("piped", model), ["R a -b"]);
}

#[test]
fn a_comment_is_no_indentation() {
    for line in [
        "\t\t\t/* so */\t\tb",
        "\t\t\t/* so\n*/ b",
        "/* so */\t\t\tb",
    ] {
        let model = format!("features\n\tR\n\t\talternative\n\t\t\ta\n{line}");
        assert_eq!(answers("f.uvl", model), ["R -a b", "R a -b"], "{line}");
    }
}

#[test]
fn arithmetic() {
    let tree =
        "features\n R {w 1}\n  optional\n   a {w 2.5}\n    optional\n     3 {w -1}\nconstraints\n ";
    for (constraint, products) in [
        ("sum(w) > 3", &["R a -3"][..]),
        ("sum(a, w) == 1.5", &["R a 3"]),
        ("sum(w, a) == 1.5", &["R a 3"]),
        ("!a.w * 2 >= 5", &["R -a -3"]),
        ("3 & a", &["R a 3"]),
        (
            "\"3\" | 3 < -(R.w - 2 - 1) * 2 - a.w / .5",
            &["R -a -3", "R a 3"],
        ),
    ] {
        assert_eq!(
            answers("f.uvl", format!("{tree}{constraint}")),
            products,
            "{constraint}"
        );
    }
}

#[test]
fn faulty_arithmetic_is_named() {
    let cases = [
        ("sum(prize) < 3", ":4:13", "did you mean `price`"),
        ("sum(price, S) < 3", ":4:13", "unknown feature `S`"),
        ("sum(name) < 3", ":4:12", "not one number"),
        ("R.size < 3", ":4:2", "no attribute `size`"),
        ("R.price * R.price < 3", ":4:10", "not linear"),
        ("1 / R.price < 3", ":4:4", "not linear"),
        ("R.price / 0 < 3", ":4:10", "zero"),
        ("R.price < 10000000000000000000000", ":4:10", "18 digits"),
        ("avg(price) < 3", ":4:2", "`avg`"),
        ("R.price == 'x'", ":4:13", "strings"),
        ("R + 1 > 0", ":4:4", "takes numbers"),
        ("R.price & R", ":4:10", "not numbers"),
        ("R.price", ":4:2", "compare"),
    ];
    for (constraint, place, cause) in cases {
        let file = format!("features\n R {{price 2, name 'x'}}\nconstraints\n {constraint}");
        assert_refused("f.uvl", &[(&file, place, cause)]);
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    assert_refused(
        "f.uvl",
        &[
            (
                "features\n R\n  optional\n   Integer n",
                ":4:4",
                "typed features",
            ),
            (
                "features\n R cardinality [1..2]",
                ":2:4",
                "feature cardinalities",
            ),
            (
                "features\n R\ninclude\n Boolean\n constraints",
                ":5:2",
                "language level",
            ),
            ("features\n R\nnamespace N\n !R", ":4:2", "indented"),
            ("features\n R {constraints !R}", ":2:17", "`[`"),
            ("imports\n other as o\nfeatures\n R", ":1:1", "imports"),
            ("features\n Root\nconstraints\n !Roof", ":4:3", "`Root`"),
            ("features\n R\n  or\n  optional\n   a", ":3:3", "empty"),
            ("features\n R\n  optional", ":3:3", "empty"),
            ("features\n R {kg 2,5}", ":2:10", "comma"),
            ("features\n R {abstract kg 2}", ":2:17", "expected `,`"),
            ("features\n R {Constraint !R}", ":2:5", "lowercase"),
            (
                "features\n R {kg 1}\n  or\n   a {KG 1}",
                ":4:7",
                "letter case",
            ),
            (
                "features\n\tR\n\t\tor\n\t\t\ta\n                or",
                ":5:17",
                "tabs and spaces",
            ),
            ("features\n R\n  a", ":3:3", "a group"),
            ("features\n R\n S", ":3:2", "second root"),
            ("features\n R\n  or\n   R", ":4:4", "second feature"),
            ("features\n R\n  or\n     a\n    b", ":5:5", "indentation"),
            ("features\n R\nconstraints\n R)", ":4:3", "parentheses"),
        ],
    );
}
