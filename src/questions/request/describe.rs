//! A request in words, for whoever later reads what was asked.

use std::path::Path;

use nnfc_ir::names::{Item, List};

use super::{Amounts, Question, Request};
use crate::run::Input;

/// An option with its value, which is empty for a switch. None if it is not given.
type Given = Option<(&'static str, String)>;

fn value(name: &'static str, value: Option<impl ToString>) -> Given {
    value.map(|value| (name, value.to_string()))
}

fn switch(name: &'static str, is_on: bool) -> Given {
    value(name, is_on.then_some(""))
}

fn choice(name: &'static str, choice: impl std::fmt::Debug) -> Given {
    Some((name, format!("{choice:?}").to_lowercase()))
}

fn file(name: &'static str, path: Option<&Path>) -> Given {
    value(name, path.map(Path::display))
}

fn other(name: &'static str, input: Option<&Input>) -> Given {
    file(name, input.and_then(|input| input.files().first().copied()))
}

fn spelled(item: &Item) -> String {
    match item {
        Item::Text(text) | Item::Name(text) => text.clone(),
        Item::Number(number) => number.to_string(),
        Item::Value(name, value) => format!("{name}={value}"),
        _ => String::new(),
    }
}

fn joined(name: &'static str, texts: impl Iterator<Item = String>) -> Given {
    let text = Vec::from_iter(texts.filter(|text| !text.is_empty())).join(", ");
    (!text.is_empty()).then_some((name, text))
}

fn lists<'a>(name: &'static str, all: impl IntoIterator<Item = &'a List>) -> Given {
    joined(name, all.into_iter().flat_map(|it| &it.0).map(spelled))
}

impl Question {
    /// Its command, and its own options.
    fn described(&self) -> (&'static str, Vec<Given>) {
        match self {
            Self::Count | Self::Competition => ("count", vec![]),
            Self::Estimate { rounds, confidence } => (
                "estimate",
                vec![
                    value("rounds", *rounds),
                    value("confidence", Some(confidence)),
                ],
            ),
            Self::Models => ("models", vec![]),
            Self::Mcard => ("mcard", vec![]),
            Self::Entails { goal } => ("entails", vec![value("goal", Some(goal))]),
            Self::Marginals { probability } => {
                ("marginals", vec![switch("probability", *probability)])
            }
            Self::Backbone => ("backbone", vec![]),
            Self::Sample { samples } => ("sample", vec![value("samples", Some(samples))]),
            Self::Cover { strength, effort } => (
                "cover",
                vec![
                    value("strength", Some(strength)),
                    value("effort", Some(effort)),
                ],
            ),
            Self::Best { costs, costs_from } => {
                let table = file("costs", costs.as_ref().and_then(Amounts::file));
                (
                    "best",
                    vec![table, value("costs from", costs_from.as_ref())],
                )
            }
            Self::Check(it) => {
                let required = joined("require", it.require.iter().cloned());
                (
                    "check",
                    vec![other("against", it.against.as_ref()), required],
                )
            }
            Self::Sat(it) => ("sat", vec![choice("method", it.method)]),
            Self::Prove(it) => {
                let (goal, strategy) = (
                    value("goal", it.goal.as_ref()),
                    choice("strategy", it.strategy),
                );
                (
                    "prove",
                    vec![
                        goal,
                        switch("valid", it.valid),
                        switch("closure", it.closure),
                        strategy,
                    ],
                )
            }
            Self::Pieces => ("pieces", vec![]),
            Self::Split { jobs, .. } => ("split", vec![value("jobs", Some(jobs))]),
            Self::Diagnose(it) => {
                let mut all = Vec::from_iter(it.observe.iter().map(|one| lists("observe", [one])));
                all.extend(
                    it.observations
                        .iter()
                        .map(|path| file("observations", Some(path))),
                );
                all.extend([
                    choice("minimal", it.minimal),
                    lists("components", &it.components),
                    lists("healthy", &it.healthy),
                    file("priors", it.priors.as_ref().and_then(Amounts::file)),
                    lists("test", &it.test),
                    switch("count", it.count),
                ]);
                ("diagnose", all)
            }
            Self::Cutsets(it) => {
                let most = value("max order", it.max_order);
                (
                    "cutsets",
                    vec![
                        switch("count", it.count),
                        switch("by order", it.by_order),
                        most,
                    ],
                )
            }
            Self::Importance => ("importance", vec![]),
            Self::Analyze(_) => ("analyze", vec![]),
            Self::Explain { goal, repair } => (
                "explain",
                vec![value("goal", goal.as_ref()), switch("repair", *repair)],
            ),
            Self::Diff { new, .. } => ("diff", vec![other("new", Some(new))]),
        }
    }
}

impl Request {
    /// Its command, and each option that bears on the answer with its value, which is empty for a switch.
    pub(crate) fn described(&self) -> (&'static str, Vec<(&'static str, String)>) {
        let (command, own) = self.question.described();
        let soft = self
            .likelihood
            .iter()
            .map(|(item, by)| format!("{}:{}", spelled(item), by.to_f64().value()));
        let before = [
            lists("assume", [&self.assume]),
            value("where", self.condition.as_ref()),
            joined("likelihood", soft),
        ];
        let after = [
            lists("only", &self.only),
            value("limit", self.limit),
            switch("exact", self.exact),
        ];
        (
            command,
            before
                .into_iter()
                .chain(own)
                .chain(after)
                .flatten()
                .collect(),
        )
    }
}
