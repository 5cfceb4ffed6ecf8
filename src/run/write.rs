//! Writing a circuit: where it may go, what its format needs first, and which limits hold meanwhile.

use std::io::Write;

use nnfc_ir::drawing::{Drawing, circuit::View};
use nnfc_ir::format::{self, Format};
use nnfc_ir::{Circuit, Dag, Limits, Properties, Result, verify};
use nnfc_passes::ftab::{canonical, compile_whole};
use nnfc_passes::{Pipeline, Size, smooth, tseitin};

use super::Run;
use crate::files::{self, Target};
use crate::formula::{Origin, WorkingCircuit, mentions_hidden};

/// A terminal is shown no formula with more edges than this.
const TERMINAL_EDGES: usize = 2000;

impl Run {
    /// Fails if `target` is another output, or an input, for what `passes` make of a circuit of this `origin`.
    /// Only a stored circuit that keeps its models may be written in its own place.
    pub fn check_target(&self, target: &Target, origin: &Origin, passes: &Pipeline) -> Result<()> {
        let Some(path) = &target.path else {
            return Ok(());
        };
        files::check_distinct(self.recorder.settings.outputs().chain([&**path]))?;
        let keeps_all = [origin.format, target.format] == [Format::Nnfc; 2]
            && origin.as_read
            && passes.steps().iter().all(|step| step.entry().keeps_models);
        match &origin.path {
            Some(own) if keeps_all && files::identity(path).as_deref() == Some(own) => {
                return Ok(());
            }
            Some(own) => self.shared.inputs.protect(own),
            None => {}
        }
        self.shared.inputs.check(path)
    }

    /// Writes `working`, to `out` if the target is a stream.
    pub fn write(
        &mut self,
        dag: &mut Dag,
        working: &WorkingCircuit,
        target: &Target,
        out: &mut dyn Write,
    ) -> Result<()> {
        self.check_target(target, &working.origin, &Pipeline::default())?;
        if self.recorder.settings.terminal && summarise(dag, working, target, out)? {
            return Ok(());
        }
        let (format, title) = (target.format, working.origin.stage.unwrap_or("input"));
        format.check_holds(&working.circuit.vars)?;
        // No limit stops what a later run can go on from, since it matters most when one has passed.
        let saves_work = format == Format::Nnfc || working.is_partial() && !format.is_bare();
        let limits = match saves_work {
            true => Limits::default(),
            false => self.context.limits.clone(),
        };
        let held = self.shared.hold(saves_work);
        let mut diagram = canonical(dag, &working.circuit);
        let (dag, circuit) = match &mut diagram {
            Some((dag, circuit)) => (dag, &*circuit),
            None => (dag, &working.circuit),
        };
        let fitted = self.fit(dag, circuit.clone(), &working.origin, format, &limits);
        let warnings = fitted.and_then(|circuit| {
            let fill = |out: &mut dyn Write| match format {
                Format::Dot | Format::Svg => {
                    let drawing = View::new(dag, &circuit).overview(title, Drawing::MAX_NODES);
                    drawing.write(format, out).map(|()| Vec::new())
                }
                _ => format::write(dag, &circuit, format, out, &limits),
            };
            match &target.path {
                Some(path) => files::write(path, fill).inspect(|_| self.shared.inputs.wrote(path)),
                None => fill(out),
            }
        });
        self.shared.hold(held);
        warnings?.iter().for_each(|it| self.context.warn(it));
        Ok(())
    }

    /// The circuit in the shape that the readers of `format` expect.
    fn fit(
        &mut self,
        dag: &mut Dag,
        mut circuit: Circuit,
        origin: &Origin,
        format: Format,
        limits: &Limits,
    ) -> Result<Circuit> {
        let context = &mut self.context;
        if format.is_aiger() && !circuit.properties.is_finished(Properties::LINKLESS) {
            let has_domains = circuit.vars.visible_domains().next().is_some();
            if has_domains || mentions_hidden(dag, &circuit) {
                context.note("AIGER has no hidden variables or domains, so the result is compiled");
                return compile_whole(dag, &circuit, context);
            }
        }
        if format == Format::Cnf && !verify::is_cnf(dag, circuit.root) {
            context.note("DIMACS holds only clauses, so the result goes through tseitin");
            let plain = circuit.with_root(circuit.root, Properties::NONE);
            return tseitin(dag, &plain, limits);
        }
        // c2d and d4 have no open branch and no hidden variable, and are deterministic unless the
        // passes asked for less.
        let need = match origin.plain_dnnf {
            true => Properties::LINKLESS,
            false => Properties::DDNNF,
        };
        if matches!(format, Format::Nnf | Format::D4) && !circuit.properties.is_finished(need) {
            context.note(
                "the circuit is not known to be a finished d-DNNF, so it is compiled for the file",
            );
            circuit = compile_whole(dag, &circuit, context)?;
        }
        // Readers of c2d take it to be smooth, and silently miscount what is not.
        match format == Format::Nnf && circuit.properties.contains(Properties::DNNF) {
            true => smooth(dag, &circuit, limits),
            false => Ok(circuit),
        }
    }
}

/// Prints a summary in the place of what is not fit for a terminal, and says whether it did.
fn summarise(
    dag: &Dag,
    working: &WorkingCircuit,
    target: &Target,
    out: &mut dyn Write,
) -> Result<bool> {
    if target.path.is_some()
        || !matches!(target.format, Format::Prop | Format::Nnfc | Format::Aiger)
    {
        return Ok(false);
    }
    let circuit = &working.circuit;
    let Size { nodes, edges, .. } = Size::of(dag, circuit.root);
    if edges <= TERMINAL_EDGES && target.format == Format::Prop {
        return Ok(false);
    }
    let (visible, properties) = (circuit.vars.visible().count(), circuit.properties);
    writeln!(
        out,
        "# {nodes} nodes, {edges} edges, {visible} variables; {properties}"
    )?;
    writeln!(out, "# Not shown at a terminal: use -o FILE, or a pipe.")?;
    Ok(true)
}
