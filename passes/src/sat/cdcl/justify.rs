//! Turns the reasons on the trail into hints for a [proof](crate::sat::proof). Without one, each
//! function here does nothing.

use std::iter::once;

use nnfc_ir::{Lit, Var};

use super::{Cdcl, Conflict, Reason};
use crate::sat::proof::{Log, Proof, renamed};

#[derive(Clone)]
pub(super) struct Tracer {
    proof: Proof,
    /// By variable: that of the file. And the reverse.
    names: Vec<Var>,
    numbers: Vec<Var>,
    /// So much of the trail is proved as unit clauses.
    proved: usize,
    /// By literal: the last walk for which it was listed, and the last that has met it.
    listed: Vec<u64>,
    met: Vec<u64>,
    walk: u64,
    /// False literals, each with whether what implies it has its hints.
    stack: Vec<(Lit, bool)>,
}

/// At which false literals a walk through the reasons ends.
#[derive(Clone, Copy)]
enum Border<'a> {
    At(&'a [Lit]),
    /// At decisions, and at what stands on the trail before this position.
    Before(usize),
}

impl Tracer {
    fn name(&self, lit: Lit) -> Lit {
        self.names[lit.var().index()].lit(lit.is_positive())
    }

    fn own(&self, lit: Lit) -> Lit {
        self.numbers[lit.var().index()].lit(lit.is_positive())
    }
}

impl Cdcl {
    /// Proves what it learns from now on. By variable, `names` has that of the file.
    pub(crate) fn report_to(&mut self, proof: &Proof, names: &[Var]) {
        let count = names.iter().map(|name| name.index() + 1).max();
        let mut numbers = vec![Var::new(0); count.unwrap_or(0)];
        for (number, name) in names.iter().enumerate() {
            numbers[name.index()] = Var::new(number);
        }
        self.tracer = Some(Box::new(Tracer {
            proof: proof.clone(),
            names: names.to_vec(),
            numbers,
            proved: 0,
            listed: vec![0; 2 * names.len()],
            met: vec![0; 2 * names.len()],
            walk: 0,
            stack: Vec::new(),
        }));
    }

    pub(crate) fn is_proving(&self) -> bool {
        self.tracer.is_some()
    }

    fn traced(&mut self, work: impl FnOnce(&mut Self, &mut Tracer)) {
        if let Some(mut tracer) = self.tracer.take() {
            work(self, &mut tracer);
            self.tracer = Some(tracer);
        }
    }

    fn logged(&mut self, work: impl FnOnce(&mut Self, &mut Tracer, &mut Log)) {
        self.traced(|solver, tracer| {
            let proof = tracer.proof.clone();
            work(solver, tracer, &mut proof.log());
        });
    }

    /// Adds the hints that make `lits` false from those on the `border`, which it hands to `reached`.
    fn trace(
        &self,
        tracer: &mut Tracer,
        log: &mut Log,
        lits: impl IntoIterator<Item = Lit>,
        border: Border<'_>,
        mut reached: impl FnMut(Lit),
    ) {
        tracer.walk += 1;
        let mut list = |lit: Lit| tracer.listed[lit.index()] = tracer.walk;
        match border {
            Border::At(lits) => lits.iter().for_each(|&lit| list(lit)),
            Border::Before(start) => self.trail[start..].iter().for_each(|&lit| list(!lit)),
        }
        (tracer.stack).extend(lits.into_iter().map(|lit| (lit, false)));
        while let Some((lit, is_ready)) = tracer.stack.pop() {
            debug_assert!(self.is_false(lit));
            let causes = self.antecedents(lit.var());
            if is_ready {
                log.hint(once(tracer.name(!lit)).chain(renamed(&tracer.names, causes)));
                continue;
            } else if std::mem::replace(&mut tracer.met[lit.index()], tracer.walk) == tracer.walk {
                continue;
            }
            let is_listed = tracer.listed[lit.index()] == tracer.walk;
            let ends = match border {
                Border::At(_) => is_listed,
                Border::Before(_) => {
                    !is_listed || causes.is_empty() && self.level_of(lit.var()) > 0
                }
            };
            if ends {
                reached(tracer.name(lit));
            } else {
                tracer.stack.push((lit, true));
                (tracer.stack).extend(causes.iter().map(|&cause| (cause, false)));
            }
        }
    }

    /// The literals of a false clause, each once.
    fn distinct(&self, conflict: Conflict) -> Vec<Lit> {
        let mut lits = self.lits_of(&conflict).to_vec();
        lits.dedup();
        lits
    }

    /// Proves `clause`, which has the negation of each decision that the false `conflict` needs.
    pub(super) fn justify(&mut self, clause: &[Lit], conflict: &[Lit]) {
        self.logged(|solver, tracer, log| {
            let lits = conflict.iter().copied();
            solver.trace(tracer, log, lits, Border::At(clause), drop);
            log.hint(renamed(&tracer.names, conflict));
            log.derive(renamed(&tracer.names, clause));
        });
    }

    /// Proves the empty clause from a conflict that needs no decision.
    pub(crate) fn prove_no_model(&mut self, conflict: Conflict) {
        self.justify(&[], &self.distinct(conflict));
    }

    /// Proves a `clause` that the unit rule shows to follow. No decision is made, before or after.
    pub(crate) fn prove(&mut self, clause: &[Lit]) {
        if !self.is_proving() {
            return;
        }
        // The reason of a literal that turns true is false once the whole clause is.
        let end = clause.iter().find_map(|&lit| {
            if self.is_true(lit) {
                return Some(Ok(lit));
            }
            self.is_open(lit.var()).then(|| self.decide(!lit))?;
            self.propagate().err().map(Err)
        });
        match end.expect("the clause follows by the unit rule") {
            Err(conflict) => self.justify(clause, &self.distinct(conflict)),
            Ok(lit) => self.logged(|solver, tracer, log| {
                solver.trace(tracer, log, [!lit], Border::At(clause), drop);
                log.derive(renamed(&tracer.names, clause));
            }),
        }
        self.backtrack(0);
    }

    /// The same for a `clause` that follows so under each value of `var`, which it does not mention.
    pub(crate) fn prove_by_cases(&mut self, clause: &[Lit], var: Var) {
        if !self.is_proving() {
            return;
        }
        let [yes, no] = [true, false].map(|value| [&[var.lit(value)], clause].concat());
        self.prove(&yes);
        self.prove(&no);
        self.traced(|_, tracer| tracer.proof.derive(&tracer.names, clause, &[&yes, &no]));
    }

    /// Proves each literal of a trail that has no decision, and will not be undone.
    pub(crate) fn prove_trail(&mut self) {
        self.logged(|solver, tracer, log| {
            for at in tracer.proved..solver.trail.len() {
                let lit = solver.trail[at];
                solver.trace(tracer, log, [!lit], Border::At(&[]), drop);
                log.derive([tracer.name(lit)]);
                solver.assignments[lit.var().index()].reason = Reason::None;
            }
            tracer.proved = solver.trail.len();
        });
    }

    /// Whether all of the file's `lits` are false.
    pub(crate) fn falsifies(&self, lits: &[Lit]) -> bool {
        let is_false = |tracer: &Tracer| lits.iter().all(|&lit| self.is_false(tracer.own(lit)));
        self.tracer.as_deref().is_some_and(is_false)
    }

    /// Adds the hints that make the file's `lits` false, and replaces them with those that this
    /// rests on: decisions, and what stands on the trail before `start`.
    pub(crate) fn explain(&mut self, log: &mut Log, lits: &mut Vec<Lit>, start: usize) {
        self.traced(|solver, tracer| {
            let own = Vec::from_iter(lits.drain(..).map(|lit| tracer.own(lit)));
            let border = Border::Before(start);
            solver.trace(tracer, log, own, border, |lit| lits.push(lit));
        });
    }

    /// The file's literals of a false clause.
    pub(crate) fn named(&self, conflict: Conflict) -> Vec<Lit> {
        let names = self.tracer.as_ref().map_or(&[][..], |it| &it.names);
        renamed(names, &self.distinct(conflict)).collect()
    }
}
