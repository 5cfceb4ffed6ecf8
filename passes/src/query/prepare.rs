//! Getting a circuit into the form that a question needs, and keeping it for the next one.

use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Lit, Properties, Result, Stop};

use super::Query;
use super::fold::tracker::Trackers;
use super::fold::{Compiled, Evaluator};
use crate::engine::network::Factors;
use crate::engine::{Aside, Skeleton, compile_beside};
use crate::sat::Solver;
use crate::{Context, conjoin, ftab, tseitin};

/// What queries have compiled and indexed, kept after they have given back the DAG. See
/// [`Query::with_memo`]. It remembers the few circuits that were asked about last.
#[derive(Default)]
pub struct Memo {
    /// The most recently used comes last.
    circuits: Vec<(Circuit, Known)>,
}

impl Memo {
    const CIRCUITS: usize = 8;

    fn position(&self, circuit: &Circuit) -> Option<usize> {
        self.circuits.iter().position(|(other, _)| {
            (other.root, other.properties) == (circuit.root, circuit.properties)
                && Arc::ptr_eq(&other.vars, &circuit.vars)
        })
    }

    /// What queries have compiled `circuit` to, whole or in part. It has the same models.
    #[doc(hidden)]
    pub fn compiled(&self, circuit: &Circuit) -> Option<&Circuit> {
        let prepared = self.circuits[self.position(circuit)?].1.prepared.as_ref();
        Some(&prepared?.compiled.circuit)
    }

    pub(super) fn known(&mut self, circuit: &Circuit) -> &mut Known {
        let entry = match self.position(circuit) {
            Some(at) => self.circuits.remove(at),
            None => (circuit.clone(), Known::default()),
        };
        if self.circuits.len() == Self::CIRCUITS {
            self.circuits.remove(0);
        }
        let last = self.circuits.len();
        self.circuits.push(entry);
        &mut self.circuits[last].1
    }
}

/// What is known about one circuit.
#[derive(Default)]
pub(super) struct Known {
    /// Whether more than one question is to be expected.
    pub(super) repeated: bool,
    prepared: Option<Prepared>,
    /// Holds the circuit, without the assumptions.
    pub(super) solver: Option<Solver>,
    /// Once they have been asked for: its tables, if it is a network.
    pub(super) factors: Option<Option<Arc<Factors>>>,
    /// What the last sample was drawn from, if that was no whole circuit, and its assumptions.
    pub(super) skeleton: Option<(Vec<Lit>, Box<Skeleton>, Memo)>,
}

/// A compiled circuit, with the values that questions have computed on it.
struct Prepared {
    compiled: Compiled,
    /// The assumptions that were compiled into it.
    under: Vec<Lit>,
    trackers: Trackers,
}

impl Query<'_> {
    fn prepare(&mut self, circuit: Circuit, under: Vec<Lit>) {
        self.known.prepared = Some(Prepared {
            compiled: Compiled::new(self.dag, circuit),
            under,
            trackers: Trackers::default(),
        });
    }

    /// What evaluates the prepared circuit under the assumptions.
    pub(super) fn evaluator(&mut self) -> Evaluator<'_> {
        self.tracking().0
    }

    /// The same, with the values that are kept from one question to the next.
    pub(super) fn tracking(&mut self) -> (Evaluator<'_>, &mut Trackers) {
        let prepared = (self.known.prepared.as_mut()).expect("questions prepare first");
        let on = (prepared.compiled).under(self.dag, &self.assumed, &self.context.limits);
        (on, &mut prepared.trackers)
    }

    /// The most compiled form of the circuit that holds under the present assumptions.
    pub(super) fn current(&mut self) -> &Circuit {
        let assumed = |lit| self.assumed.binary_search(lit).is_ok();
        let prepared = self.known.prepared.as_ref();
        if prepared.is_some_and(|prepared| !prepared.under.iter().all(assumed)) {
            self.known.prepared = None;
        }
        let prepared = self.known.prepared.as_ref();
        prepared.map_or(&self.circuit, |prepared| &prepared.compiled.circuit)
    }

    /// Prepares the [current](Self::current) circuit as it is, if it has `need`.
    pub(super) fn has(&mut self, need: Properties) -> bool {
        let has = self.current().properties.contains(need);
        if has && self.known.prepared.is_none() {
            self.prepare(self.circuit.clone(), Vec::new());
        }
        has
    }

    /// Like [`Query::has`], with no open branch.
    pub(super) fn is_finished(&mut self, need: Properties) -> bool {
        self.current().properties.is_finished(need) && self.has(need)
    }

    /// Why the caller's own compilation of the circuit ended early, if it did.
    pub(super) fn halted(&self) -> Option<Stop> {
        let partial = self.circuit.properties.contains(Properties::PARTIAL);
        self.context.stopped().filter(|_| partial).cloned()
    }

    /// Whether this is the first compilation, and no other is expected.
    pub(super) fn is_one_off(&self) -> bool {
        self.known.is_left() && !self.known.repeated
    }

    /// Prepares a finished circuit that has `need`.
    pub(super) fn finish(&mut self, need: Properties) -> Result<()> {
        self.advance(need, None)?
            .map_or(Ok(()), |stop| Err(stop.into()))
    }

    /// Compiles what any later question would need.
    #[doc(hidden)]
    pub fn compile_whole(&mut self) -> Result<()> {
        self.finish(Properties::DDNNF)
    }

    /// The circuit with the assumptions in it, if it is a source that another method may take up.
    /// Whoever wants the compiled circuit for its own sake gets none.
    pub(super) fn source_for_aside(&mut self, need: Properties) -> Option<Circuit> {
        let is_partial = self.current().properties.contains(Properties::PARTIAL);
        let is_open = !self.keeps_models && !is_partial && !self.is_finished(need);
        is_open.then(|| conjoin(self.dag, &self.circuit, &self.assumed))
    }

    /// Prepares a finished circuit that has `need`, unless `aside` ends first.
    pub(super) fn finish_beside(&mut self, need: Properties, aside: &mut dyn Aside) -> Result<()> {
        let stop = self.compile_once(need, None, Some(aside))?;
        stop.map_or(Ok(()), |stop| Err(stop.into()))
    }

    /// Compiles towards `need`, for at most `budget` decisions. If that stops early, it returns
    /// why, and the [current](Self::current) circuit is partial.
    pub(super) fn advance(
        &mut self,
        need: Properties,
        budget: Option<u64>,
    ) -> Result<Option<Stop>> {
        while !self.is_finished(need) {
            if let Some(stop) = self.halted() {
                return Ok(Some(stop));
            } else if let Some(stop) = self.compile_once(need, budget, None)? {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    fn compile_once(
        &mut self,
        need: Properties,
        budget: Option<u64>,
        mut aside: Option<&mut dyn Aside>,
    ) -> Result<Option<Stop>> {
        let options = ftab::Options {
            budget,
            ..Default::default()
        };
        let (input, under) = self.input(need)?;
        let (circuit, stop) = self.compile(&input, |dag, input, context| {
            context.stage("ftab", dag, input, |dag, input, context| {
                let aside = aside.as_deref_mut().map(|it| it as _);
                compile_beside(dag, input, &options, aside, context)
            })
        })?;
        if !aside.is_some_and(|aside| aside.has_ended()) {
            self.prepare(circuit, under);
        }
        Ok(stop)
    }

    /// What to compile next, and the assumptions that are part of it.
    pub(super) fn input(&mut self, need: Properties) -> Result<(Circuit, Vec<Lit>)> {
        let mut input = self.current().clone();
        let prepared = self.known.prepared.as_ref();
        let mut under = prepared.map_or(Vec::new(), |prepared| prepared.under.clone());
        if input.properties.is_finished(Properties::LINKLESS) {
            let (_, lacking) = (need - input.properties).named().next().unwrap_or_default();
            self.context.note(format!(
                "the circuit is not known to be {lacking}, so it is compiled again"
            ));
        }
        if self.is_one_off() && !self.assumed.is_empty() {
            input = conjoin(self.dag, &input, &self.assumed);
            under.clone_from(&self.assumed);
        }
        self.known.repeated = true;
        Ok((input, under))
    }

    /// Runs `tseitin` and `compiler`, and returns why they stopped early if they did.
    pub(super) fn compile<T>(
        &mut self,
        input: &Circuit,
        compiler: impl FnOnce(&mut Dag, &Circuit, &mut Context) -> Result<T>,
    ) -> Result<(T, Option<Stop>)> {
        let mut input = input.clone();
        if !input.properties.contains(Properties::PARTIAL) {
            let encode = |dag: &mut _, input: &_, it: &mut Context| tseitin(dag, input, &it.limits);
            input = self.context.stage("tseitin", self.dag, &input, encode)?;
        }
        let earlier = self.context.take_stop();
        let output = compiler(self.dag, &input, self.context);
        let stop = self.context.take_stop();
        if let Some(earlier) = earlier {
            self.context.record_stop(earlier);
        }
        Ok((output?, stop))
    }
}
