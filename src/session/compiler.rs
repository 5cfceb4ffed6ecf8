//! The library for programs that work on the nodes themselves.

use std::path::Path;

use nnfc_ir::{Circuit, Dag, Properties, Result, format};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Pipeline, Registry};

use crate::run::{Input, operands};

/// An arena, the passes that may run on it, and their settings. A [`Circuit`] means something
/// only to the compiler that made it, and nothing is freed before the compiler is. To write one,
/// hand [`Formula::new`](crate::Formula::new) of it to a [`Session`](crate::Session).
///
/// ```
/// use nnfc::{Compiler, ir::names};
///
/// let mut nnfc = Compiler::new();
/// let source = nnfc.parse("road xor cargo; cargo => rack; motor => lights & rack")?;
/// let bike = nnfc.run(&source, "tseitin,ftab")?;
///
/// let mut query = nnfc.query(&bike);
/// assert_eq!(query.count()?.to_string(), "8");
/// query.assume(&names::literals(&bike.vars, "motor")?)?;
/// assert_eq!(query.count()?.to_string(), "2");
/// # Ok::<(), nnfc::Error>(())
/// ```
#[derive(Default)]
#[non_exhaustive]
pub struct Compiler {
    /// The nodes of every circuit; equal subgraphs are shared.
    pub dag: Dag,
    /// The passes by name. Add your own here.
    pub registry: Registry,
    /// Limits, the seed, threads, and the observer that gets warnings and progress.
    pub context: Context,
}

impl Compiler {
    /// A compiler with the built-in passes and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a text in the formula language.
    pub fn parse(&mut self, formula: &str) -> Result<Circuit> {
        format::parse(&mut self.dag, formula)
    }

    /// Reads a file in any format that nnfc knows.
    pub fn read(&mut self, path: impl AsRef<Path>) -> Result<Circuit> {
        self.count_own_memory();
        let (input, shared) = (Input::file(path.as_ref()), &Default::default());
        let read = input.load(
            &mut self.dag,
            &Default::default(),
            shared,
            &mut self.context,
        )?;
        Ok(read.circuit)
    }

    /// Runs a list of passes, written as for `--passes`.
    ///
    /// A budget or limit that leaves a partial circuit is no error: that circuit means the same,
    /// and [`Context::stopped`] says why it is partial. Any other stop is
    /// [`Error::Stopped`](crate::Error::Stopped).
    ///
    /// ```
    /// use nnfc::{Compiler, ir::Properties};
    ///
    /// let mut nnfc = Compiler::new();
    /// let source = nnfc.parse("exactly(4, a, b, c, d, e, f, g, h)")?;
    /// let begun = nnfc.run(&source, "tseitin,ftab(budget=2)")?;
    /// assert!(begun.properties.contains(Properties::PARTIAL));
    ///
    /// let done = nnfc.run(&begun, "ftab")?;
    /// assert_eq!(nnfc.query(&done).count()?.to_string(), "70");
    /// # Ok::<(), nnfc::Error>(())
    /// ```
    pub fn run(&mut self, circuit: &Circuit, passes: &str) -> Result<Circuit> {
        self.count_own_memory();
        self.context.take_stop();
        let files = || operands(Default::default(), Default::default());
        self.context.operands.get_or_insert_with(files);
        let pipeline = Pipeline::parse(&self.registry, passes)?;
        let outcome = pipeline.run(&mut self.dag, circuit, &mut self.context)?;
        let partial = outcome.circuit.properties.contains(Properties::PARTIAL);
        match self.context.stopped() {
            Some(stop) if !partial || !outcome.equivalent => Err(stop.clone().into()),
            _ => Ok(outcome.circuit),
        }
    }

    /// Starts asking about `circuit`, which is compiled as far as the answers need.
    pub fn query(&mut self, circuit: &Circuit) -> Query<'_> {
        self.count_own_memory();
        self.context.take_stop();
        Query::new(&mut self.dag, circuit, &mut self.context)
    }

    /// What the program around it has allocated since the last call is not the compiler's.
    fn count_own_memory(&mut self) {
        self.context.limits.count_memory_from(self.dag.heap_bytes());
    }
}
