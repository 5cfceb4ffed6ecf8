//! What a format needs before a circuit is written in it, and which limits hold meanwhile.

use std::io::Write;

use nnfc_ir::format::{self, Format, WriteOptions};
use nnfc_ir::{Circuit, Dag, Limits, Properties, Result, verify};
use nnfc_passes::{Context, ftab, smooth, tseitin};

use crate::files::{self, Target};

/// A circuit on its way out.
pub(crate) struct Export<'a> {
    pub circuit: &'a Circuit,
    pub target: &'a Target,
    /// The heading of a drawing.
    pub title: &'a str,
    /// Whether the passes asked for a circuit that need not be deterministic.
    pub plain_dnnf: bool,
}

impl Export<'_> {
    /// Whether a later run can go on from what is written. No limit stops that, since it matters
    /// most when one has passed.
    pub fn saves_work(&self) -> bool {
        let (format, properties) = (self.target.format, self.circuit.properties);
        format == Format::Nnfc || properties.contains(Properties::PARTIAL) && !format.is_bare()
    }

    /// Writes it, to `out` if the target is a stream. `context` hears of what the format lacks.
    pub fn write(&self, dag: &mut Dag, out: &mut dyn Write, context: &mut Context) -> Result<()> {
        let mut options = WriteOptions::default();
        options.title = self.title.to_owned();
        if !self.saves_work() {
            options.limits = context.limits.clone();
        }
        let format = self.target.format;
        format.check_holds(&self.circuit.vars)?;
        let circuit = self.fitted(dag, &options.limits, context)?;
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
            Format::Nnf => match self.finished(dag, context)? {
                // Readers of c2d take it to be smooth, and silently miscount what is not.
                dnnf if dnnf.properties.contains(Properties::DNNF) => smooth(dag, &dnnf, limits),
                linkless => Ok(linkless),
            },
            Format::D4 => self.finished(dag, context),
            _ => Ok(circuit.clone()),
        }
    }

    /// The circuit as the readers of c2d and d4 expect it: with no open branch and no hidden
    /// variable, and deterministic unless the passes asked for less.
    fn finished(&self, dag: &mut Dag, context: &mut Context) -> Result<Circuit> {
        let need = match self.plain_dnnf {
            true => Properties::LINKLESS,
            false => Properties::DDNNF,
        };
        if self.circuit.properties.is_finished(need) {
            return Ok(self.circuit.clone());
        }
        context.note(
            "the circuit is not known to be a finished d-DNNF, so it is compiled for the file",
        );
        let compiled = ftab::compile(dag, self.circuit, &Default::default(), context)?;
        context
            .take_stop()
            .map_or(Ok(compiled), |stop| Err(stop.into()))
    }
}
