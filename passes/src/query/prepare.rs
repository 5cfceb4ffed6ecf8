//! Getting a circuit into the form that a question needs, and keeping it for the next one.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use nnfc_ir::{Circuit, Dag, Limits, Lit, NodeId, Properties, Result, Stop};

use super::Query;
use super::gaps::Gaps;
use super::tracker::Tracker;
use crate::number::dyadic::Dyadic;
use crate::number::wide::Wide;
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
        Some(&prepared?.circuit)
    }

    pub(super) fn slot(&mut self, circuit: &Circuit) -> Slot<'_> {
        let entry = match self.position(circuit) {
            Some(at) => self.circuits.remove(at),
            None => (circuit.clone(), Known::default()),
        };
        if self.circuits.len() == Self::CIRCUITS {
            self.circuits.remove(0);
        }
        let last = self.circuits.len();
        self.circuits.push(entry);
        Slot::Shared(&mut self.circuits[last].1)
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
}

impl Known {
    /// The circuit that the last preparation left.
    pub(super) fn prepared(&mut self) -> &mut Prepared {
        self.prepared.as_mut().expect("questions prepare first")
    }
}

/// Where a query keeps what it knows.
pub(super) enum Slot<'a> {
    Own(Box<Known>),
    Shared(&'a mut Known),
}

impl Default for Slot<'_> {
    fn default() -> Self {
        Self::Own(Box::default())
    }
}

impl Deref for Slot<'_> {
    type Target = Known;

    fn deref(&self) -> &Known {
        match self {
            Self::Own(known) => known,
            Self::Shared(known) => known,
        }
    }
}

impl DerefMut for Slot<'_> {
    fn deref_mut(&mut self) -> &mut Known {
        match self {
            Self::Own(known) => known,
            Self::Shared(known) => known,
        }
    }
}

/// A compiled circuit, perhaps partial, with the indexes that questions have built on it.
pub(super) struct Prepared {
    pub(super) circuit: Circuit,
    /// The assumptions that were compiled into it.
    under: Vec<Lit>,
    /// Children first, not looking into open branches.
    pub(super) nodes: Vec<NodeId>,
    gaps: OnceCell<Gaps>,
    /// Whether it was counted before, so that keeping the values of its nodes is likely to pay.
    pub(super) counted: bool,
    pub(super) shares: Option<Tracker<Dyadic>>,
    pub(super) masses: Option<Tracker<Wide>>,
    pub(super) truths: Option<Tracker<bool>>,
}

impl Prepared {
    pub(super) fn new(dag: &Dag, circuit: Circuit, under: Vec<Lit>) -> Self {
        let partial = circuit.properties.contains(Properties::PARTIAL);
        let enter = |id| !partial || !matches!(dag.node(id), nnfc_ir::Node::Open(_));
        Self {
            nodes: dag.reachable_from(&[circuit.root], enter),
            circuit,
            under,
            gaps: OnceCell::new(),
            counted: false,
            shares: None,
            masses: None,
            truths: None,
        }
    }

    /// The gaps of a finished circuit.
    pub(super) fn gaps(&self, dag: &Dag, limits: &Limits) -> Result<&Gaps, Stop> {
        if let Some(gaps) = self.gaps.get() {
            return Ok(gaps);
        }
        let gaps = Gaps::new(dag, &self.circuit, limits)?;
        Ok(self.gaps.get_or_init(|| gaps))
    }
}

impl Query<'_> {
    /// The most compiled form of the circuit that holds under the present assumptions.
    pub(super) fn current(&mut self) -> &Circuit {
        let assumed = |lit| self.assumed.binary_search(lit).is_ok();
        let prepared = self.known.prepared.as_ref();
        if prepared.is_some_and(|prepared| !prepared.under.iter().all(assumed)) {
            self.known.prepared = None;
        }
        let prepared = self.known.prepared.as_ref();
        prepared.map_or(&self.circuit, |prepared| &prepared.circuit)
    }

    /// Prepares the [current](Self::current) circuit as it is, if it has `need`.
    pub(super) fn has(&mut self, need: Properties) -> bool {
        let has = self.current().properties.contains(need);
        if has && self.known.prepared.is_none() {
            self.known.prepared = Some(Prepared::new(self.dag, self.circuit.clone(), Vec::new()));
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
        matches!(&self.known, Slot::Own(known) if !known.repeated)
    }

    /// Prepares a finished circuit that has `need`.
    pub(super) fn finish(&mut self, need: Properties) -> Result<()> {
        self.advance(need, None)?
            .map_or(Ok(()), |stop| Err(stop.into()))
    }

    /// Compiles towards `need`, for at most `budget` decisions. If that stops early, it returns
    /// why, and the [current](Self::current) circuit is partial.
    pub(super) fn advance(
        &mut self,
        need: Properties,
        budget: Option<u64>,
    ) -> Result<Option<Stop>> {
        let options = ftab::Options {
            budget,
            ..Default::default()
        };
        while !self.is_finished(need) {
            if let Some(stop) = self.halted() {
                return Ok(Some(stop));
            }
            let (input, under) = self.input(need)?;
            let (circuit, stop) = self.compile(&input, |dag, input, context| {
                context.stage("ftab", dag, input, |dag, input, context| {
                    ftab::compile(dag, input, &options, context)
                })
            })?;
            self.known.prepared = Some(Prepared::new(self.dag, circuit, under));
            if stop.is_some() {
                return Ok(stop);
            }
        }
        Ok(None)
    }

    /// What to compile next, and the assumptions that are part of it.
    pub(super) fn input(&mut self, need: Properties) -> Result<(Circuit, Vec<Lit>)> {
        let mut input = self.current().clone();
        let prepared = self.known.prepared.as_ref();
        let mut under = prepared.map_or(Vec::new(), |prepared| prepared.under.clone());
        if input.properties.is_finished(Properties::LINKLESS) {
            let (_, lacking) = (need - input.properties).iter().next().unwrap_or_default();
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
            input = self
                .context
                .stage("tseitin", self.dag, &input, |dag, input, context| {
                    tseitin(dag, input, &context.limits)
                })?;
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
