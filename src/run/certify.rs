//! Compiling with a certificate: which DIMACS file it is about, and which passes may go with it.

use nnfc_ir::format::{Format, PlainCnf, Text};
use nnfc_ir::{Circuit, Dag, Error, Result, bail};
use nnfc_passes::{Pipeline, ftab, tseitin};

use super::Run;
use crate::files::{Target, certificate};
use crate::formula::{Source, WorkingCircuit};

impl Run {
    pub fn certifies(&self) -> bool {
        self.recorder.settings.certify.is_some()
    }

    /// If a certificate is wanted, compiles `working` with one, and leaves in `pipeline` the passes
    /// that follow the compiler.
    pub fn certify(
        &mut self,
        dag: &mut Dag,
        pipeline: &mut Pipeline,
        working: &mut WorkingCircuit,
    ) -> Result<()> {
        let Some(path) = &self.recorder.settings.certify.clone() else {
            return Ok(());
        };
        certificate::check(path)?;
        (working.origin.path.iter()).for_each(|input| self.shared.inputs.protect(input));
        self.shared.inputs.check(path)?;
        let options = options_of(pipeline, &working.circuit)?;
        let origin = &working.origin;
        let file = match &origin.source {
            Some(source) if origin.format == Format::Cnf && origin.as_read => {
                self.own_clauses(source, &working.circuit)?
            }
            _ => self.written_clauses(dag, working)?,
        };
        let compile = |dag: &mut Dag, circuit: &Circuit, context: &mut _| {
            certificate::write(path, |steps| {
                ftab::certify(dag, circuit, &file, &options, steps, context)
            })
        };
        working.circuit = (self.context).stage("ftab", dag, &working.circuit, compile)?;
        self.shared.inputs.wrote(path);
        let origin = &mut working.origin;
        (origin.stage, origin.plain_dnnf) = (Some("ftab"), false);
        (origin.stopped, origin.flaws) = Default::default();
        Ok(())
    }

    /// Those of a DIMACS file that was read as `circuit`, if a checker reads it in the same way.
    fn own_clauses(&self, source: &Source, circuit: &Circuit) -> Result<PlainCnf> {
        let (name, vars, limits) = (&source.name, &circuit.vars, &self.context.limits);
        let read = PlainCnf::read(&Text::decode(name, &source.bytes, limits)?, limits);
        let cause = match read {
            Err(stopped @ Error::Stopped(_)) => return Err(stopped),
            Err(error) => error.to_string(),
            Ok(_) if matches!(source.bytes[..], [0xef | 0xfe | 0xff, ..]) => {
                format!("{name}: it begins with a byte order mark")
            }
            Ok(file) if !vars.visible().eq(file.shown.iter().copied()) => format!(
                "{name}: a projection has to be `c t pmc` or `c t pwmc`, and then one `c p show` line"
            ),
            Ok(file) if vars.weighted().next().is_some() && !file.is_weighted => {
                format!("{name}: weights need `c t wmc` or `c t pwmc` before the header")
            }
            Ok(file) => return Ok(file),
        };
        bail!(
            "a checker of certificates would not read this file as nnfc does\n{cause}\n\
             write one that it takes with `nnfc {name} -o plain.cnf`, and certify that"
        )
    }

    /// Those of the DIMACS file that is written for `working`.
    fn written_clauses(&mut self, dag: &mut Dag, working: &WorkingCircuit) -> Result<PlainCnf> {
        let (mut working, mut bytes) = (working.clone(), Vec::new());
        if working.is_source() {
            working.circuit = tseitin(dag, &working.circuit, &self.context.limits)?;
        }
        self.write(dag, &working, &Target::stream(Format::Cnf), &mut bytes)?;
        let limits = &self.context.limits;
        PlainCnf::read(&Text::decode("the clauses", &bytes, limits)?, limits)
    }
}

/// Takes the compiler off `pipeline`, and gives its options.
fn options_of(pipeline: &mut Pipeline, circuit: &Circuit) -> Result<ftab::Options> {
    if let Some(step) = pipeline.steps().iter().find(|it| !it.entry().keeps_models) {
        let advice = "write its result to a .cnf file, and certify that";
        bail!("`{step}` changes the models, so no certificate would be of the result; {advice}");
    } else if pipeline.steps().is_empty() {
        return Ok(ftab::Options::default());
    }
    match pipeline.take_compiler() {
        Some(step) => ftab::Options::from_arguments(step.arguments(), &circuit.vars),
        None => bail!("`ftab` writes the certificate, so the passes have to begin `tseitin,ftab`"),
    }
}
