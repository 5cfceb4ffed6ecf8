//! Pipelines: read from text, checked as a whole before any work, then run.

use std::fmt;
use std::rc::Rc;

use nnfc_ir::{Circuit, Dag, Error, Limits, Properties, Result, Vars, bail, verify};

use super::arguments::{pairs, split};
use crate::stored_source;
use crate::{Arguments, Context, Entry, Pass, Registry};

/// One pass of a pipeline, with its arguments.
#[derive(Clone)]
pub struct Step {
    text: String,
    entry: Entry,
    arguments: Arguments,
    pass: Rc<dyn Pass>,
}

impl Step {
    fn parse(registry: &Registry, text: &str) -> Result<Self> {
        let (name, rest) = text.split_at(text.find('(').unwrap_or(text.len()));
        let name = name.trim();
        if name.contains(char::is_whitespace) || !(rest.is_empty() || rest.ends_with(')')) {
            bail!("`{text}` is not a pass: write `name` or `name(arguments)`, with commas between");
        }
        let entry = *registry.find(name)?;
        let build = || -> Result<Self> {
            let (options, takes_operands) = (entry.options, !entry.operands.is_empty());
            let arguments = match rest {
                "" => Arguments::default(),
                _ => Arguments::parse(options, takes_operands, &rest[1..rest.len() - 1])?,
            };
            let pass = (entry.build)(&arguments)?.into();
            Ok(Self {
                text: text.to_owned(),
                entry,
                arguments,
                pass,
            })
        };
        build().map_err(|error| error.within(name))
    }

    /// The name of the pass.
    pub fn name(&self) -> &'static str {
        self.entry.name
    }

    /// What the registry says of it.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// What it promises of its result, if `before` holds of its input.
    pub fn gives(&self, before: Properties) -> Properties {
        self.pass.gives(before)
    }

    /// Its arguments.
    pub fn arguments(&self) -> &Arguments {
        &self.arguments
    }

    /// The name in its argument `saved=NAME`, if it has one.
    #[doc(hidden)]
    pub fn saved(&self) -> Option<String> {
        let mut pairs = pairs(self.arguments.operands()?).ok()?.into_iter();
        Some(pairs.find(|(key, _)| key == "saved")?.1)
    }

    fn unmet(&self, found: Properties) -> String {
        let (name, needs) = (self.name(), self.entry.describe_needs());
        format!("`{name}` needs a circuit that is {needs}, but gets one that is {found}")
    }
}

/// What a pipeline has made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The result of the last pass that ran.
    pub circuit: Circuit,
    /// The passes that did not run because the work [stopped](Context::stopped).
    pub skipped: Vec<&'static str>,
    /// Whether the circuit has the models that the whole pipeline would have given.
    pub equivalent: bool,
}

/// A list of passes, written `name` or `name(argument, key=value)` with commas between.
#[derive(Clone, Default)]
pub struct Pipeline {
    steps: Vec<Step>,
}

impl Pipeline {
    /// Reads a list of the passes in `registry`. `none` is the empty list.
    pub fn parse(registry: &Registry, text: &str) -> Result<Self> {
        let items = split(text)?.into_iter().filter(|&item| item != "none");
        let steps = items.map(|item| Step::parse(registry, item));
        Ok(Self {
            steps: steps.collect::<Result<_>>()?,
        })
    }

    /// Its passes, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Takes off the last pass, if it is a tableau that a query can run step by step.
    #[doc(hidden)]
    pub fn pop_tableau(&mut self) -> Option<Step> {
        self.steps.pop_if(|step| step.entry.is_tableau)
    }

    /// Takes off the first passes up to the tableau, which it returns, if only `tseitin` precedes that.
    #[doc(hidden)]
    pub fn take_compiler(&mut self) -> Option<Step> {
        let at = self.steps.iter().position(|it| it.name() != "tseitin");
        let at = at.filter(|&at| self.steps[at].entry.is_tableau)?;
        self.steps.drain(..=at).next_back()
    }

    /// Checks the passes' arguments against `vars`, and their order for an input of which
    /// `properties` hold. Returns what is sure to hold at the end.
    pub fn check(&self, vars: &Vars, mut properties: Properties) -> Result<Properties> {
        let mut complaint = None;
        let (mut mended, mut knows_names) = (Vec::new(), true);
        for step in &self.steps {
            if knows_names {
                step.pass.check(vars).map_err(|it| it.within(step.name()))?;
            }
            knows_names &= step.pass.keeps_names(vars);
            if !step.entry.accepts(properties) {
                complaint.get_or_insert_with(|| step.unmet(properties));
                mended.extend(remedy(&step.entry, &mut properties));
            }
            mended.push(&step.text);
            properties = step.pass.gives_over(vars, properties);
        }
        match complaint {
            None => Ok(properties),
            Some(complaint) if mended.len() == self.steps.len() => Err(Error::usage(complaint)),
            Some(complaint) => bail!("{complaint}\nthis list works: {}", mended.join(",")),
        }
    }

    /// Whether the result of a circuit over `vars` has no names but those.
    pub fn keeps_names(&self, vars: &Vars) -> bool {
        self.steps.iter().all(|step| step.pass.keeps_names(vars))
    }

    /// The properties to take `input` with. A source claims little, so if the list needs more,
    /// this looks at whether it is evidently decomposable.
    #[doc(hidden)]
    pub fn admit(&self, dag: &Dag, input: &Circuit, limits: &Limits) -> Result<Properties> {
        let claimed = input.properties;
        if claimed - Properties::CNF != Properties::NONE || self.check(&input.vars, claimed).is_ok()
        {
            return Ok(claimed);
        }
        let evident = claimed | verify::evident(dag, input, limits)?;
        Ok(self
            .check(&input.vars, evident)
            .map_or(claimed, |_| evident))
    }

    /// Checks the list, then runs it.
    ///
    /// A budget or limit is no error: `context` then says what [stopped](Context::stopped) the
    /// work, and the passes that can still run do.
    pub fn run(&self, dag: &mut Dag, input: &Circuit, context: &mut Context) -> Result<Outcome> {
        let (mut circuit, mut skipped, mut equivalent) = (input.clone(), Vec::new(), true);
        circuit.properties = self.admit(dag, input, &context.limits)?;
        self.check(&circuit.vars, circuit.properties)?;
        for step in &self.steps {
            if equivalent && step.entry.accepts(circuit.properties) {
                let run = |dag: &mut Dag, circuit: &Circuit, context: &mut Context| {
                    step.pass.run(dag, circuit, context)
                };
                match context.stage(&step.text, dag, &circuit, run) {
                    Ok(mut next) => {
                        if let Some(source) = stored_source::get(&circuit)
                            && step.entry.keeps_models
                        {
                            stored_source::set(&mut next, source);
                        }
                        circuit = next;
                        continue;
                    }
                    Err(Error::Stopped(stop)) => context.record_stop(stop),
                    Err(error) => return Err(error.within(step.name())),
                }
            } else if context.stopped().is_none() {
                return Err(Error::usage(step.unmet(circuit.properties)));
            }
            skipped.push(step.name());
            equivalent &= step.entry.keeps_models;
        }
        // A later pass has finished what an earlier one left open.
        if skipped.is_empty() && !circuit.properties.contains(Properties::PARTIAL) {
            context.take_stop();
        }
        Ok(Outcome {
            circuit,
            skipped,
            equivalent,
        })
    }
}

/// The usual passes that lead from `properties` to what `entry` needs. Updates `properties`.
fn remedy(entry: &Entry, properties: &mut Properties) -> Vec<&'static str> {
    let need = entry.needs.first().copied().unwrap_or_default();
    let mut passes = Vec::new();
    let open = properties.contains(Properties::PARTIAL);
    let lacking = need - *properties;
    if open || lacking & Properties::DDNNF != Properties::NONE {
        if !open && !properties.contains(Properties::CNF) {
            passes.push("tseitin");
        }
        passes.push("ftab");
        *properties = Properties::DDNNF;
    }
    for (property, pass) in [(Properties::CNF, "tseitin"), (Properties::SMOOTH, "smooth")] {
        if (need - *properties).contains(property) {
            passes.push(pass);
            *properties |= property;
        }
    }
    passes
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<&str> = self.steps.iter().map(|step| &*step.text).collect();
        match steps.is_empty() {
            true => f.pad("none"),
            false => f.pad(&steps.join(",")),
        }
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pipeline({self})")
    }
}
