//! Passes that only look, and so can stand anywhere in a list.

use std::convert::identity;

use nnfc_ir::drawing::Drawing;
use nnfc_ir::drawing::circuit::View;
use nnfc_ir::{Circuit, Dag, Error, Limits, Properties, Result, bail, names, verify};

use crate::check::Verdict;
use crate::manager::pass;
use crate::{Context, Entry, Parameter, Pass, Size, ftab};

pub(crate) const DOT: Entry = Entry::new(
    "dot",
    "Draws the circuit, as Graphviz text or, for a name that ends in .svg, as a picture",
    |arguments| {
        let name = arguments.operands().filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| Error::usage("a name is missing, as in dot(stage.dot)"))?;
        if names::outside_quotes(name)?.any(|(_, c)| c == ',') {
            bail!("this pass takes one file name, and the option `nodes`");
        }
        let name = names::unquote(name).into_owned();
        let nodes = arguments.number("nodes")?;
        looking(move |dag, circuit, context| {
            let drawing = match nodes {
                Some(nodes) => Drawing::of_circuit(dag, circuit, &name, nodes),
                None => View::new(dag, circuit).overview(&name, Drawing::MAX_NODES),
            };
            context.draw(&name, &drawing)
        })
    },
)
.operands("FILE")
.options(&[Parameter::new("nodes", "N", "the most nodes to draw")])
.result("unchanged")
.keeps_models();

pub(crate) const STATS: Entry = Entry::new("stats", "Reports the size and the properties", |_| {
    looking(stats)
})
.result("unchanged")
.keeps_models();

pub(crate) const VERIFY: Entry = Entry::new(
    "verify",
    "Recomputes the properties that the circuit claims, and fails if one is false",
    |_| looking(verify),
)
.result("unchanged")
.keeps_models();

/// Like [`verify::verify`], and also fails if a checkpoint would mislead a later run.
pub fn verify_claims(dag: &Dag, circuit: &Circuit, limits: &Limits) -> Result<Properties> {
    let unproved = verify::verify(dag, circuit, limits)?;
    match ftab::check_checkpoint(dag, circuit, limits)? {
        Verdict::Fails { reason, .. } => Err(Error::Invalid(reason)),
        _ => Ok(unproved),
    }
}

/// The pass that calls `look`, and leaves the circuit as it is.
fn looking(
    look: impl Fn(&Dag, &Circuit, &mut Context) -> Result<()> + 'static,
) -> Result<Box<dyn Pass>> {
    pass(identity, move |dag, circuit, context| {
        look(dag, circuit, context).map(|()| circuit.clone())
    })
}

fn stats(dag: &Dag, circuit: &Circuit, context: &mut Context) -> Result<()> {
    let Size { nodes, edges, open } = Size::of(dag, circuit.root);
    let (visible, claimed) = (circuit.vars.visible().count(), circuit.properties);
    let open = match open {
        0 => String::new(),
        _ => format!(", {open} open"),
    };
    context.report(format!(
        "stats: {nodes} nodes{open}, {edges} edges, {visible} visible variables; {claimed}"
    ));
    Ok(())
}

fn verify(dag: &Dag, circuit: &Circuit, context: &mut Context) -> Result<()> {
    let unproved = verify_claims(dag, circuit, &context.limits)?;
    let claimed = circuit.properties;
    context.report(match unproved {
        Properties::NONE => format!("verify: {claimed}"),
        _ => format!("verify: {}; not evident: {unproved}", claimed - unproved),
    });
    Ok(())
}
