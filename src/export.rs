//! What a format needs before a circuit is written in it, and which limits hold meanwhile.

use std::io::Write;

use nnfc_ir::format::{self, Format, WriteOptions};
use nnfc_ir::{Circuit, Dag, Limits, Properties, Result, verify};
use nnfc_passes::{Context, smooth, tseitin};

use crate::files::{self, Target};

/// A circuit on its way out.
pub(crate) struct Export<'a> {
    pub circuit: &'a Circuit,
    pub target: &'a Target,
    /// The heading of a drawing.
    pub title: &'a str,
    /// Whether the user has named the passes, and so gets their result and no other.
    pub as_given: bool,
}

impl Export<'_> {
    /// Whether a later run can go on from what is written. No limit stops that, since it matters
    /// most when one has passed.
    pub fn saves_work(&self) -> bool {
        self.target.format == Format::Nnfc || self.circuit.properties.contains(Properties::PARTIAL)
    }

    /// Writes it, to `out` if the target is a stream. `context` hears of what the format lacks.
    pub fn write(&self, dag: &mut Dag, out: &mut dyn Write, context: &mut Context) -> Result<()> {
        let mut options = WriteOptions::default();
        options.title = self.title.to_owned();
        if !self.saves_work() {
            options.limits = context.limits.clone();
        }
        let circuit = self.fitted(dag, &options.limits, context)?;
        let format = self.target.format;
        let fill = |out: &mut dyn Write| format::write(dag, &circuit, format, out, &options);
        let warnings = match &self.target.path {
            Some(path) => files::write(path, fill)?,
            None => fill(out)?,
        };
        for warning in warnings {
            context.warn(warning);
        }
        Ok(())
    }

    fn fitted(&self, dag: &mut Dag, limits: &Limits, context: &mut Context) -> Result<Circuit> {
        let circuit = self.circuit;
        match self.target.format {
            Format::Cnf if !verify::is_cnf(dag, circuit.root) => {
                context.note("DIMACS holds only clauses, so the result goes through tseitin");
                let plain = circuit.with_root(circuit.root, Properties::NONE);
                tseitin(dag, &plain, limits)
            }
            // Some readers of c2d take it to be smooth, and silently miscount what is not.
            Format::Nnf if circuit.properties.is_finished(Properties::DNNF) && !self.as_given => {
                smooth(dag, circuit, limits)
            }
            _ => Ok(circuit.clone()),
        }
    }
}
