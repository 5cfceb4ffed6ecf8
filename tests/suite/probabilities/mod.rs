//! Bayesian networks and fault trees, from their files to their answers.

mod flaws;
mod networks;
mod trees;

use nnfc::{Input, ReadOptions, Request, Session};
use serde_json::Value;

fn input(name: &str, text: &str) -> Input {
    Input::Bytes(
        name.to_owned(),
        text.as_bytes().into(),
        ReadOptions::default(),
    )
}

/// The answer as JSON.
fn ask(input: impl Into<Input>, request: &Request) -> Value {
    let reply = Session::default().ask(input, request);
    serde_json::to_value(reply.unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

/// The decimal or the fraction that `value` spells.
fn number(value: &Value) -> f64 {
    let text = value
        .as_str()
        .unwrap_or_else(|| panic!("{value} is no number"));
    nnfc_ir::format::parse_weight(text)
        .unwrap()
        .to_f64()
        .value()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, about: &str) {
    assert!(
        (found - expected).abs() <= 1e-10 * expected.abs(),
        "{found} for {expected} in\n{about}"
    );
}
