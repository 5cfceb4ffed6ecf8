//! Product lines: the readers of feature models, `analyze`, `explain` and `diff`.

mod files;
mod hard;
mod model;
mod tables;

use nnfc::{Input, Question, ReadOptions, Request, Session};
use serde_json::Value;

fn input(name: &str, text: &str) -> Input {
    Input::Bytes(
        name.to_owned(),
        text.as_bytes().into(),
        ReadOptions::default(),
    )
}

/// The answer as JSON.
fn ask(input: impl Into<Input>, question: Question, assume: &str) -> Value {
    let reply = Session::default().ask(input, &Request::from(question).assuming(assume));
    serde_json::to_value(reply.unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

fn analyze() -> Question {
    Question::Analyze(Default::default())
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn explain(goal: Option<String>) -> Question {
    let repair = false;
    Question::Explain { goal, repair }
}

fn diff(new: Input) -> Question {
    let survey = Default::default();
    Question::Diff { new, survey }
}

fn cheapest_by(attribute: &str) -> Question {
    let (costs, costs_from) = (None, Some(attribute.to_owned()));
    Question::Best { costs, costs_from }
}
