//! Refutation by resolution: from `A | l` and `B | -l` follows `A | B`, until the empty clause
//! does.

mod derivation;
mod levels;
mod linear;
mod saturation;

use std::sync::Arc;

use nnfc_ir::{Circuit, Cnf, Dag, Error, Limits, NodeId, Properties, Result, Role, Stop};
use nnfc_ir::{Vars, verify};

use super::normal_form::{Form, distribute};
use crate::sat::Solver;
use crate::{Context, Size, tseitin};
use derivation::Log;
pub use derivation::{Derivation, Inference, Origin};
pub use levels::Closure;

/// Which pairs of clauses are resolved. With each, a search that ends has the right answer.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Strategy {
    /// All pairs, level by level.
    Level,
    /// One parent is in the set of support or comes from it, and short clauses go first. The set
    /// is the negated goal, or else the all-negative clauses. If the goal's set runs dry, the
    /// other clauses may still contradict each other, so the all-negative ones join it.
    #[default]
    Support,
    /// One parent has only positive literals.
    Positive,
    /// One parent has only negative literals.
    Negative,
    /// Each resolvent is a parent of the next. The other parent is a premise or an earlier
    /// resolvent.
    Linear,
}

impl Strategy {
    /// Each strategy with its name.
    pub const ALL: &[(&str, Self)] = &[
        ("level", Self::Level),
        ("support", Self::Support),
        ("positive", Self::Positive),
        ("negative", Self::Negative),
        ("linear", Self::Linear),
    ];
}

/// The settings of [`prove`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProveOptions {
    /// Which pairs are resolved.
    pub strategy: Strategy,
    /// The most resolvents that may be formed.
    pub limit: u64,
}

impl Default for ProveOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            limit: 2_000_000,
        }
    }
}

/// A refutation of `circuit` and the negation of `goal`; none if they have a model. It stops
/// with [`Stop::Size`] at the limit on work, unless a SAT solver then quickly finds a model.
pub fn prove(
    dag: &mut Dag,
    circuit: &Circuit,
    goal: Option<NodeId>,
    options: &ProveOptions,
    context: &mut Context,
) -> Result<Option<Derivation>> {
    let mut log = Log::new(options.limit, &context.limits);
    let vars = premises(&mut log, dag, circuit, goal, false, &context.limits)?;
    let found = refute(&mut log, vars.len(), options.strategy);
    context.count("resolvents", log.work());
    match found {
        Err(Error::Stopped(Stop::Size(_))) if has_model(&log, &context.limits)? => {
            context.note("resolution reached its limit, but the SAT solver found a model");
            Ok(None)
        }
        found => Ok(found?.map(|empty| log.derivation(empty, vars))),
    }
}

/// All that resolution derives from `circuit` and the negation of `goal`, level by level. After
/// `limit` resolvents, or at another limit, it gives the levels that are whole.
pub fn closure(
    dag: &mut Dag,
    circuit: &Circuit,
    goal: Option<NodeId>,
    limit: u64,
    context: &mut Context,
) -> Result<Closure> {
    let mut log = Log::new(limit, &context.limits);
    let vars = premises(&mut log, dag, circuit, goal, true, &context.limits)?;
    let closure = Closure::of(&mut log, vars);
    context.count("resolvents", log.work());
    Ok(closure)
}

/// Logs the clauses to start from, and returns their variables. With `verbatim`, a CNF keeps even
/// its subsumed clauses.
fn premises(
    log: &mut Log,
    dag: &mut Dag,
    circuit: &Circuit,
    goal: Option<NodeId>,
    verbatim: bool,
    limits: &Limits,
) -> Result<Arc<Vars>> {
    let given = match verbatim && verify::is_cnf(dag, circuit.root) {
        true => circuit.clone(),
        false => clausal(dag, circuit, limits)?,
    };
    let denial = goal.map_or(NodeId::TRUE, |goal| dag.negate(goal));
    let mut denied = clausal(dag, &given.with_root(denial, Properties::NONE), limits)?;

    let mut var_count = 0;
    let premises = [
        (Origin::Input, Cnf::of_node(dag, given.root, &given.vars)),
        (Origin::Goal, Cnf::of_node(dag, denied.root, &denied.vars)),
        (
            Origin::Domain,
            Cnf::of(dag, &denied.with_root(NodeId::TRUE, Properties::CNF)),
        ),
    ];
    for (origin, cnf) in premises {
        let cnf = cnf.expect("both circuits are clausal");
        cnf.clauses
            .iter()
            .for_each(|clause| log.premise(clause, origin));
        var_count = cnf.roles.len();
    }
    let helpers = var_count - denied.vars.len();
    denied.vars_mut().grow(helpers, Role::Hidden)?;
    Ok(denied.vars)
}

/// Whether a short search finds a model. That is often far less work than to saturate.
fn has_model(log: &Log, limits: &Limits) -> Result<bool> {
    let mut solver = Solver::new(limits);
    for step in &log.steps {
        if !matches!(step.origin, Origin::Resolvent { .. }) {
            solver.add_clause(step.clause.iter().copied());
        }
    }
    Ok(solver.solve_within(&[], 20_000)? == Some(true))
}

/// The index of the empty clause in `log`, if it follows.
fn refute(log: &mut Log, var_count: usize, strategy: Strategy) -> Result<Option<usize>> {
    let Some(empty) = saturation::saturate(log, var_count, strategy)? else {
        return Ok(None);
    };
    match strategy {
        Strategy::Linear => linear::refute(log, var_count, empty).map(Some),
        _ => Ok(Some(empty)),
    }
}

/// Clauses by distribution, which reads best in a proof; with helpers if that makes too many.
fn clausal(dag: &mut Dag, circuit: &Circuit, limits: &Limits) -> Result<Circuit> {
    let limit = 50_000 + 8 * Size::of(dag, circuit.root).edges;
    let formula = circuit.with_root(circuit.root, Properties::NONE);
    match distribute(dag, circuit, Form::Cnf, limit, limits) {
        Err(Error::Stopped(Stop::Size(_))) => tseitin(dag, &formula, limits),
        result => result,
    }
}
