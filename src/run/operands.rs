//! The second circuits that passes name: files, and what a script has saved.

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;
use nnfc_ir::{Dag, bail, names};
use nnfc_passes::{Context, Operand, Operands};

use super::{Input, SessionState};
use crate::files;
use crate::formula::Formula;

/// The `saved` formulas share no arena with the one that is worked on. Those that no pass names
/// may be left out.
pub(crate) fn operands(
    shared: Rc<SessionState>,
    saved: IndexMap<String, Option<Formula>>,
) -> Operands {
    let fetch = move |operand: Operand<'_>, dag: &mut Dag, context: &mut Context| match operand {
        Operand::File(path) if files::is_standard(Path::new(path)) => {
            bail!("an operand cannot come from standard input")
        }
        Operand::File(path) => {
            let read = Input::file(path).load(dag, &Default::default(), &shared, context)?;
            Ok(read.circuit)
        }
        Operand::Saved(name) => match saved.get(name) {
            Some(Some(formula)) => Ok(formula.copy_into(dag)),
            _ if saved.is_empty() => bail!("no script has a line `save {name}` before this"),
            _ => Err(names::unknown("saved circuit", name, saved.keys())),
        },
        _ => bail!("this kind of operand is unknown"),
    };
    Rc::new(fetch)
}
