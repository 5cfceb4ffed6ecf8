//! The formulas from which a program builds others.

use nnfc_ir::names::{self, Item, Scope};
use nnfc_ir::{Circuit, Clauses, Dag, Error, Lit, Properties, Result, Role, Vars, Weight};

use crate::formula::Formula;

impl Formula {
    /// The Boolean variable called `name`.
    pub fn boolean(name: &str) -> Result<Self> {
        let (dag, mut vars) = (&mut Dag::new(), Vars::new());
        let root = dag.lit(vars.declare(name)?.lit(true));
        Ok(Self::new(dag, &Circuit::new(root, vars, Properties::CNF)))
    }

    /// That the finite-domain variable `name`, which takes one of `values`, takes one of `wanted`.
    pub fn choice(name: &str, values: &[String], wanted: &[String]) -> Result<Self> {
        let (dag, mut vars) = (&mut Dag::new(), Vars::new());
        let domain = vars.declare_domain(name, values.to_vec())?;
        let lit = |value: &String| match domain.find(value) {
            Some(var) => Ok(var.lit(true)),
            None => Err(names::unknown("value", value, values)),
        };
        let root = dag.clause(&wanted.iter().map(lit).collect::<Result<Vec<_>>>()?);
        Ok(Self::new(dag, &Circuit::new(root, vars, Properties::CNF)))
    }

    /// The literal that it is, if it is one, for a list about any formula with that variable.
    pub fn as_item(&self) -> Option<Item> {
        let (lit, vars) = (
            self.with(|dag, circuit| dag.as_lit(circuit.root))?,
            self.vars(),
        );
        vars.is_visible(lit.var())
            .then(|| match vars.name(lit.var()) {
                Some(name) if lit.is_positive() => Item::Name(name.to_owned()),
                _ => Item::Text(names::literal(vars, lit).to_string()),
            })
    }

    /// A copy in which each item has a weight for true and one for false. Without the second, the
    /// first is its probability; but a value of a domain then weighs 1 when it is not taken.
    pub fn weighted(&self, weights: &[(Item, Weight, Option<Weight>)]) -> Result<Self> {
        let (copy, vars) = (self.detached(), self.vars());
        let (space, mut working) = copy.open();
        for (item, yes, no) in weights {
            for lit in item.literals(Scope::visible(vars))? {
                let wrong = |why: &str| {
                    let name = names::literal(vars, lit);
                    Err(Error::usage(format!("`{name}`: {why}")))
                };
                let no = match no {
                    _ if !lit.is_positive() => return wrong("a weight is given to a variable"),
                    Some(no) => no.clone(),
                    None if vars.domain_of(lit.var()).is_some() => Weight::ONE,
                    None if (Weight::ZERO..=Weight::ONE).contains(yes) => Weight::ONE - yes,
                    None => {
                        return wrong("this is not a probability; give other weights as a pair");
                    }
                };
                (working.circuit.vars_mut()).set_weights(lit.var(), yes.clone(), no);
            }
        }
        Ok(space.finish(working))
    }

    /// Clauses as DIMACS has them, over the variables from 1 to `count`, or else to the highest.
    pub fn from_clauses(clauses: &[Vec<i64>], count: Option<usize>) -> Result<Self> {
        let (dag, mut vars) = (&mut Dag::new(), Vars::numbered(count.unwrap_or(0))?);
        let mut all = Clauses::default();
        for (clause, position) in clauses.iter().zip(1..) {
            let fits = |lit: &Lit| count.is_none_or(|count| lit.var().index() < count);
            let lit = |&number: &i64| {
                let var = number.unsigned_abs();
                let wrong = || format!("clause {position}: there is no variable {var}");
                (Lit::from_dimacs(number).filter(fits)).ok_or_else(|| Error::usage(wrong()))
            };
            all.push(clause.iter().map(lit).collect::<Result<Vec<_>>>()?);
        }
        let needed = all.lits().iter().map(|lit| lit.var().index() + 1).max();
        let missing = needed.unwrap_or(0).saturating_sub(vars.len());
        vars.grow(missing, Role::Visible)?;
        let nodes = Vec::from_iter(all.iter().map(|clause| dag.clause(clause)));
        let root = dag.and(nodes);
        Ok(Self::new(dag, &Circuit::new(root, vars, Properties::CNF)))
    }
}
