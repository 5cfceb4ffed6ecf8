//! No pass but `unweighted` loses a weight.

use nnfc::{Compiler, Result};

fn count(text: &str, passes: &str) -> Result<String> {
    let mut nnfc = Compiler::new();
    let source = nnfc.parse(text)?;
    let result = nnfc.run(&source, passes)?;
    Ok(nnfc.query(&result).with_exact(true).count()?.to_string())
}

#[test]
fn a_weighted_variable_does_not_leave() {
    let text = "var a, one, plain; weight a 0.3 0.7; weight one 1 1; a | plain";
    for (passes, advice) in [
        ("forget(a)", "--only"),
        ("tseitin,ftab,project(plain)", "--only"),
        ("condition(-a)", "`conjoin`"),
    ] {
        let said = count(text, passes).unwrap_err().to_string();
        assert!(
            said.contains("`a` would lose") && said.contains(advice),
            "{said}"
        );
    }
    for (passes, expected) in [
        ("forget(one,plain)", "1"),
        ("conjoin(a)", "6/5"),
        ("condition(one,-plain)", "3/10"),
        ("unweighted", "6"),
        ("unweighted,project(plain)", "2"),
    ] {
        assert_eq!(count(text, passes).unwrap(), expected, "{passes}");
    }
}

#[test]
fn a_file_cannot_hide_a_weighted_variable() {
    for text in [
        "weight h 0.3 0.7; hidden h; a | h",
        "hidden h : {1, 2}; weight h=2 3; a",
    ] {
        let said = count(text, "none").unwrap_err().to_string();
        assert!(
            said.contains("variable `h") && said.contains("hidden"),
            "{said}"
        );
    }
}
