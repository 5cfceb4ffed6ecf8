//! The numbers of a model. Arithmetic is exact, other functions are computed in doubles, and a
//! random deviate stands for its mean.

use rustc_hash::FxHashMap;

use super::formula::truth;
use super::model::Model;
use crate::format::shared::{bit_length, excerpt, parse_weight};
use crate::{Result, Weight};

/// A longer fraction is rounded to a double, so that no chain of products outgrows the memory.
const LONGEST_BITS: usize = 4096;

pub(super) struct Expressions<'a> {
    model: &'a Model<'a>,
    mission_time: Weight,
    values: FxHashMap<usize, Weight>,
}

/// The shortest decimal that stands for `float`, if that is finite.
fn of_float(float: f64) -> Option<Weight> {
    parse_weight(&format!("{float:e}")).ok()
}

/// How likely a failure is within an `exposure`, which is its rate times the time.
fn failed(exposure: f64) -> f64 {
    -(-exposure).exp_m1()
}

/// The value of a function that has no exact one, if it takes these `arguments`.
fn rounded(function: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (function, arguments) {
        ("exponential", &[rate, time]) => failed(rate * time),
        ("GLM", &[start, 0.0, 0.0, _]) => start,
        ("GLM", &[start, rate, repair, time]) => {
            let both = rate + repair;
            start * (-both * time).exp() + rate / both * failed(both * time)
        }
        ("Weibull", &[scale, shape, start, time]) => {
            failed(((time - start).max(0.0) / scale).powf(shape))
        }
        ("lognormal-deviate", &[mu, sigma]) => (mu + sigma * sigma / 2.0).exp(),
        ("pi", []) => std::f64::consts::PI,
        ("pow", &[base, power]) => base.powf(power),
        ("sqrt", &[x]) => x.sqrt(),
        ("exp", &[x]) => x.exp(),
        ("log", &[x]) => x.ln(),
        ("log10", &[x]) => x.log10(),
        _ => return None,
    })
}

/// The value of a function that needs exact `arguments`, if it takes these. That is none for a
/// division by zero.
fn exact(function: &str, arguments: &[&Weight]) -> Option<Option<Weight>> {
    let over = |above: Weight, below: &Weight| (!below.is_zero()).then(|| above / below);
    let short = |value: Weight| match bit_length(&value) > LONGEST_BITS {
        true => of_float(value.to_f64().value()),
        false => Some(value),
    };
    let (&first, rest) = arguments.split_first()?;
    let fold = |step: &dyn Fn(Weight, &Weight) -> Option<Weight>| {
        (rest.iter()).try_fold(first.clone(), |value, next| short(step(value, next)?))
    };
    let sum = || fold(&|a, b| Some(a + b));
    Some(match (function, rest) {
        ("parameter" | "define-parameter" | "distribution" | "factor", [])
        | ("normal-deviate", [_])
        | ("lognormal-deviate", [_, _]) => Some(first.clone()),
        ("neg", []) => Some(-first),
        ("abs", []) => Some(first.clone().max(-first)),
        ("floor", []) => Some(first.floor().into()),
        ("ceil", []) => Some(first.ceil().into()),
        ("mod", &[part]) => over(first.clone(), part).map(|times| times.fract() * part),
        // The time since the last test is exact. At the moment of a test, that has not yet been made.
        ("periodic-test", &[period, start, time]) => {
            let since = match time <= start {
                true => Some(time.clone()),
                false => over(time - start, period)
                    .map(|tests| time - start - period * Weight::from(tests.ceil() - 1)),
            };
            since.and_then(|since| of_float(failed((first * since).to_f64().value())))
        }
        ("add", _) => sum(),
        ("sub", _) => fold(&|a, b| Some(a - b)),
        ("mul", _) | ("gamma-deviate", [_]) => fold(&|a, b| Some(a * b)),
        ("div", _) => fold(&over),
        ("min", _) => fold(&|a, b| Some(a.min(b.clone()))),
        ("max", _) => fold(&|a, b| Some(a.max(b.clone()))),
        ("mean", _) | ("uniform-deviate", [_]) => {
            sum().map(|sum| sum / Weight::from(arguments.len()))
        }
        ("beta-deviate", [_]) => sum().and_then(|sum| over(first.clone(), &sum)),
        // Each bin gives its upper end and its weight.
        ("histogram", [_, _, ..]) if rest.len().is_multiple_of(2) => {
            let (mut low, mut moment, mut mass) = (first, Weight::ZERO, Weight::ZERO);
            for bin in rest.chunks(2) {
                (moment, mass, low) = (moment + (low + bin[0]) * bin[1], mass + bin[1], bin[0]);
            }
            over(moment, &(&mass + &mass)).and_then(short)
        }
        _ => return None,
    })
}

impl<'a> Expressions<'a> {
    pub fn new(model: &'a Model<'a>, mission_time: Weight) -> Self {
        Self {
            model,
            mission_time,
            values: FxHashMap::default(),
        }
    }

    fn arguments(&self, at: usize) -> Result<Vec<usize>> {
        let model = self.model;
        let unpacked = |operand: usize| match model.tags[operand].name() {
            "bin" => model.operands(operand),
            _ => vec![operand],
        };
        Ok(match model.tags[at].name() {
            _ if self.values.contains_key(&at) => Vec::new(),
            "parameter" => vec![model.resolve(at)?],
            _ => model.operands(at).into_iter().flat_map(unpacked).collect(),
        })
    }

    /// The value of the element `root`.
    pub fn value(&mut self, root: usize) -> Result<Weight> {
        for at in self.model.ordered(root, |at| self.arguments(at))? {
            if !self.values.contains_key(&at) {
                self.values.insert(at, self.evaluate(at)?);
            }
        }
        Ok(self.values[&root].clone())
    }

    /// The value of an element whose arguments have theirs.
    fn evaluate(&self, at: usize) -> Result<Weight> {
        let tag = &self.model.tags[at];
        let arguments = Vec::from_iter(self.arguments(at)?.iter().map(|it| &self.values[it]));
        let value = match tag.name() {
            "float" | "int" => {
                let number = parse_weight(tag.required("value")?.trim());
                return number.map_err(|error| tag.error(error.to_string()));
            }
            "bool" => return Ok(u8::from(truth(tag)?).into()),
            "system-mission-time" if tag.value("unit")?.is_some_and(|it| it != "hours") => {
                return Err(tag.error("the mission time is in hours"));
            }
            "system-mission-time" => return Ok(self.mission_time.clone()),
            function => exact(function, &arguments).or_else(|| {
                let floats = Vec::from_iter(arguments.iter().map(|it| it.to_f64().value()));
                rounded(function, &floats).map(of_float)
            }),
        };
        let (function, count) = (tag.name(), arguments.len());
        let unknown = || {
            format!(
                "nnfc has no expression {} of {count} arguments",
                excerpt(function)
            )
        };
        let value = value.ok_or_else(|| tag.error(unknown()))?;
        value.ok_or_else(|| tag.error(format!("this `{function}` has no finite value")))
    }
}
