//! The finished branches of the tableau, one at a time.

use nnfc_ir::{Circuit, Dag, Result, bail};

use crate::Context;
use crate::engine::options::{Options, Target};
use crate::engine::prepare::{Formula, clauses_of};
use crate::engine::schedule::Route;
use crate::engine::search::{Pause, Trace};

/// The pieces of a formula, compiled only as they are asked for.
///
/// A piece is the literals of a finished branch together with the clauses left under them. The
/// disjunction of all pieces is the formula, and with the default target no two share a model. A
/// piece is a whole branch, so components and the cache are off.
///
/// ```
/// use nnfc_ir::{Dag, format};
/// use nnfc_passes::{Context, ftab::Pieces};
///
/// let (mut dag, mut context) = (Dag::new(), Context::default());
/// let source = format::parse(&mut dag, "(a | b) & (-a | c)")?;
/// let mut pieces = Pieces::new(&mut dag, &source, &Default::default(), &mut context)?;
/// assert_eq!(pieces.iter(&mut dag, &mut context).count(), 2);
/// # Ok::<(), nnfc_ir::Error>(())
/// ```
pub struct Pieces {
    source: Circuit,
    route: Route<Dag>,
    ended: bool,
}

impl Pieces {
    /// Prepares the search over any circuit.
    pub fn new(
        dag: &mut Dag,
        circuit: &Circuit,
        options: &Options,
        context: &mut Context,
    ) -> Result<Self> {
        options.check(&circuit.vars)?;
        if options.target == Target::Obdd {
            bail!("`target=obdd` cannot be obeyed: a piece is one whole branch of a search");
        }
        let (source, cnf) = clauses_of(dag, circuit, context)?;
        let options = Options {
            components: false,
            cache: false,
            ..options.clone()
        };
        let mut route = Route::begin(dag, Formula::new(&cnf), &options, context)?;
        let trace = options.trace.map(|_| Trace::new(source.vars.clone()));
        route.team.leader.draw_into(trace);
        route.pieces = true;
        Ok(Self {
            source,
            route,
            ended: false,
        })
    }

    /// The next piece, or none after the last. The budget and the limits give an error, after
    /// which the search can go on under other limits.
    pub fn next(&mut self, dag: &mut Dag, context: &mut Context) -> Result<Option<Circuit>> {
        context.limits.check()?;
        let Pause::Piece(branch) = self.route.search(dag, u64::MAX, context)? else {
            self.end(context)?;
            return Ok(None);
        };
        let mut conjuncts = dag.conjuncts(branch.node());
        conjuncts.extend(self.route.formula().fixed.iter().map(|&lit| dag.lit(lit)));
        let properties = self.route.options().target.properties();
        Ok(Some(self.source.with_root(dag.and(conjuncts), properties)))
    }

    /// The remaining pieces. It ends after the first error.
    pub fn iter<'a>(
        &'a mut self,
        dag: &'a mut Dag,
        context: &'a mut Context,
    ) -> impl Iterator<Item = Result<Circuit>> + 'a {
        let mut failed = false;
        std::iter::from_fn(move || {
            let item = (!failed).then(|| self.next(dag, context))?.transpose()?;
            failed = item.is_err();
            Some(item)
        })
    }

    /// Gives `context` the counters and the trace so far. Reaching the last piece does this too.
    pub fn end(&mut self, context: &mut Context) -> Result<()> {
        if !std::mem::replace(&mut self.ended, true) {
            self.route.report(context);
        }
        let trace = self.route.team.leader.trace.take();
        let named = self.route.options().trace.as_ref().zip(trace);
        named.map_or(Ok(()), |(name, trace)| context.draw(name, &trace.drawing()))
    }
}
