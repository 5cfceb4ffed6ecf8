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
fn what_is_beyond_the_boolean_level_is_named() {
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
                "features\n R\nconstraints\n sum(price) < 3",
                ":4:13",
                "arithmetic",
            ),
            ("imports\n other as o\nfeatures\n R", ":1:1", "imports"),
            ("features\n Root\nconstraints\n !Roof", ":4:3", "`Root`"),
            ("features\n R\n  a", ":3:3", "a group"),
            ("features\n R\n S", ":3:2", "second root"),
            ("features\n R\n  or\n   R", ":4:4", "second feature"),
            ("features\n R\n  or\n     a\n    b", ":5:5", "indentation"),
            ("features\n R\nconstraints\n R)", ":4:3", "parentheses"),
        ],
    );
}
