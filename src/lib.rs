//! A knowledge compiler: it turns a formula into a circuit on which questions are cheap.
//!
//! A [`Compiler`] holds the arena in which circuits live. It reads them, runs passes on them and
//! starts queries about them.
//!
//! ```
//! use nnfc::{Compiler, ir::names};
//!
//! let mut nnfc = Compiler::new();
//! let source = nnfc.parse("road xor cargo; cargo => rack; motor => lights & rack")?;
//! let bike = nnfc.run(&source, "tseitin,ftab")?;
//!
//! let mut query = nnfc.query(&bike);
//! assert_eq!(query.count()?.to_string(), "8");
//! query.assume(&names::literals(&bike.vars, "motor")?)?;
//! assert_eq!(query.count()?.to_string(), "2");
//! # Ok::<(), nnfc::Error>(())
//! ```
//!
//! Everything underneath is there too: [`ir`] has the DAG, the formats and the verifier, and
//! [`passes`] has the pass manager, the compilers and the queries.

use std::io::Write;
use std::path::Path;

pub use nnfc_ir as ir;
pub use nnfc_ir::format::Format;
pub use nnfc_ir::{Circuit, Error, Result};
pub use nnfc_passes as passes;
pub use nnfc_passes::query::Query;

use nnfc_ir::Dag;
use nnfc_ir::format::{self, ReadOptions, WriteOptions};
use nnfc_passes::{Context, Pipeline, Registry};

/// An arena, the passes that may run on it, and their settings. A [`Circuit`] means something
/// only to the compiler that made it.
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
        let name = path.as_ref().display().to_string();
        let named =
            |error: std::io::Error| std::io::Error::new(error.kind(), format!("{name}: {error}"));
        let bytes = std::fs::read(path).map_err(named)?;
        let mut options = ReadOptions::default();
        options.limits = self.context.limits.clone();
        let loaded = format::read(&mut self.dag, &name, &bytes, &options)?;
        loaded
            .warnings
            .iter()
            .for_each(|warning| self.context.warn(warning));
        Ok(loaded.circuit)
    }

    /// Runs a list of passes, written as for `--passes`.
    ///
    /// A budget or limit that leaves a partial circuit is no error: that circuit means the same,
    /// and [`Context::stopped`] says why it is partial. Any other stop is [`Error::Stopped`].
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
        self.context.take_stop();
        let pipeline = Pipeline::parse(&self.registry, passes)?;
        let outcome = pipeline.run(&mut self.dag, circuit, &mut self.context)?;
        let partial = outcome.circuit.properties.contains(ir::Properties::PARTIAL);
        match self.context.stopped() {
            Some(stop) if !partial || !outcome.equivalent => Err(stop.clone().into()),
            _ => Ok(outcome.circuit),
        }
    }

    /// Starts asking about `circuit`, which is compiled as far as the answers need.
    pub fn query(&mut self, circuit: &Circuit) -> Query<'_> {
        self.context.take_stop();
        Query::new(&mut self.dag, circuit, &mut self.context)
    }

    /// Writes `circuit`. The observer is warned of what `format` cannot hold.
    ///
    /// ```
    /// let mut nnfc = nnfc::Compiler::new();
    /// let circuit = nnfc.parse("a => b")?;
    /// let mut dimacs = Vec::new();
    /// nnfc.write(&circuit, nnfc::Format::Cnf, &mut dimacs)?;
    /// assert!(dimacs.ends_with(b"-1 2 0\n"));
    /// # Ok::<(), nnfc::Error>(())
    /// ```
    pub fn write(&mut self, circuit: &Circuit, format: Format, mut out: impl Write) -> Result<()> {
        let options = WriteOptions::default();
        for warning in format::write(&self.dag, circuit, format, &mut out, &options)? {
            self.context.warn(warning);
        }
        Ok(())
    }
}

/// The manual's page on the library, so that its examples run.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
