//! From the flags and tables of `diagnose` to a problem.

use std::collections::{BTreeMap, BTreeSet};

use nnfc_ir::format::Table;
use nnfc_ir::names::{self, Scope};
use nnfc_ir::netlist::Netlist;
use nnfc_ir::{Error, Lit, Result, Var, Vars};
use nnfc_passes::Context;
use nnfc_passes::diagnosis::{Minimal, Problem};

use super::{Diagnose, Sense};
use crate::cli::files;

/// How the names in flags and tables are read. In a netlist, inner wires can be probed, and a
/// gate goes by the name of its signal too.
#[derive(Clone, Copy)]
struct Names<'a> {
    vars: &'a Vars,
    scope: Scope<'a>,
    netlist: Option<&'a Netlist>,
}

impl Names<'_> {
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

    fn components(self, lists: &[String]) -> Result<Vec<Var>> {
        let lists = lists.iter().map(|list| self.scope.variables(list));
        let vars = lists.collect::<Result<Vec<_>>>()?.concat();
        vars.into_iter().map(|var| self.component(var)).collect()
    }

    fn all_components(self) -> Result<Vec<Var>> {
        if let Some(netlist) = self.netlist {
            let signals = netlist.signals().iter();
            return Ok(signals
                .filter_map(|&signal| netlist.health(signal))
                .collect());
        }
        let is_component = |&var: &Var| {
            self.vars
                .name(var)
                .is_some_and(|name| name.starts_with("ab"))
        };
        let components: Vec<Var> = self.vars.visible().filter(is_component).collect();
        let none = "no variable matches `ab*`: name the health variables with --components, or \
                    compile a netlist with --faults";
        match components.is_empty() {
            true => Err(Error::usage(none)),
            false => Ok(components),
        }
    }

    fn observations(self, table: &Table) -> Result<Vec<Vec<Lit>>> {
        let header = table.header();
        let mut columns = Vec::new();
        for cell in &header {
            let var = self
                .scope
                .variable(cell.text())
                .map_err(|error| error.at(cell.place()))?;
            if columns.contains(&var) {
                return Err(cell.error("this signal has a column already"));
            }
            columns.push(var);
        }
        if table.rows().len() == 0 {
            return Err(header[0].error("no observation follows this header"));
        }
        let rows = table.rows().map(|row| {
            let lits = row.iter().zip(&columns);
            let lits = lits.map(|(cell, var)| Ok(cell.truth()?.map(|value| var.lit(value))));
            lits.filter_map(Result::transpose).collect()
        });
        rows.collect()
    }

    fn priors(self, table: &Table, components: &BTreeSet<Var>) -> Result<BTreeMap<Var, f64>> {
        let mut priors = BTreeMap::new();
        for (cell, weight) in table.pairs()? {
            let var = self
                .scope
                .variable(cell.text())
                .and_then(|var| self.component(var));
            let var = var.map_err(|error| error.at(cell.place()))?;
            let probability = weight.to_f64().value();
            if !components.contains(&var) {
                return Err(cell.error(format!("`{}` is not a component", cell.text())));
            } else if !(0.0..=1.0).contains(&probability) {
                return Err(cell.error(format!("{probability} is not a probability from 0 to 1")));
            } else if priors.insert(var, probability).is_some() {
                return Err(cell.error("this component has a probability already"));
            }
        }
        Ok(priors)
    }
}

impl Diagnose {
    pub(super) fn problem<'a>(
        &self,
        vars: &Vars,
        netlist: Option<&'a Netlist>,
        context: &mut Context,
    ) -> Result<Problem<'a>> {
        let scope = netlist.map_or(Scope::visible(vars), |_| Scope::all(vars));
        let names = Names {
            vars,
            scope,
            netlist,
        };
        let mut problem = Problem::default();
        problem.netlist = netlist;
        problem.minimal = match self.minimal {
            Sense::Cardinality => Minimal::Cardinality,
            Sense::Subset => Minimal::Subset,
        };
        for list in &self.observe {
            problem.observations.push(scope.literals(list)?);
        }
        for path in &self.observations {
            let rows = files::with_table(path, context, |table| names.observations(table))?;
            problem.observations.extend(rows);
        }

        let mut healthy = BTreeSet::from_iter(names.components(&self.healthy)?);
        let mut components = BTreeSet::from_iter(match self.components.is_empty() {
            true => names.all_components()?,
            false => names.components(&self.components)?,
        });
        if netlist.is_some() {
            // A gate that is no component cannot fail.
            healthy.extend(
                names
                    .all_components()?
                    .into_iter()
                    .filter(|var| !components.contains(var)),
            );
        }
        components.extend(&healthy);
        if let Some(path) = &self.priors {
            let priors =
                files::with_table(path, context, |table| names.priors(table, &components))?;
            let missing = components
                .difference(&healthy)
                .filter(|var| !priors.contains_key(var))
                .count();
            if missing > 0 {
                let path = path.display();
                context.warn(format!(
                    "{path}: components that it leaves out ({missing}) get half its least \
                     probability"
                ));
            }
            if self.count {
                context.warn("--priors orders diagnoses, and has no effect on --count");
            }
            problem.priors = priors.into_iter().collect();
        }
        problem.assumed = healthy.iter().map(|var| var.lit(false)).collect();
        problem.components = components.into_iter().collect();
        Ok(problem)
    }
}
