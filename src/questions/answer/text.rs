//! Answers as lines of text.

use std::fmt::{self, Display, Formatter};

use nnfc_passes::query::Count;

use super::kinds::{Answer, Reply, Row};
use super::parts::{Finding, Variable};
use super::{estimate, risk};

fn spaced(f: &mut Formatter<'_>, words: impl IntoIterator<Item: Display>) -> fmt::Result {
    let mut words = words.into_iter().enumerate();
    words.try_for_each(|(at, word)| write!(f, "{}{word}", if at > 0 { " " } else { "" }))?;
    writeln!(f)
}

fn lines(f: &mut Formatter<'_>, lines: impl IntoIterator<Item: Display>) -> fmt::Result {
    lines.into_iter().try_for_each(|line| writeln!(f, "{line}"))
}

fn diagnosis(f: &mut Formatter<'_>, faults: &[Variable]) -> fmt::Result {
    match faults {
        [] => writeln!(f, "none"),
        _ => spaced(f, faults),
    }
}

fn status(satisfiable: Option<bool>) -> &'static str {
    match satisfiable {
        Some(true) => "s SATISFIABLE",
        Some(false) => "s UNSATISFIABLE",
        None => "s UNKNOWN",
    }
}

/// What follows the status line of the Model Counting Competition.
fn competition(f: &mut Formatter<'_>, count: &Count, track: &str) -> fmt::Result {
    /// Enough to tell any two doubles apart.
    const DIGITS: u32 = 17;
    let Count::Finished(count) = count else {
        return writeln!(f, "c o bounds {count}");
    };
    writeln!(f, "c s type {track}")?;
    let sign = if count.is_negative() { "neg" } else { "" };
    let log10 = count.log10_decimal(DIGITS);
    writeln!(f, "c s {sign}log10-estimate {log10}")?;
    match count.as_exact() {
        Some(value) if value.denominator().is_one() => writeln!(f, "c s exact arb int {count}"),
        Some(_) => writeln!(f, "c s exact arb frac {count}"),
        None => writeln!(f, "c s exact double float {}", count.to_decimal(DIGITS)),
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let word = self
            .holds
            .map_or("undecided", |it| if it { "yes" } else { "no" });
        write!(f, "{}: {word}", self.name)?;
        if let Some(reason) = &self.reason {
            write!(f, " ({reason})")?;
        }
        match self.witness.is_empty() {
            true => Ok(()),
            false => write!(f, "\n  witness: {}", self.witness.join(" ")),
        }
    }
}

/// Its line, with the line break.
impl Display for Row {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model(model) | Self::Sample(model) => writeln!(f, "{model}"),
            Self::Marginal(var, number) => writeln!(f, "{var} {number}"),
            Self::Diagnosis(faults) => diagnosis(f, faults),
            Self::Piece(piece) => writeln!(f, "{piece}"),
            Self::CutSet(one) => writeln!(f, "{one}"),
        }
    }
}

/// Its lines, each with its line break.
impl Display for Answer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown | Self::Jobs { .. } => Ok(()),
            Self::Count { count } | Self::Census { count, .. } => writeln!(f, "{count}"),
            Self::Bounds { low, high } => writeln!(f, "{low}..{high}"),
            Self::Competition {
                count,
                satisfiable,
                track,
            } => {
                writeln!(f, "{}", status(*satisfiable))?;
                competition(f, count, track)
            }
            Self::Models { models }
            | Self::Cover { models, .. }
            | Self::Samples { samples: models } => lines(f, models),
            Self::Mcard { mcard: Some(least) } => writeln!(f, "{least}"),
            Self::Mcard { mcard: None } => writeln!(f, "inf"),
            Self::Entails { counter_model, .. } => match counter_model {
                Some(model) => writeln!(f, "no\n{model}"),
                None => writeln!(f, "yes"),
            },
            Self::Marginals { marginals } => {
                lines(f, marginals.iter().map(|(var, n)| format!("{var} {n}")))
            }
            Self::Backbone { backbone } => backbone.iter().try_for_each(|lits| spaced(f, lits)),
            Self::Best {
                weight: value,
                model,
            }
            | Self::Cheapest { cost: value, model } => {
                lines(f, value)?;
                lines(f, model)
            }
            Self::Ranking { best } => best.iter().try_for_each(|one| one.fmt(f)),
            Self::Check { findings } => lines(f, findings),
            Self::Sat {
                satisfiable,
                model,
                numbered,
            } => {
                writeln!(f, "{}", status(*satisfiable))?;
                match model {
                    Some(model) if *numbered => {
                        f.write_str("v ")?;
                        spaced(f, model.lits().map(|lit| lit.to_dimacs()).chain([0]))
                    }
                    Some(model) => spaced(f, ["v"].into_iter().chain(model.words())),
                    None => Ok(()),
                }
            }
            Self::Proof { steps, .. } => match steps {
                Some(proof) => write!(f, "{proof}"),
                None => writeln!(f, "no"),
            },
            Self::Closure { levels, .. } if self.is_no() => writeln!(f, "{levels}no"),
            Self::Closure { levels, .. } => write!(f, "{levels}"),
            Self::Diagnoses { diagnoses, .. } => {
                diagnoses.iter().try_for_each(|faults| diagnosis(f, faults))
            }
            Self::Pieces { pieces, .. } => lines(f, pieces),
            Self::CutSets { cutsets } => lines(f, cutsets),
            Self::Orders { orders } => lines(
                f,
                orders.iter().map(|it| format!("{} {}", it.order, it.count)),
            ),
            Self::Importance { importance } => risk::table(f, importance),
            Self::Analysis(report) => report.fmt(f),
            Self::Explanation { explanation, .. } => explanation.fmt(f),
            Self::Repair { repair } => match repair.as_deref() {
                None | Some([]) => Ok(()),
                Some(lits) => spaced(f, lits),
            },
            Self::Difference(difference) => difference.fmt(f),
            Self::Estimate(found) => writeln!(f, "{}", estimate::text(found)),
            Self::Tested { minimal: true, .. } => writeln!(f, "yes"),
            Self::Tested { smaller, .. } => match smaller {
                Some(faults) => write!(f, "no\nsmaller: {}", Row::Diagnosis(faults.clone())),
                None => writeln!(f, "no\nnot a diagnosis"),
            },
        }
    }
}

impl Display for Reply {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.answer.fmt(f)
    }
}
