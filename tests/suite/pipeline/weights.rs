//! The warnings about weights that leave with their variables.

use std::sync::mpsc::{Sender, channel};

use nnfc_ir::{Dag, format};
use nnfc_passes::{Context, Observer, Pipeline, Registry, warn_of_hidden_weights};

struct Listener(Sender<String>);

impl Observer for Listener {
    fn warning(&mut self, message: &str) {
        self.0.send(message.to_owned()).unwrap();
    }
}

fn warnings(text: &str, passes: &str) -> String {
    let (sender, receiver) = channel();
    let (dag, context) = (&mut Dag::new(), &mut Context::new(Listener(sender)));
    let circuit = format::parse(dag, text).unwrap();
    warn_of_hidden_weights(&circuit.vars, context);
    let pipeline = Pipeline::parse(&Registry::default(), passes).unwrap();
    pipeline.run(dag, &circuit, context).unwrap();
    receiver.try_iter().collect::<Vec<_>>().join("\n")
}

#[test]
fn a_dropped_weight_is_named_once() {
    let weights = ["a", "b", "c", "d", "e"].map(|name| format!("weight {name} 0.3 0.7\n"));
    let text = weights.concat() + "weight one 1 1; a | b | plain";
    let expected = [
        (
            "forget(b),forget(plain)",
            "the weight of `b` is dropped",
            "--only",
        ),
        (
            "tseitin,ftab,forget(a,c)",
            "the weights of `a`, `c` are",
            "--probability",
        ),
        (
            "project(plain)",
            "the weights of `a`, `b`, `c` and 2 more are",
            "--only",
        ),
        ("condition(-d)", "the weight of `d` is", "`conjoin`"),
    ];
    for (passes, start, advice) in expected {
        let said = warnings(&text, passes);
        assert!(said.starts_with(start) && said.contains(advice), "{said}");
        assert_eq!(said.lines().count(), 1, "{said}");
    }
    for passes in [
        "forget(one,plain)",
        "conjoin(a)",
        "tseitin,ftab,smooth,minimize",
    ] {
        assert_eq!(warnings(&text, passes), "");
    }
}

#[test]
fn a_file_can_hide_a_weighted_variable() {
    let said = warnings("weight h 0.3 0.7; hidden h; a | h", "none");
    assert!(said.starts_with("the weight of `h` is dropped"), "{said}");
}
