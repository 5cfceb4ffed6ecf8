//! From bytes to a circuit: unpacking, telling the format, and calling its reader.

mod detect;
mod foreign;

pub use foreign::foreign_extension;

use super::features::{Fetch, featureide, uvl};
use super::netlist::{aiger, bench};
use super::{Format, Loaded, ReadOptions, dimacs, fault_tree, network, nnf, nnfc, prop};
use crate::format::shared::{ReadContext, RuleLog, Rules, Text, expand};
use crate::limits::Cost;
use crate::netlist::Netlist;
use crate::{Circuit, Dag, Limits, Properties, Result, Vars, bail, names, verify};

/// Reads one file within limits, and with a way to the files that it imports.
#[derive(Default)]
pub struct Loader<'a> {
    options: ReadOptions,
    limits: Limits,
    fetch: Option<Fetch<'a>>,
    rules: RuleLog,
}

impl<'a> Loader<'a> {
    /// Without `fetch` it refuses a UVL model with imports.
    pub fn new(options: ReadOptions, limits: &Limits, fetch: Option<Fetch<'a>>) -> Self {
        Self {
            options,
            limits: limits.clone(),
            fetch,
            rules: RuleLog::default(),
        }
    }

    /// Reads the content of a file called `name`, in any format, encoding and compression.
    pub fn read(&mut self, dag: &mut Dag, name: &str, bytes: &[u8]) -> Result<Loaded> {
        self.limits.clone().reading(name, |limits| {
            self.limits = limits.clone();
            self.read_expanded(dag, name, &expand(name, bytes, Cost::Byte, limits)?)
        })
    }

    /// Reads a source rule by rule. Netlists and compiled circuits have no rules.
    pub fn read_rules(mut self, name: &str, bytes: &[u8]) -> Result<Rules> {
        let mut dag = Dag::new();
        self.rules.is_on = true;
        let loaded = self.read(&mut dag, name, bytes)?;
        Ok(self.rules.close(dag, loaded.circuit))
    }

    fn read_expanded(&mut self, dag: &mut Dag, name: &str, bytes: &[u8]) -> Result<Loaded> {
        if bytes.is_empty() {
            bail!("{name} is empty");
        }
        let (named, limits) = (Format::from_file_name(name), &self.limits);
        match self.options.format.or_else(|| detect::binary(bytes, named)) {
            Some(format @ Format::Nnfc) => {
                let circuit = nnfc::read(dag, bytes, limits).map_err(|error| error.within(name))?;
                Ok(Loaded::new(format, circuit, None))
            }
            Some(format) if format.is_aiger() && bytes.starts_with(b"aig") => {
                self.lower(dag, Format::Aiger, aiger::read(name, bytes, limits)?)
            }
            given => {
                let text = &Text::from_expanded(name, bytes)?;
                let format = given.unwrap_or_else(|| detect::textual(text, named));
                let explain = |error| foreign::explain(text, error);
                let loaded = self.read_text(dag, text, format).map_err(explain)?;
                if given.or(named).is_none() && format == Format::Prop {
                    foreign::refuse_lookalike(text)?;
                }
                Ok(loaded)
            }
        }
    }

    fn lower(&self, dag: &mut Dag, format: Format, netlist: Netlist) -> Result<Loaded> {
        let circuit = netlist.to_circuit(dag, self.options.faults, &self.limits)?;
        Ok(Loaded::new(format, circuit, Some(netlist)))
    }

    pub(super) fn read_text(
        &mut self,
        dag: &mut Dag,
        text: &Text,
        format: Format,
    ) -> Result<Loaded> {
        self.rules.open(text);
        let (name, limits) = (text.name(), &self.limits);
        let mut cx = ReadContext {
            dag,
            text,
            options: &self.options,
            limits,
            rules: &mut self.rules,
            warnings: Vec::new(),
            task: None,
            flaws: Vec::new(),
        };
        let mut circuit = match format {
            Format::Bench => return self.lower(dag, format, bench::read(text, limits)?),
            Format::Aiger | Format::Aag => {
                let netlist = aiger::read(name, text.as_str().as_bytes(), limits)?;
                return self.lower(dag, Format::Aiger, netlist);
            }
            Format::Cnf => dimacs::read(&mut cx)?,
            Format::Prop => prop::read(&mut cx)?,
            Format::Uvl => uvl::read(&mut cx, self.fetch.take())?,
            Format::FeatureIde => featureide::read(&mut cx)?,
            Format::Bif => network::bif::read(&mut cx)?,
            Format::Hugin => network::hugin::read(&mut cx)?,
            Format::XmlBif => network::xmlbif::read(&mut cx)?,
            Format::Xdsl => network::xdsl::read(&mut cx)?,
            Format::Uai => network::uai::read(&mut cx)?,
            Format::OpenPsa => fault_tree::read(&mut cx, self.fetch.take())?,
            Format::Nnf | Format::D4 => nnf::read(&mut cx, format)?,
            Format::Nnfc | Format::Dot | Format::Svg => {
                bail!("{name}: a drawing cannot be read as a circuit")
            }
        };
        refuse_hidden_weights(name, &circuit.vars)?;
        if format.is_source() && circuit.properties == Properties::NONE {
            circuit.properties = evident(cx.dag, &circuit, limits)?;
        }
        Ok(Loaded {
            warnings: cx.warnings,
            task: cx.task,
            flaws: cx.flaws,
            ..Loaded::new(format, circuit, None)
        })
    }
}

impl Loaded {
    fn new(format: Format, circuit: Circuit, netlist: Option<Netlist>) -> Self {
        Self {
            circuit,
            format,
            warnings: Vec::new(),
            task: None,
            netlist,
            flaws: Vec::new(),
        }
    }
}

/// Hidden variables are quantified, not summed over, so no count could use their weights.
fn refuse_hidden_weights(file: &str, vars: &Vars) -> Result<()> {
    let is_lost = |&var: &_| !vars.is_visible(var) && vars.has_weight(var);
    vars.weighted().find(is_lost).map_or(Ok(()), |var| {
        let name = names::name(vars, var);
        bail!(
            "{file}: variable `{name}` is hidden, and so would lose its weight: keep it visible \
             and sum it out of an answer with `--only VARS`, or give it no weight"
        )
    })
}

/// What a source may claim.
fn evident(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Properties> {
    if verify::is_cnf(dag, circuit.root) {
        return Ok(Properties::CNF);
    }
    // A compiled circuit that was printed as a formula need not be compiled again.
    match verify::evident(dag, circuit, limits)? {
        evident if evident.contains(Properties::DDNNF) => Ok(evident),
        _ => Ok(Properties::NONE),
    }
}
