//! Compiling for a count alone.

use nnfc_ir::{Circuit, Dag, Result};

use super::{Options, compile};
use crate::Context;

/// A circuit with as many models as `circuit`.
pub(crate) fn compile_for_count(dag: &mut Dag, circuit: &Circuit, options: &Options, context: &mut Context) -> Result<Circuit> {
    compile(dag, circuit, options, context)
}
