//! The two kinds of `.nnf` file, which hold a compiled circuit as nodes and numbered literals.
//! They state no properties, so a circuit that is read claims what its structure shows.

mod bare;
mod c2d;
mod d4;
mod written;

use super::Format;
use crate::format::shared::{ReadContext, Sink};
use crate::{Circuit, Dag, Properties, Result, verify};
use bare::Bare;
use written::Written;

pub(super) fn read(cx: &mut ReadContext, format: Format) -> Result<Circuit> {
    let written = &mut Written::new(cx);
    let mut circuit = match format {
        Format::D4 => d4::read(written)?,
        _ => c2d::read(written)?,
    };
    circuit.properties = verify::evident(written.cx.dag, &circuit, written.cx.limits)?;
    written.find_flaws(&circuit)?;
    // What is not linkless is not decomposable either, and one warning is enough.
    let told = cx.flaws.iter().filter(|it| it.0 != Properties::LINKLESS);
    cx.warnings.extend(told.map(|(property, reason)| {
        format!("{reason}: the file is not {property}, so other tools may miscount it")
    }));
    if cx.options.trust_deterministic && circuit.properties.contains(Properties::DNNF) {
        circuit.properties |= Properties::DETERMINISTIC;
    } else if cx.options.trust_deterministic {
        let warning = "the circuit is not decomposable, so it is not trusted";
        cx.warnings.push(warning.into());
    }
    Ok(circuit)
}

pub(super) fn write(dag: &Dag, circuit: &Circuit, format: Format, out: &mut Sink) -> Result<()> {
    let bare = Bare::new(dag, circuit, format)?;
    bare::warn_of_losses(circuit, &mut out.warnings);
    match format {
        Format::D4 => d4::write(&bare, out),
        _ => c2d::write(&bare, out),
    }
}
