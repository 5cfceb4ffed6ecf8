//! From bytes to a circuit: unpacking, telling the format, and calling its reader.

use super::rules::Ledger;
use super::written::Written;
use super::{Fetch, Format, Loaded, ReadOptions, Text};
use super::{c2d, compression, d4, detect, dimacs, featureide, foreign, nnfc, prop, room, uvl};
use crate::netlist::Netlist;
use crate::{Circuit, Dag, Error, Limits, Properties, Result, Vars, names, verify};

/// What only some reads have.
#[derive(Default)]
pub(super) struct Extras<'a> {
    pub fetch: Option<Fetch<'a>>,
    pub ledger: Ledger,
}

pub(super) fn read_with(
    dag: &mut Dag,
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    extras: &mut Extras,
) -> Result<Loaded> {
    room::within(name, &options.limits, |limits| {
        let mut options = options.clone();
        options.limits = limits.clone();
        read_within(dag, name, bytes, &options, extras)
    })
}

fn read_within(
    dag: &mut Dag,
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    extras: &mut Extras,
) -> Result<Loaded> {
    let limits = &options.limits;
    let bytes = compression::expand(name, bytes, room::BYTES_PER_BYTE, limits)?;
    if bytes.is_empty() {
        return Err(Error::usage(format!("{name} is empty")));
    }
    let named = Format::from_file_name(name);
    match options.format.or_else(|| detect::binary(&bytes, named)) {
        Some(Format::Nnfc) => Ok(Loaded::new(
            Format::Nnfc,
            nnfc::read(dag, name, &bytes, limits)?,
        )),
        Some(Format::Aiger) if bytes.starts_with(b"aig") => {
            let netlist = Netlist::read_aiger(name, &bytes, limits)?;
            Loaded::of_netlist(dag, Format::Aiger, netlist, options)
        }
        given => {
            let text = &Text::from_expanded(name, &bytes)?;
            let format = given.unwrap_or_else(|| detect::textual(text.as_str(), named));
            let explain = |error| foreign::explain(text, error);
            let loaded = read_text(dag, text, format, options, extras).map_err(explain)?;
            if given.or(named).is_none() && format == Format::Prop {
                foreign::refuse_lookalike(text)?;
            }
            Ok(loaded)
        }
    }
}

impl Loaded {
    fn new(format: Format, circuit: Circuit) -> Self {
        Self {
            circuit,
            format,
            warnings: Vec::new(),
            task: None,
            netlist: None,
            flaws: Vec::new(),
        }
    }

    fn of_netlist(
        dag: &mut Dag,
        format: Format,
        netlist: Netlist,
        options: &ReadOptions,
    ) -> Result<Self> {
        let circuit = netlist.lower(dag, options.faults, &options.limits)?;
        Ok(Self {
            netlist: Some(netlist),
            ..Self::new(format, circuit)
        })
    }
}

pub(super) fn read_text(
    dag: &mut Dag,
    text: &Text,
    format: Format,
    options: &ReadOptions,
    extras: &mut Extras,
) -> Result<Loaded> {
    let Extras { fetch, ledger } = extras;
    ledger.open(text);
    let (name, content, limits) = (text.name(), text.as_str(), &options.limits);
    let (mut warnings, mut written) = (Vec::new(), Written::default());
    let mut task = None;
    let mut circuit = match format {
        Format::Bench => {
            let netlist = Netlist::read_bench(name, content, limits)?;
            return Loaded::of_netlist(dag, format, netlist, options);
        }
        Format::Aiger => {
            let netlist = Netlist::read_aiger(name, content.as_bytes(), limits)?;
            return Loaded::of_netlist(dag, format, netlist, options);
        }
        Format::Cnf => dimacs::read(dag, text, ledger, options, &mut task, &mut warnings)?,
        Format::Prop => prop::read(dag, text, ledger, limits, &mut warnings)?,
        Format::Uvl => uvl::read(dag, text, fetch.take(), ledger, limits)?,
        Format::FeatureIde => featureide::read(dag, text, ledger, limits)?,
        Format::Nnf => c2d::read(dag, text, &mut written, limits, &mut warnings)?,
        Format::D4 => d4::read(dag, text, &mut written, options.vars, limits, &mut warnings)?,
        Format::Nnfc | Format::Dot | Format::Svg => {
            return Err(Error::usage(format!(
                "{name}: a drawing cannot be read as a circuit"
            )));
        }
    };
    refuse_hidden_weights(name, &circuit.vars)?;
    if circuit.properties == Properties::NONE {
        circuit.properties = evident(dag, &circuit, format, limits)?;
    }
    let flaws = written.flaws(dag, &circuit, text, limits)?;
    // What is not linkless is not decomposable either, and one warning is enough.
    let told = flaws.iter().filter(|flaw| flaw.0 != Properties::LINKLESS);
    warnings.extend(told.map(|(property, reason)| {
        format!("{reason}: the file is not {property}, so other tools may miscount it")
    }));
    Ok(Loaded {
        warnings,
        task,
        flaws,
        ..Loaded::new(format, circuit)
    })
}

/// Hidden variables are quantified, not summed over, so no count could use their weights.
fn refuse_hidden_weights(file: &str, vars: &Vars) -> Result<()> {
    let is_lost = |&var: &_| !vars.is_visible(var) && vars.has_weight(var);
    vars.weighted().find(is_lost).map_or(Ok(()), |var| {
        let name = names::name(vars, var);
        Err(Error::usage(format!(
            "{file}: variable `{name}` is hidden, and so would lose its weight: keep it visible \
             and sum it out of an answer with `--only VARS`, or give it no weight"
        )))
    })
}

/// What a circuit that was read from a text may claim.
fn evident(dag: &Dag, circuit: &Circuit, format: Format, limits: &Limits) -> Result<Properties> {
    if format.is_source() && verify::is_cnf(dag, circuit.root) {
        return Ok(Properties::CNF);
    }
    // A compiled circuit that was printed as a formula need not be compiled again.
    let evident = verify::evident(dag, circuit, limits)?;
    Ok(
        match !format.is_source() || evident.contains(Properties::DDNNF) {
            true => evident,
            false => Properties::NONE,
        },
    )
}
