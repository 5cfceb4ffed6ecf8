//! From the lists and tables of a request to a problem of diagnosis.

use std::collections::{BTreeMap, BTreeSet};

use nnfc_ir::format::Format;
use nnfc_ir::names::{self, Scope};
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Error, Result, Var, Vars, Weight, bail};
use nnfc_passes::diagnosis::{Minimal, Problem};

use crate::files;
use crate::formula::WorkingCircuit;
use crate::request::{Amounts, Diagnose, List, Sense};
use crate::run::Run;

/// How the names in lists and tables are read. In a netlist, inner wires can be probed, and a
/// gate goes by the name of its signal too.
#[derive(Clone, Copy)]
struct Names<'a> {
    vars: &'a Vars,
    scope: Scope<'a>,
    netlist: Option<&'a Netlist>,
}

impl<'a> Names<'a> {
    fn new(vars: &'a Vars, netlist: Option<&'a Netlist>) -> Self {
        let scope = netlist.map_or(Scope::visible(vars), |_| Scope::all(vars));
        Self {
            vars,
            scope,
            netlist,
        }
    }

    fn component(self, var: Var) -> Result<Var> {
        match self.netlist {
            Some(netlist) if var.index() < netlist.signals().len() => {
                netlist.health(var).ok_or_else(|| {
                    Error::usage(format!("`{}` is not a gate", names::name(self.vars, var)))
                })
            }
            _ => Ok(var),
        }
    }

    fn components(self, lists: &[List]) -> Result<BTreeSet<Var>> {
        let lists = lists.iter().map(|list| list.variables(self.scope));
        let vars = lists.collect::<Result<Vec<_>>>()?.concat();
        vars.into_iter().map(|var| self.component(var)).collect()
    }

    fn priors(
        self,
        given: &Amounts,
        components: &BTreeSet<Var>,
        run: &mut Run,
    ) -> Result<BTreeMap<Var, f64>> {
        let mut priors = BTreeMap::new();
        let mut add = |var, weight: &Weight| {
            let component = self.component(var)?;
            if !components.contains(&component) {
                return Err(no_component(self.vars, var));
            }
            match priors.insert(component, weight.to_f64().value()) {
                Some(_) => Err(Error::usage("this component has a probability already")),
                None => Ok(()),
            }
        };
        match given {
            Amounts::Table(path) => run.with_table(path, |table| {
                let mut rows = table.probabilities(self.scope)?.into_iter();
                rows.try_for_each(|(cell, var, p)| add(var, &p).map_err(|it| it.at(cell.place())))
            })?,
            Amounts::List(list) => {
                for (item, probability) in list {
                    let mut vars = item.variables(self.scope)?.into_iter();
                    vars.try_for_each(|var| add(var, probability))?;
                }
            }
        }
        Ok(priors)
    }
}

fn gates(netlist: &Netlist) -> BTreeSet<Var> {
    let signals = netlist.signals().iter();
    signals.filter_map(|&it| netlist.health(it)).collect()
}

/// The health variables, if `vars` are laid out as those of a compiled netlist with faults: its
/// signals, and then `ab_SIGNAL` for some of them, in the same order. Inner wires may be gone.
fn stored_gates(vars: &Vars) -> BTreeSet<Var> {
    let named = Vec::from_iter(vars.iter().filter_map(|var| Some((var, vars.name(var)?))));
    let (mut gates, mut signals) = (BTreeSet::new(), None);
    for &(var, name) in named.iter().rev() {
        let Some(signal) = name.strip_prefix("ab_") else {
            break;
        };
        // The last gate's signal comes before every health variable.
        match (vars.find(signal), signals) {
            (_, Some((_, last))) if last >= var => break,
            (None, _) => {}
            (Some(signal), None) if signal < var => signals = Some((signal, signal)),
            (Some(signal), Some((next, last))) if signal < next => signals = Some((signal, last)),
            _ => break,
        }
        gates.insert(var);
    }
    gates.retain(|&var| signals.is_some() && vars.is_visible(var));
    gates
}

/// The variables whose name is `ab` and then `_`, a digit or a capital.
fn named_components(working: &WorkingCircuit) -> Result<BTreeSet<Var>> {
    let vars = &*working.circuit.vars;
    let is_component = |&var: &Var| {
        let rest = vars.name(var).and_then(|name| name.strip_prefix("ab"));
        rest.is_some_and(|it| {
            it.starts_with(|c: char| c == '_' || c.is_numeric() || c.is_uppercase())
        })
    };
    let components: BTreeSet<Var> = vars.visible().filter(is_component).collect();
    let Some(&other) = components.first() else {
        bail!(
            "no variable is named like `ab_pump`, `ab1` or `abPump`: name the health variables \
             with --components, or compile a netlist with --faults"
        );
    };
    // Whoever writes a formula chooses its names, but a netlist may have a signal of such a name.
    let is_before_gates = stored_gates(vars)
        .first()
        .is_some_and(|&first| other < first);
    if working.origin.format != Format::Prop && is_before_gates {
        return Err(Error::usage(format!(
            "`{}` could be a component or a signal of a netlist: name the health variables with \
             --components",
            names::name(vars, other)
        )));
    }
    Ok(components)
}

/// The components of `problem` that `list` names, sorted. `none` is the empty list, as in answers.
pub(super) fn suspects(list: &List, vars: &Vars, problem: &Problem) -> Result<Vec<Var>> {
    if *list == "none".into() && vars.find("none").is_none() {
        return Ok(Vec::new());
    }
    let suspects = Names::new(vars, problem.netlist).components(std::slice::from_ref(list))?;
    let mut others = suspects
        .iter()
        .filter(|it| !problem.components.contains(it));
    match others.next() {
        Some(&var) => Err(no_component(vars, var)),
        None => Ok(suspects.into_iter().collect()),
    }
}

fn no_component(vars: &Vars, var: Var) -> Error {
    Error::usage(format!("`{}` is not a component", names::name(vars, var)))
}

pub(super) fn of<'a>(
    options: &Diagnose,
    working: &WorkingCircuit,
    netlist: Option<&'a Netlist>,
    run: &mut Run,
) -> Result<Problem<'a>> {
    let names = Names::new(&working.circuit.vars, netlist);
    let scope = names.scope;
    let mut problem = Problem::default();
    problem.netlist = netlist;
    problem.minimal = match options.minimal {
        Sense::Cardinality => Minimal::Cardinality,
        Sense::Subset => Minimal::Subset,
    };
    for list in &options.observe {
        problem.observations.push(list.literals(scope)?);
    }
    for path in &options.observations {
        let mut notes = Vec::new();
        let rows = run.with_table(path, |table| table.observations(scope, &mut notes))?;
        problem.observations.extend(rows);
        notes.iter().for_each(|note| run.context.note(note));
    }

    let mut healthy = names.components(&options.healthy)?;
    let mut components = match netlist {
        _ if !options.components.is_empty() => names.components(&options.components)?,
        Some(netlist) => gates(netlist),
        None => named_components(working)?,
    };
    // A gate that is no component cannot fail.
    let all = netlist.map_or_else(|| stored_gates(names.vars), gates);
    healthy.extend(all.difference(&components));
    components.extend(&healthy);
    if let Some(given) = &options.priors {
        let priors = names.priors(given, &components, run)?;
        let open = components.difference(&healthy);
        let mut missing = open.filter(|var| !priors.contains_key(var));
        if let Some(&first) = missing.next() {
            let name = given.file().map(files::name);
            let name = name.as_deref().unwrap_or("the list of priors");
            let others = match missing.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            return Err(Error::usage(format!(
                "{name} has no probability for `{}`{others}: each component needs one, unless it \
                 is --healthy",
                names::name(names.vars, first)
            )));
        }
        if options.count {
            (run.context).warn("--priors orders diagnoses, and has no effect on --count");
        }
        problem.priors = priors.into_iter().collect();
    }
    problem.assumed = healthy.iter().map(|var| var.lit(false)).collect();
    problem.components = components.into_iter().collect();
    Ok(problem)
}
