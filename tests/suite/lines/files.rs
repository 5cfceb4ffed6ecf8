//! Imports, and the text of rules.

use std::fs;

use nnfc::{Input, Question, Session};
use serde_json::json;

use super::{analyze, ask, input, items};
use super::{cheapest_by, explain};

/// Writes `files`, and hands the first to `test`.
fn with_files<T>(files: &[(impl AsRef<str>, impl AsRef<str>)], test: impl FnOnce(Input) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(format!("{name}.uvl"));
    fs::create_dir(folder.path().join("sub")).unwrap();
    for (name, text) in files {
        fs::write(path(name.as_ref()), text.as_ref()).unwrap();
    }
    test(Input::file(path(files[0].0.as_ref())))
}

#[test]
fn a_file_may_stand_twice_and_import_others() {
    let files = [
        (
            "car",
            "imports\n sub.axle as front\n sub.axle\nfeatures\n Car\n  mandatory\n   front.Axle\n   \
                 sub.axle.Axle\nconstraints\n front.w.Spikes => sub.axle.w.Spikes\n sum(kg) < 10",
        ),
        (
            "sub/axle",
            "imports\n wheel as w\nfeatures\n Axle\n  optional\n   w.Wheel\n   Motor {kg 3}\n\
                      constraints\n sum(kg) <= 4",
        ),
        (
            "sub/wheel",
            "features\n Wheel {kg 1}\n  optional\n   Spikes {kg 1}",
        ),
    ];
    // Once it is read, the files may go.
    let car = with_files(&files, |file| Session::default().read(file).unwrap());
    // An axle has 5 forms, of which one has spikes.
    assert_eq!(
        ask(&car, Question::Count, "")["count"],
        (4 * 5 + 1).to_string()
    );
    let why = ask(&car, explain(None), "front.w.Spikes,front.Motor");
    let places = items(&why["rules"]).map(|rule| {
        let file = rule["file"].as_str().unwrap().rsplit(['/', '\\']).next();
        format!("{}:{}", file.unwrap(), rule["line"])
    });
    assert_eq!(Vec::from_iter(places), ["axle.uvl:9", "wheel.uvl:4"]);
}

#[test]
fn an_import_lies_beside_its_file_or_else_beside_the_top_one() {
    let model = |import: &str| format!("imports\n {import} as i\nfeatures\n R\n  optional\n   i.R");
    let leaf = |group: &str| format!("features\n R\n  {group}\n   a\n   b");
    let mut files = vec![("top", model("sub.mid")), ("sub/mid", model("leaf"))];
    for (name, group, count) in [("leaf", "optional", "6"), ("sub/leaf", "or", "5")] {
        files.push((name, leaf(group)));
        let report = with_files(&files, |file| ask(file, analyze(), ""));
        assert_eq!(report["count"], count);
    }
}

#[test]
fn an_alias_is_the_same_with_composed_and_combining_accents() {
    let top = |imports: &str, child: &str| {
        format!("imports\n {imports}\nfeatures\n T\n  optional\n   {child}")
    };
    let part = "features\n \"R\u{e9}\"\n  optional\n   a";
    for (declared, used) in [("\u{e9}", "e\u{301}"), ("e\u{301}", "\u{e9}")] {
        let top = top(
            &format!("p as \"{declared}\""),
            &format!("\"{used}\".\"R{used}\""),
        );
        let report = with_files(&[("top", &*top), ("p", part)], |it| ask(it, analyze(), ""));
        assert_eq!(report["count"], "3");
    }
    let twice = top("p as \"\u{e9}\"\n p as \"e\u{301}\"", "X");
    let read = |file| Session::default().read(file).unwrap_err().to_string();
    assert!(with_files(&[("top", &*twice), ("p", part)], read).contains("a second import"));
}

#[test]
fn a_rule_of_a_file_that_stands_twice_is_redundant_only_in_both_places() {
    let top =
        "imports\n p as l\n p as r\nfeatures\n T\n  mandatory\n   l.P\n   r.P\nconstraints\n l.a";
    let part = "features\n P\n  optional\n   a\nconstraints\n a";
    let report = with_files(&[("top", top), ("p", part)], |it| ask(it, analyze(), ""));
    assert!(
        items(&report["redundant"])
            .map(|it| &it["text"])
            .eq(["l.a"])
    );
}

#[test]
fn attributes_that_clash_are_not_added() {
    let best = |second: &str| {
        let file = format!(
            "<extendedFeatureModel><struct><and name='R'><attribute name='mass' unit='kg' value='2'/>\
             <feature name='a' mandatory='true'><attribute {second} value='5'/></feature></and>\
             </struct></extendedFeatureModel>"
        );
        assert_eq!(
            ask(input("f.xml", &file), Question::Count, "")["count"],
            "1"
        );
        let request = cheapest_by("mass").into();
        let reply = Session::default().ask(input("f.xml", &file), &request);
        reply.map_or_else(|error| error.to_string(), |reply| reply.to_string())
    };
    assert!(best("name='mass' unit='kg'").starts_with("7\n"));
    assert!(best("name='mass' unit='g'").contains("units `kg` and `g`"));
    assert!(best("name='Mass' unit='kg'").contains("letter case"));
}

#[test]
fn faulty_imports_are_refused() {
    let refusal = |file| Session::default().read(file).unwrap_err().to_string();
    let model = |import: &str, child: &str| {
        format!("imports\n {import}\nfeatures\n R\n  optional\n   {child}")
    };
    for (import, child, cause) in [
        ("a", "a.R", "a.uvl:2:2: a cycle"),
        ("back", "back.R", ".uvl:2:2: a cycle"),
        ("gone", "gone.R", "gone.uvl: "),
        ("b", "X", "a.uvl:2:2: the tree has no place"),
        ("b", "b.X", "a.uvl:6:6: only the root"),
        ("b as base", "bas.B", "did you mean `base`"),
        ("b\n back as b", "b.B", "a.uvl:3:2: a second import"),
        ("\"../b\"", "X", "this file's folder"),
    ] {
        let b = "features\n B\n  optional\n   X".to_owned();
        let files = [
            ("a", model(import, child)),
            ("b", b),
            ("back", model("a", "X")),
        ];
        let error = with_files(&files, refusal);
        assert!(error.contains(cause), "{error}");
    }
    let doubling = |at: usize| match at + 1 {
        40 => (format!("m{at}"), "features\n R".to_owned()),
        next => (
            format!("m{at}"),
            model(&format!("m{next} as l\n m{next} as r"), "l.R\n   r.R"),
        ),
    };
    assert!(with_files(&Vec::from_iter((0..40).map(doubling)), refusal).contains("past the limit"));
}

#[test]
fn a_rule_is_shown_on_one_line() {
    let xml = "<featureModel><struct><feature name='a b'/></struct><constraints>\n<rule><imp>\n\
               <not><conj><var>a b</var><eq><var>a b</var><var>a b</var></eq></conj></not>\
               <disj><var>a b</var><atmost1><var>a b</var><var>a b</var></atmost1></disj>\
               </imp></rule></constraints></featureModel>";
    let sign = r#"!("a b" & ("a b" <=> "a b")) => "a b" | at_most_one("a b", "a b")"#;
    for (name, text, shown) in [
        (
            "f.prop",
            "a\n(a |  b # so\n | \"#c\"); d",
            "(a |  b | \"#c\")",
        ),
        ("f.cnf", "p cnf 2 2\n1\nc so\n-2 0 1 0", "1 -2 0"),
        (
            "f.cnf",
            "c 1 a\n1 -2 0\n1 0\nc 2 b c\n",
            "1 -2 0  (a | -\"b c\")",
        ),
        (
            "f.uvl",
            "features\n R {x {constraints [R |/* so */R]}}",
            "R | R",
        ),
        ("f.xml", xml, sign),
    ] {
        let rules = &ask(input(name, text), analyze(), "")["redundant"];
        assert_eq!(*rules, json!([{"file": name, "line": 2, "text": shown}]));
    }
}
