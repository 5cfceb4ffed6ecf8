//! A whole formula as one reduced ordered decision diagram, for whoever asks for just that.
//!
//! Its size hangs on the order, and no one rule suits both circuits and hierarchies. So what the
//! user leaves open is lined up by several rules, and those race: each gets the same steps, the one
//! that has come least far drops out, and the steps grow.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use nnfc_ir::{Circuit, Cnf, Dag, Lit, NodeId, NodeMap, Stop, Var};

use super::bdd::{Buckets, Diagrams, Edge};
use super::gates::Builder;
use super::influence::by_influence;
use super::minimal::minimal_models;
use super::source::{Source, import_with_domains};
use super::trial::Trial;
use crate::Context;
use crate::engine::options::Options;
use crate::engine::prepare::preprocess::{Purpose, preprocess};
use crate::engine::prepare::{Formula, Order, inline_gates};
use crate::stored_source::is_visible;

/// The diagram of `circuit`, whose clauses are `cnf`.
pub(crate) fn ordered_diagram(
    dag: &mut Dag,
    circuit: &Circuit,
    cnf: &Cnf,
    options: &Options,
    context: &Context,
) -> Result<NodeId, Stop> {
    let trial = Trial::unbounded(options, context);
    let (source, diagrams, root, line) = trial.race(dag, circuit, cnf, options)?;
    let root = trial.write_source(dag, &diagrams, root, line, &source.vars);
    root.map(|root| root.node()).ok_or_else(|| trial.stop())
}

/// The same, with only the minimal models and only their true variables.
pub(crate) fn minimal_diagram(
    dag: &mut Dag,
    circuit: &Circuit,
    cnf: &Cnf,
    context: &Context,
) -> Result<NodeId, Stop> {
    let options = &Options::default();
    let trial = Trial::unbounded(options, context);
    let (source, mut diagrams, root, line) = trial.race(dag, circuit, cnf, options)?;
    let is_monotone =
        (source.dag.lits_among(&source.dag.reachable(source.root))).all(Lit::is_positive);
    diagrams.allow(u64::MAX);
    minimal_models(&mut diagrams, root, is_monotone, &line, dag).ok_or_else(|| trial.stop())
}

impl<'a> Trial<'a> {
    fn unbounded(options: &Options, context: &'a Context) -> Self {
        let tuning = options.tuning;
        Self {
            ticks: tuning.obdd_steps * tuning.ticks_per_step,
            bytes: usize::MAX,
            seed: context.seed,
            tuning,
            limits: &context.limits,
        }
    }

    /// Why a diagram with no bound on its steps was given up.
    fn stop(&self) -> Stop {
        let too_large = || Stop::Size("the diagram has more than a billion nodes".to_owned());
        self.limits.check().err().unwrap_or_else(too_large)
    }

    /// The formula of `circuit`, and its diagram in the line that wins.
    fn race(
        &self,
        dag: &Dag,
        circuit: &Circuit,
        cnf: &Cnf,
        options: &Options,
    ) -> Result<(Source, Diagrams, Edge, Vec<Var>), Stop> {
        let (tuning, limits, mut clauses) = (self.tuning, self.limits, Formula::new(cnf));
        let source = self.source(dag, circuit, &mut clauses, options);
        let (mut lines, mut steps) = (self.lines(&source, &clauses, options), tuning.obdd_steps);
        while !lines.is_empty() {
            let (allowed, mut failed) =
                (if lines.len() > 1 { steps } else { u64::MAX }, Vec::new());
            let mut smallest: Option<(usize, Diagrams, Edge, Vec<Var>)> = None;
            for line in lines {
                let mut diagrams = Diagrams::new(line.len(), allowed, limits);
                let Some(root) = self.build_source(&source, &mut diagrams, &line) else {
                    limits.check()?;
                    failed.push((diagrams.operations(), line));
                    continue;
                };
                let size = diagrams.measure(root).0;
                if smallest.as_ref().is_none_or(|best| size < best.0) {
                    smallest = Some((size, diagrams, root, line));
                }
                // After the first round, a smaller diagram is not worth the wait.
                if steps > tuning.obdd_steps {
                    break;
                }
            }
            if let Some((_, diagrams, root, line)) = smallest {
                return Ok((source, diagrams, root, line));
            }
            failed.sort_by_key(|&(operations, _)| Reverse(operations));
            failed.pop();
            lines = failed.into_iter().map(|(_, line)| line).collect();
            steps = steps.saturating_mul(tuning.obdd_growth);
        }
        Err(self.stop())
    }

    /// The form of `circuit` with the fewest hidden variables. That may take simplifying its `clauses`.
    fn source(
        &self,
        from: &Dag,
        circuit: &Circuit,
        clauses: &mut Formula,
        options: &Options,
    ) -> Source {
        let (mut dag, vars) = (Dag::new(), &circuit.vars);
        let encoding = from.encoded(circuit.root, vars);
        let encoding = encoding
            .filter(|it| it.first_helper < vars.len() && is_visible(from, it.formula, vars));
        let gates = encoding.map(|it| import_with_domains(&mut dag, from, it.formula, vars));
        let formula = gates.or_else(|| inline_gates(&mut dag, clauses));
        let formula = formula.unwrap_or_else(|| {
            let purpose = Purpose {
                lemmas: false,
                definitions: false,
            };
            if options.preprocess {
                let ticks = self.tuning.first_effort / self.tuning.setup_share;
                preprocess(clauses, purpose, ticks, options.tuning, self.limits);
            }
            let root = clauses.to_node(&mut dag);
            *clauses =
                Formula::new(&Cnf::of_node(&dag, root, vars).expect("it is made of clauses"));
            root
        });
        let mut source = Source::new(dag, formula, Arc::clone(vars));
        source.pair_opposites();
        source
    }

    /// Different lines of the variables of `source`, each of which obeys the `options`.
    fn lines(&self, source: &Source, clauses: &Formula, options: &Options) -> Vec<Vec<Var>> {
        let mut met = NodeMap::new(source.root, false);
        let nodes = source.walk(source.root, |id| !std::mem::replace(&mut met[id], true));
        let (walked, place) = (source.variables(&nodes), options.places());
        let mut lines = vec![walked.clone()];
        if walked
            .iter()
            .any(|&var| place(var) >= options.order.len() as u32)
        {
            let named =
                |line: Vec<Var>| line.iter().map(|var| clauses.names[var.index()]).collect();
            let (ticks, tuning, limits) = (self.ticks, self.tuning, self.limits);
            let mut decomposed = Order::search(clauses, 0, self.seed, tuning, limits).sequence;
            decomposed.reverse();
            lines.extend(self.line_of_clauses(clauses, ticks).map(named));
            lines.extend([named(decomposed), walked.iter().copied().sorted().collect()]);
            lines.extend(by_influence(
                &source.dag,
                source.root,
                4 * ticks,
                tuning,
                limits,
            ));
        }
        let mut occurs = vec![false; source.vars.len()];
        walked.iter().for_each(|var| occurs[var.index()] = true);
        let obey = |line: Vec<Var>| {
            let own = line.into_iter().filter(|var| occurs[var.index()]);
            // A hidden variable stays with the visible one before it.
            let mut last = 0;
            let placed = own.chain(walked.iter().copied()).unique().map(|var| {
                last = if source.vars.is_visible(var) {
                    place(var)
                } else {
                    last
                };
                (last, var)
            });
            Vec::from_iter(placed.sorted_by_key(|it| it.0).map(|it| it.1))
        };
        lines.into_iter().map(obey).unique().collect()
    }

    /// Builds each conjunct, forgets the hidden variables, and conjoins what is left.
    fn build_source(&self, source: &Source, diagrams: &mut Diagrams, line: &[Var]) -> Option<Edge> {
        let (mut builder, many) = (
            Builder::new(source, diagrams, line, self.tuning),
            self.tuning.crowded_nodes,
        );
        let parts = source.parts.iter().flatten().map(|&id| builder.build(id));
        let mut parts: Vec<Edge> = parts.collect::<Option<_>>()?;
        let hidden = Vec::from_iter(line.iter().map(|&var| !source.vars.is_visible(var)));
        if hidden.contains(&true) {
            let mut buckets = Buckets::new(hidden.clone());
            parts.iter().for_each(|&edge| buckets.add(diagrams, edge));
            for level in (0..line.len()).rev().filter(|&level| hidden[level]) {
                buckets.eliminate(diagrams, level as u32)?;
                diagrams.collect(buckets.edges(), many);
            }
            parts = buckets.edges().map(|edge| *edge).collect();
        }
        // From the bottom up, so that each level changes only the top of the whole. The parts that
        // begin at one level are small, so they are conjoined with each other first.
        parts.sort_by_key(|&edge| diagrams.level(edge));
        let mut whole = Edge::TRUE;
        while let Some(level) = parts.last().map(|&edge| diagrams.level(edge)) {
            let first = parts.partition_point(|&edge| diagrams.level(edge) < level);
            let layer = conjoin_in_pairs(diagrams, parts.split_off(first))?;
            whole = diagrams.conjoin([whole, layer], &[])?;
            diagrams.collect(parts.iter_mut().chain([&mut whole]), many);
        }
        Some(whole)
    }
}

/// One by one, many parts with the same top would take quadratic time.
fn conjoin_in_pairs(diagrams: &mut Diagrams, mut parts: Vec<Edge>) -> Option<Edge> {
    while parts.len() > 1 {
        let pairs = parts.chunks(2).map(|pair| match *pair {
            [first, second] => diagrams.conjoin([first, second], &[]),
            _ => Some(pair[0]),
        });
        parts = pairs.collect::<Option<_>>()?;
    }
    parts.pop()
}
