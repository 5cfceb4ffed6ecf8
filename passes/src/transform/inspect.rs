//! Passes that only look, and so can stand anywhere in a list.

use nnfc_ir::{Circuit, Dag, Properties, Result, verify};

use crate::{Context, Entry, Pass, Size};

pub(crate) const STATS: Entry = Entry::new("stats", "Reports the size and the properties", |_| {
    Ok(Box::new(Inspect::Stats))
})
.result("unchanged")
.keeps_models();

pub(crate) const VERIFY: Entry = Entry::new(
    "verify",
    "Recomputes the properties that the circuit claims, and fails if one is false",
    |_| Ok(Box::new(Inspect::Verify)),
)
.result("unchanged")
.keeps_models();

enum Inspect {
    Stats,
    Verify,
}

impl Pass for Inspect {
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
        let claimed = circuit.properties;
        match self {
            Self::Stats => {
                let Size { nodes, edges, open } = Size::of(dag, circuit.root);
                let visible = circuit.vars.visible().count();
                let open = if open > 0 {
                    format!(", {open} open")
                } else {
                    String::new()
                };
                context.report(format!(
                    "stats: {nodes} nodes{open}, {edges} edges, {visible} visible variables; {claimed}"
                ));
            }
            Self::Verify => {
                let unproved = verify::verify(dag, circuit, &context.limits)?;
                context.report(match unproved {
                    Properties::NONE => format!("verify: {claimed}"),
                    _ => format!("verify: {}; not evident: {unproved}", claimed - unproved),
                });
            }
        }
        Ok(circuit.clone())
    }

    fn gives(&self, before: Properties) -> Properties {
        before
    }
}
