//! A fault in a file is named with its line and its variable.

use crate::formats::assert_refused;

#[test]
fn faults_in_networks_are_named() {
    let declared =
        "variable a { type discrete [2] { y, n }; } variable b { type discrete [2] { y, n }; }\n";
    let cases = [
        (
            "probability (a) { table 0.5 0.6; }",
            "sum of a row of `a` is 1.1",
        ),
        (
            "probability (a) { table 1.5 -0.5; }",
            "`a`: `-0.5` is negative",
        ),
        (
            "probability (a) { default 1 0; default 0 1; }",
            "`a` has a second `default`",
        ),
        ("probability (a) { table 1; }", "`a` needs 2 entries"),
        ("probability (a | b) { (y) 1 0; }", "`a` lacks a row"),
        (
            "probability (a | b) { (maybe) 1 0; }",
            "`b` has no state `maybe`",
        ),
        (
            "probability (a | c) { default 1 0; }",
            "`c`, which is not declared",
        ),
        (
            "probability (a | b) { (y) 1 0; (y) 1 0; }",
            "`a` is given twice",
        ),
    ];
    for (table, cause) in cases {
        assert_refused(
            "f.bif",
            &[(
                &format!("{declared}{table} probability (b) {{ table 1 0; }}"),
                ":2:",
                cause,
            )],
        );
    }
    let cycle = format!(
        "{declared}probability (a | b) {{ default 1 0; }} probability (b | a) {{ default 1 0; }}"
    );
    assert_refused(
        "f.bif",
        &[
            (&cycle, ":2:", "cycle"),
            (declared, ":1:", "`a` has no table"),
        ],
    );
    assert_refused(
        "f.net",
        &[(
            "net { }\nutility u { }",
            ":2:",
            "`u` is of the kind `utility`",
        )],
    );
    assert_refused(
        "f.uai",
        &[(
            "BAYES 1 2 1 1 0\n3 1 1 1",
            ":2:",
            "`0` needs 2 entries, not 3",
        )],
    );
    assert_refused(
        "f.xdsl",
        &[(
            "<smile><nodes>\n<mau id='m'/></nodes></smile>",
            ":2:",
            "`mau`",
        )],
    );
}

#[test]
fn faults_in_trees_are_named() {
    let cases = [
        ("<event name='e'/>", "nothing defines the event `e`"),
        ("<gate name='g'/>", "`g` depends on itself"),
        ("<not/>", "`not` of `g` takes one operand"),
        ("<atleast min='2'><event name='p'/></atleast>", "`min`"),
        ("<set-house-event name='h'/>", "`set-house-event`"),
        ("<event name='big'/>", "`big` is `2`"),
    ];
    let event = |name, chance| {
        format!("<define-basic-event name='{name}'><float value='{chance}'/></define-basic-event>")
    };
    for (formula, cause) in cases {
        let (usual, big) = (event("p", 1), event("big", 2));
        let text = format!(
            "<opsa-mef>\n<define-gate name='g'>{formula}</define-gate>{usual}{big}</opsa-mef>"
        );
        assert_refused("f.xml", &[(&text, ":2:", cause)]);
    }
}
