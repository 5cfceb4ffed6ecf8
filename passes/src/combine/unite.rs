//! The variables of several circuits as those of one.

use std::collections::HashSet;

use nnfc_ir::{
    Circuit, Dag, Error, Node, NodeId, NodeMap, Result, Role, Var, Vars, Weight, bail, constraint,
    names,
};

use crate::stored_source::is_visible;

/// Variables with the same name are the same, and so are nameless ones with the same number. Each
/// parameter of a network stays its own.
pub struct Union {
    /// Those of the circuits that have been copied.
    pub vars: Vars,
}

fn is_nameless(vars: &Vars, var: Var) -> bool {
    vars.name(var).is_none() && vars.domain_of(var).is_none() && !vars.is_parameter(var)
}

/// Fails if one of the parts that were `read` has a name for a DIMACS variable that another knows
/// only by its number. Matching by name would take them for two variables.
pub fn check_numbers<'a>(
    parts: impl Iterator<Item = &'a Vars>,
    read: impl Iterator<Item = &'a Vars>,
) -> Result<()> {
    let nameless = |vars: &'a Vars| vars.visible().filter(|&var| is_nameless(vars, var));
    let numbered = parts.filter(|vars| vars.is_numbered());
    let numbers: HashSet<Var> = numbered.flat_map(nameless).collect();
    for vars in read.filter(|vars| vars.is_numbered()) {
        let mut shared = vars.visible().filter(|var| numbers.contains(var));
        if let Some((var, name)) = shared.find_map(|var| Some((var, vars.name(var)?))) {
            let number = var.index() + 1;
            bail!(
                "variable {number} is called `{name}` in one formula and has no name in another; \
                 formulas combine by names, so name it in both"
            );
        }
    }
    Ok(())
}

impl Union {
    /// The nameless variables of `parts` come first, so that they keep their numbers.
    pub fn new<'a>(parts: impl Iterator<Item = &'a Vars>) -> Result<Self> {
        let last = |vars: &Vars| vars.visible().filter(|&var| is_nameless(vars, var)).last();
        let mut vars = Vars::new();
        if let Some(last) = parts.filter_map(last).max() {
            vars = Vars::numbered(0)?;
            vars.grow(last.index() + 1, Role::Gone)?;
        }
        Ok(Self { vars })
    }

    /// That of two parts, in which the variables of the `first` keep their DIMACS numbers.
    pub(super) fn of(first: &Vars, second: &Vars) -> Result<Self> {
        let both = || [first, second].into_iter();
        check_numbers(both(), both())?;
        let mut union = Self::new(both())?;
        if first.is_numbered() && first.visible_domains().next().is_none() {
            let count = first.visible().last().map_or(0, |last| last.index() + 1);
            let mut vars = Vars::numbered(0)?;
            vars.grow(count.max(union.vars.len()), Role::Gone)?;
            vars.keep_twins_of(first);
            for var in first.visible() {
                if let Some(name) = first.name(var) {
                    vars.set_name(var, name);
                }
            }
            union.vars = vars;
        }
        Ok(union)
    }

    /// [Copies](Self::copy) `circuit` within its arena, unless its variables keep their places.
    pub(super) fn take(&mut self, dag: &mut Dag, circuit: &Circuit) -> Result<NodeId> {
        let images = self.adopt_all(&circuit.vars)?;
        let stays = |var: Var| images[var.index()] == Some(var);
        if circuit.vars.visible().all(stays) && is_visible(dag, circuit.root, &circuit.vars) {
            return Ok(circuit.root);
        }
        let own = &mut Dag::new();
        let circuit = circuit.with_root(own.import(dag, circuit.root), circuit.properties);
        self.copy_as(own, &circuit, images, dag)
    }

    /// What the visible `var` of `part` is here.
    fn adopt(&mut self, part: &Vars, var: Var) -> Result<Var> {
        let own = match (part.name(var), part.domain_of(var)) {
            (Some(name), _) => self.vars.declare(name)?,
            (_, Some(domain)) => {
                let (name, values) = (domain.name(), domain.values());
                let own = match self.vars.find_domain(name) {
                    Some(own) => own,
                    None => self.vars.declare_domain(name, values.to_vec())?,
                };
                let at = domain.position(var);
                // The values mostly come in the same order, which saves the search.
                let same = (own.values().get(at) == Some(&values[at])).then_some(at);
                let found = same.or_else(|| own.values().iter().position(|it| *it == values[at]));
                let differs = || Error::usage(format!("`{name}` has two different sets of values"));
                let found = found.filter(|_| own.values().len() == values.len());
                own.var(found.ok_or_else(differs)?)
            }
            _ if part.is_parameter(var) => {
                let weight = |value| part.weight(var.lit(value)).cloned().unwrap_or(Weight::ONE);
                self.vars.add_parameter(weight(true), weight(false))?
            }
            _ => var,
        };
        self.vars.set_role(own, Role::Visible);
        let pair = |vars: &Vars, var: Var| {
            let weight = |value| vars.weight(var.lit(value)).cloned();
            weight(true).zip(weight(false))
        };
        match (pair(part, var), pair(&self.vars, own)) {
            (Some(new), Some(known)) if new != known => {
                let name = names::name(part, var);
                bail!("`{name}` has two different weights");
            }
            (Some((yes, no)), _) => self.vars.set_weights(own, yes, no),
            _ => {}
        }
        Ok(own)
    }

    /// By variable of `part`: what it is here, if it is visible.
    fn adopt_all(&mut self, part: &Vars) -> Result<Vec<Option<Var>>> {
        match (part.multiplier(), self.vars.multiplier()) {
            (new, known) if new.is_one() || new == known => {}
            (new, known) if known.is_one() => self.vars.set_multiplier(new.clone()),
            _ => return Err(Error::usage("the formulas have different multipliers")),
        }
        if part.has_parameters()
            && self.vars.has_parameters()
            && let Some(shared) =
                (part.visible_domains()).find(|it| self.vars.find_domain(it.name()).is_some())
        {
            let name = shared.name();
            bail!(
                "two networks share `{name}`, so their tables would be multiplied; run `unweighted` on one"
            );
        }
        self.vars.keep_twins_of(part);
        let mut images = vec![None; part.len()];
        for var in part.visible() {
            images[var.index()] = Some(self.adopt(part, var)?);
        }
        Ok(images)
    }

    /// Copies `circuit` from one arena to another. Its hidden variables become new ones, and its
    /// open branches plain formulas.
    pub fn copy(&mut self, from: &Dag, circuit: &Circuit, to: &mut Dag) -> Result<NodeId> {
        let images = self.adopt_all(&circuit.vars)?;
        self.copy_as(from, circuit, images, to)
    }

    /// The same, with the `images` of its visible variables.
    fn copy_as(
        &mut self,
        from: &Dag,
        circuit: &Circuit,
        mut images: Vec<Option<Var>>,
        to: &mut Dag,
    ) -> Result<NodeId> {
        let part = &*circuit.vars;
        let mut image = |var: Var| match images[var.index()] {
            Some(image) => Ok(image),
            None => {
                (self.vars.grow(1, part.role(var))).inspect(|&it| images[var.index()] = Some(it))
            }
        };
        let mut new = NodeMap::new(circuit.root, NodeId::FALSE);
        let mut domains = Vec::new();
        for id in from.reachable(circuit.root) {
            let children = from.children(id).iter().map(|&child| new[child]);
            new[id] = match from.node(id) {
                Node::Const(_) => id,
                Node::Lit(lit) => {
                    let is_hidden = !part.is_visible(lit.var());
                    domains.extend(part.domain_of(lit.var()).filter(|_| is_hidden));
                    to.lit(image(lit.var())?.lit(lit.is_positive()))
                }
                Node::And(_) | Node::Open(_) => to.and(children),
                Node::Or(_) => to.or(children),
            };
        }
        // A hidden domain loses its name, so that it has one value has to be said.
        domains.sort_by_key(|domain| domain.var(0));
        domains.dedup_by_key(|domain| domain.var(0));
        let mut conjuncts = vec![new[circuit.root]];
        for domain in domains {
            let values = domain.vars().map(|var| Ok(to.lit(image(var)?.lit(true))));
            let values = values.collect::<Result<Vec<_>>>()?;
            conjuncts.push(constraint::exactly_one(to, &values));
        }
        Ok(to.and(conjuncts))
    }
}
