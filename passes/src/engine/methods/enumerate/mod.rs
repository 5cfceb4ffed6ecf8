//! Enumerating the models, for small, tangled formulas that have few.
//!
//! In a timetable or a puzzle, each choice rules out dozens of values elsewhere. Nothing falls into
//! components, no branch comes twice, and learned clauses are too long to help, so the search pays
//! for all three in vain. Plain backtracking on a row of [bits] does without them.
//!
//! Its progress tells when it will end. So it gets a small share of the work to show its pace, and
//! most of the work while that promises an end.

mod bits;
mod choices;
mod enumeration;
mod walk;

use nnfc_ir::Stop;

use crate::engine::output::{Annex, Id, Output};
use crate::engine::schedule::{Bounds, Method, Route, Turn, fits};
use enumeration::Enumeration;

pub(super) struct Enumerate<O> {
    /// The generation of the route whose formula it has looked at.
    generation: Option<u32>,
    /// None if that formula is too large.
    enumeration: Option<(Enumeration, Annex<O>)>,
    /// While its pace promises an end: the stretch of work over which that is measured again.
    promising: Option<Stretch>,
    /// Whether the search has passed more models for its work, and so is likely to end first.
    is_behind: bool,
}

/// Only the last stretch counts, since a large branch that closes at once says nothing.
#[derive(Clone, Copy)]
struct Stretch {
    ticks: [u64; 2],
    /// The progress at its start.
    progress: f64,
    /// The ticks within which the enumeration has to promise its end.
    reach: f64,
}

impl Stretch {
    /// The one that follows, if this one has shown a good enough pace at so many `ticks`.
    fn next(self, ticks: u64, progress: f64) -> Option<Self> {
        let pace = (progress - self.progress) / (ticks - self.ticks[0]) as f64;
        (pace * (self.reach - ticks as f64) >= 1.0 - progress).then_some(Self {
            ticks: [ticks, 2 * ticks],
            progress,
            ..self
        })
    }
}

impl<O> Enumerate<O> {
    pub(super) fn new() -> Self {
        Self {
            generation: None,
            enumeration: None,
            promising: None,
            is_behind: false,
        }
    }
}

impl<O: Output> Method<O> for Enumerate<O> {
    fn share(&self, route: &Route<O>) -> f64 {
        let tuning = route.tuning();
        let suits = route.options().is_default_search() && !route.team.order.guides(tuning);
        match self.promising {
            Some(_) if self.is_behind => 1.0 / tuning.enumeration_lead as f64,
            Some(_) => tuning.enumeration_lead as f64,
            None => f64::from(suits) * route.share_if_stuck(tuning.enumeration_share),
        }
    }

    fn interval(&self, route: &Route<O>) -> Option<u64> {
        let tuning = route.tuning();
        let parts = if self.is_behind {
            1
        } else {
            tuning.enumeration_lead
        };
        (self.promising).map(|_| tuning.first_effort / parts + 1)
    }

    fn run(&mut self, turn: Turn<'_, O>) -> Result<Option<Id>, Stop> {
        let (tuning, route, context) = (turn.route.tuning(), turn.route, turn.context);
        if self.promising.is_none()
            && self.generation.replace(route.generation) != Some(route.generation)
        {
            let mut annex = Annex::of(turn.out);
            let enumeration = Enumeration::new(annex.or(turn.out), route.formula(), tuning);
            self.enumeration = enumeration.zip(Some(annex));
        }
        let Some((enumeration, annex)) = &mut self.enumeration else {
            return Ok(None);
        };
        let (end, pool) = (enumeration.ticks + turn.ticks, route.pool());
        let first = Stretch {
            ticks: [enumeration.ticks, end],
            progress: enumeration.progress,
            reach: (turn.ticks * tuning.enumeration_share) as f64 * tuning.enumeration_reach,
        };
        self.promising.get_or_insert(first);
        while let Some(stretch) = self.promising.filter(|_| enumeration.ticks <= end) {
            (route.memory).enforce(&mut route.team, turn.out, &context.limits)?;
            fits(turn.out, tuning)?;
            let before = enumeration.branches;
            // Threads wait for each other at the end of a round, so rounds grow with the work.
            let round = (enumeration.ticks / 64)
                .min(tuning.longest_round)
                .max(tuning.slice);
            let whole = enumeration.run(annex.or(turn.out), round, pool.as_deref());
            context.count("branches", enumeration.branches - before);
            if let Some(whole) = whole {
                context.count("enumerations", 1);
                return Ok(Some(annex.hand_over(turn.out, whole)));
            } else if enumeration.ticks > stretch.ticks[1] {
                self.promising = stretch.next(enumeration.ticks, enumeration.progress);
            }
            let (counters, bounds) = ([("branches", enumeration.branches)], route.bounds.as_ref());
            let progress = Some(enumeration.progress);
            context.progress_between("ftab", progress, &counters, bounds.map(Bounds::get));
        }
        if let Some(own) = enumeration.weight(annex.or(turn.out)) {
            let rate = own - (enumeration.ticks as f64).log2();
            self.is_behind = route.rate().max(route.rival_rate) > rate + tuning.enumeration_margin;
        }
        let is_fruitful = enumeration.models > enumeration.branches / tuning.fruitful_share;
        route.is_outrun = self.promising.is_some() && is_fruitful && !self.is_behind;
        Ok(None)
    }
}
