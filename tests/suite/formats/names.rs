//! A mistyped name is refused, and a name is the same in every Unicode spelling.

use std::fmt::Write;

use nnfc_ir::format::{self, Format};
use nnfc_ir::{Dag, Vars, names};

use super::{answers, assert_refused, read, write};
use crate::support::models;

#[test]
fn a_name_near_a_declared_one_is_refused() {
    assert_refused(
        "f.prop",
        &[
            ("var valve\nvalv | x", ":2:1", "`valve`"),
            ("x | vlave\nvar valve", ":1:5", "`valve`"),
            ("var car\ncart", ":2:1", "`car`"),
            ("var p\np | P", ":2:5", "`p`"),
            ("var größe\nGRÖßE", ":2:1", "`größe`"),
            ("var pump1\npumpl", ":2:1", "`pump1`"),
            ("weight snow 1 2\nSnow | snow", ":2:1", "`snow`"),
            ("hidden carry\ncarry <=> cary", ":2:11", "`carry`"),
            ("let sporty = a & b\nsprty", ":2:1", "`sporty`"),
            ("var gear : {1..3}\ngeer", ":2:1", "`gear`"),
            ("var gear : {1..3}\ngeer < 2", ":2:1", "mean `gear`"),
            ("var hue : {teal, tan}\nhue = tael", ":2:7", "mean `teal`"),
            ("var hue : {teal, tan}\ntan => x", ":2:1", "value of `hue`"),
            ("var \"my part\"\n\"my\u{a0}part\"", ":2:1", "spaces"),
            ("var tmp\nhidden tpm\ntmp", ":2:8", "`tmp`"),
            ("var hose\nweight hoes 1 2", ":2:8", "`hose`"),
            ("weight shower 1 2\nrain", ":1:8", "in no formula"),
            ("var é\nhidden e\u{301}\né", ":2:8", "Unicode"),
        ],
    );
}

#[test]
fn names_that_are_meant_to_differ_pass() {
    let texts = [
        ("var cold, hold, Cold\ncold | hold", 3),
        ("var cat\ncat | cut", 2),
        ("var stage1\nstage1 | stage2 | stage12 | stage", 4),
        ("var next\nnext | next'", 2),
        ("let F = f | g\nF", 2),
        ("cold | hold", 2),
        ("hidden spare\na", 2),
        ("weight rain 1 2; weight gain 1 2\nrain", 2),
    ];
    for (text, count) in texts {
        let loaded = read(&mut Dag::new(), "f.prop", text);
        assert_eq!(
            (loaded.circuit.vars.len(), loaded.warnings),
            (count, vec![])
        );
    }
}

#[test]
fn one_typo_is_found_among_many_names() {
    let mut text = String::new();
    for n in 0..20_000 {
        writeln!(text, "var inlet{n}\ninlet{n} | inlet{}", n + 20_000).unwrap();
    }
    assert_refused(
        "f.prop",
        &[(&(text + "inlte777"), ":40001:1", "`inlet777`")],
    );
}

/// In each file the first `@` is a composed letter, and the others have a combining accent.
#[test]
fn an_accent_may_be_composed_or_combining() {
    let xml = "<featureModel><struct><and name=\"r\"><feature name=\"@\"/></and></struct>\
               <constraints><rule><var>@</var></rule></constraints></featureModel>";
    let files = [
        ("f.prop", "@ => x; @", "é x"),
        ("f.prop", "let @ = x; @", "x"),
        ("f.prop", "var x : {@, b}; x = @", "x=é"),
        ("f.prop", "var x : {@}; var y : {@}; x = y", "x=é y=é"),
        ("f.prop", "@ | x; -x; hidden @", "-x"),
        (
            "f.uvl",
            "features\n\tr\n\t\toptional\n\t\t\t\"@\"\nconstraints\n\t\"@\"",
            "r é",
        ),
        ("f.xml", xml, "r é"),
        ("f.bench", "OUTPUT(@)\n@ = vdd", "é"),
        ("f.cnf", "c @\nc 1 @\np cnf 1 1\n1 0", "é"),
    ];
    for (name, file, model) in files {
        let file = file.replacen('@', "é", 1).replace('@', "e\u{301}");
        assert_eq!(answers(name, file), [model]);
    }
    assert_eq!(answers("f", "var x : {1, 2}; x =\u{338} 1"), ["x=2"]);
    let vars = format::parse(&mut Dag::new(), "var thé; var x : {é}")
        .unwrap()
        .vars;
    assert_eq!(
        names::literals(&vars, "the\u{301},*e\u{301},x=e\u{301}").unwrap(),
        names::literals(&vars, "thé,thé,x=é").unwrap()
    );
}

/// Version 0.1 wrote both files. Each has two variables and two values that are equal in NFC.
#[test]
fn stored_names_that_differ_only_in_spelling_stay_apart() {
    let expected = ["-e\u{301} é x=o\u{308}", "e\u{301} -é x=ö"];
    let files: [&[u8]; 2] = [
        include_bytes!("../../stored/0.1/spellings.nnfc"),
        include_bytes!("../../stored/0.1/spellings.prop"),
    ];
    for file in files {
        assert_eq!(answers("f", file), expected);
        let mut dag = Dag::new();
        let circuit = read(&mut dag, "f", file).circuit;
        for format in [Format::Prop, Format::Nnfc] {
            assert_eq!(answers("f", write(&dag, &circuit, format).0), expected);
        }
        let pasted = names::literals(&circuit.vars, expected[1]).unwrap();
        let has_all = |model: &&Vec<_>| pasted.iter().all(|lit| model.contains(lit));
        assert_eq!(models(&dag, &circuit).iter().filter(has_all).count(), 1);
    }
}

#[test]
fn a_line_separator_ends_no_name_and_no_comment() {
    for mark in ['\u{85}', '\u{2028}', '\u{2029}'] {
        assert_eq!(
            answers("f", format!("a{mark}-b # why{mark}\nc")),
            ["a -b c"]
        );
        assert_refused(
            "f.prop",
            &[(&format!("a // or{mark}b\n"), ":1:8", "separator")],
        );
        let clauses = format!("p cnf 1 1\nc not{mark}-1 0\n1 0\n");
        assert_eq!(answers("f.cnf", clauses), ["1"]);

        let mut vars = Vars::new();
        let var = vars.declare(&format!("a{mark}b")).unwrap();
        let shown = answers("f", format!("\"a{mark}b\"")).concat();
        assert!(shown.is_ascii());
        assert_eq!(names::variables(&vars, &shown).unwrap(), [var]);
    }
}
