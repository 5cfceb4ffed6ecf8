//! The complement of a circuit.
//!
//! A formula is negated by De Morgan's laws. A decision-DNNF keeps its decisions, and the complement
//! of `f & g` is `-f | f & -g`, so that the result is a d-DNNF of linear size. A hidden variable is
//! existential, and so has to be compiled away first.

use nnfc_ir::verify::{self, Decisions};
use nnfc_ir::{Circuit, Dag, Limits, Lit, Node, NodeId, NodeMap, Properties, Result, Vars, bail};

use super::formula::formula_of;
use crate::engine::compile_whole;
use crate::manager::pass;
use crate::{Context, Entry, stored_source};

pub(crate) const NEGATE: Entry =
    Entry::new("negate", "Keeps the assignments that are no models", |_| {
        pass(gives, negate)
    })
    .result("a d-DNNF stays a d-DNNF");

fn gives(before: Properties) -> Properties {
    match before.is_finished(Properties::DDNNF) {
        true => Properties::DDNNF,
        false => Properties::NONE,
    }
}

/// Fails for a network, whose parameters have no meaning in an opposite or a disjunction.
pub fn check_negatable(vars: &Vars) -> Result<()> {
    if vars.has_parameters() {
        bail!("a network can only be conjoined; the pass `unweighted` leaves its possible states");
    }
    Ok(())
}

pub(super) fn negate(dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
    check_negatable(&circuit.vars)?;
    let (mut given, mut formula) = (circuit.clone(), formula_of(dag, circuit));
    if !stored_source::is_visible(dag, formula.root, &formula.vars) {
        given = compile(dag, &formula, context)?;
        formula = formula_of(dag, &given);
    }
    let source = dag.negate(formula.root);
    let opposite = formula.with_root(source, verify::of_formula(dag, source));
    // A compiled circuit has to spell out its domains, which the complement of one does not.
    if given.properties.is_finished(Properties::DDNNF)
        && given.vars.visible_domains().next().is_none()
        && let Some(root) = complement(dag, given.root, &context.limits)?
    {
        let mut result = formula.with_root(root, Properties::DDNNF);
        stored_source::set(&mut result, source);
        return Ok(result);
    }
    if gives(circuit.properties) == Properties::NONE {
        return Ok(opposite);
    }
    // The negation of a complement may be the very circuit that it was made of.
    match verify::evident(dag, &opposite, &context.limits)?.contains(Properties::DDNNF) {
        true => Ok(opposite.with_root(source, Properties::DDNNF)),
        false => compile(dag, &opposite, context),
    }
}

fn compile(dag: &mut Dag, formula: &Circuit, context: &mut Context) -> Result<Circuit> {
    context.count("compilations", 1);
    compile_whole(dag, formula, context)
}

/// A literal, and the nodes that are conjoined with it.
type Branch = (Lit, Vec<NodeId>);

/// None if an OR under `root` is no decision.
fn complement(dag: &mut Dag, root: NodeId, limits: &Limits) -> Result<Option<NodeId>> {
    let (nodes, decisions) = (dag.reachable(root), &mut Decisions::default());
    let mut needed = NodeMap::new(root, false);
    needed[root] = true;
    for (step, &id) in nodes.iter().rev().enumerate() {
        limits.poll(step)?;
        match dag.node(id) {
            Node::And(children) if needed[id] => children.iter().for_each(|&id| needed[id] = true),
            Node::Or(_) if needed[id] => {
                let Some(branches) = branches(dag, id, decisions) else {
                    return Ok(None);
                };
                (branches.iter().flat_map(|it| &it.1)).for_each(|&id| needed[id] = true);
            }
            _ => {}
        }
    }
    let mut negations = NodeMap::new(root, NodeId::FALSE);
    for (step, id) in nodes.into_iter().filter(|&id| needed[id]).enumerate() {
        limits.poll(step)?;
        negations[id] = match dag.node(id) {
            Node::Const(value) => NodeId::constant(!value),
            Node::Lit(lit) => dag.lit(!lit),
            Node::Or(_) => {
                let branches = branches(dag, id, decisions).expect("it was a decision before");
                let cases = branches.map(|(lit, rest)| {
                    let both = [dag.lit(lit), not_all(dag, rest, &negations)];
                    dag.and(both)
                });
                dag.or(cases)
            }
            Node::And(_) | Node::Open(_) => {
                let conjuncts = dag.children(id).to_vec();
                not_all(dag, conjuncts, &negations)
            }
        };
    }
    Ok(Some(negations[root]))
}

/// That one of `conjuncts` is the first to fail. The oldest come last, where many chains share them.
fn not_all(dag: &mut Dag, mut conjuncts: Vec<NodeId>, negations: &NodeMap<NodeId>) -> NodeId {
    conjuncts.sort_unstable();
    conjuncts.into_iter().fold(NodeId::FALSE, |later, id| {
        let holds = dag.and([id, later]);
        dag.or([negations[id], holds])
    })
}

fn branches(dag: &Dag, or: NodeId, decisions: &mut Decisions) -> Option<[Branch; 2]> {
    let var = decisions.variable(dag, or)?;
    let branch = |child: &NodeId| {
        // The literal may stand in nested ANDs, which are opened from the outside in.
        let (mut rest, mut level) = (Vec::new(), vec![*child]);
        let decided = |&id: &NodeId| dag.as_lit(id).filter(|lit| lit.var() == var);
        while !level.is_empty() {
            if let Some(lit) = level.iter().find_map(decided) {
                rest.extend(level.into_iter().filter(|id| decided(id).is_none()));
                return Some((lit, rest));
            }
            for id in std::mem::take(&mut level) {
                match dag.node(id) {
                    Node::And(children) => level.extend(children),
                    _ => rest.push(id),
                }
            }
        }
        None
    };
    let children = dag.children(or);
    Some([branch(&children[0])?, branch(&children[1])?])
}
