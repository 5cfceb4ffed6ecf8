//! Compiling for a count alone. A variable that others define doubles nothing, so it can be
//! eliminated like a hidden one, and a gate that nothing reads any more leaves with its clauses.

use nnfc_ir::{Circuit, Dag, Properties, Result, Role, Vars};

use super::Options;
use super::compile::Run;
use crate::formula::clauses_of;
use crate::{Context, Tally};

/// A d-DNNF with as many models as `circuit`. If it is partial, its bounds are bounds on that
/// number.
pub(crate) fn compile_for_count(
    dag: &mut Dag,
    circuit: &Circuit,
    options: &Options,
    context: &mut Context,
) -> Result<Tally> {
    context.tally("ftab", |own, context| {
        context.keep_work();
        let (source, cnf) = clauses_of(dag, circuit, context)?;
        let mut run = Run::on_source(dag, options, &source);
        let (root, promoted) = run.clauses(own, &cnf, true, context);
        let mut vars = Vars::numbered(cnf.roles.len())?;
        vars.iter()
            .for_each(|var| vars.set_role(var, cnf.roles[var.index()]));
        promoted
            .into_iter()
            .for_each(|var| vars.set_role(var, Role::Visible));
        let mut result = Circuit::new(root, vars, Properties::DDNNF);
        run.conclude(own, &mut result, context)?;
        Ok(result)
    })
}
