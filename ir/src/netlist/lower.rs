//! A netlist as clauses, with or without the possibility that gates fail.

use super::{Gate, Netlist};
use crate::{Circuit, Clauses, Dag, Error, Lit, Properties, Result, Role, Var, Vars};

impl Netlist {
    /// The CNF that relates all signals.
    ///
    /// With `faults`, each gate gains a variable `ab_<signal>` that frees its output, and only
    /// those, the inputs, the flip-flops and the outputs stay visible.
    pub fn to_circuit(&self, dag: &mut Dag, faults: bool) -> Result<Circuit> {
        let circuit = self.lower(dag, faults);
        circuit.map_err(|cause| Error::usage(format!("{}: {cause}", self.file)))
    }

    fn lower(&self, dag: &mut Dag, faults: bool) -> Result<Circuit> {
        let mut vars = Vars::new();
        for signal in &self.signals {
            let var = vars.declare(&signal.name)?;
            if faults && signal.gate().is_some() && !signal.is_output {
                vars.set_role(var, Role::Hidden);
            }
        }
        let health = |index| self.health(Var::new(index)).filter(|_| faults);
        for (index, signal) in self.signals.iter().enumerate() {
            if let Some(var) = health(index) {
                let name = format!("ab_{}", signal.name);
                if vars.declare(&name)? != var {
                    let message = format!("`{name}` names both a signal and a health variable");
                    return Err(Error::usage(message));
                }
            }
        }

        let helper = if faults { Role::Hidden } else { Role::Defined };
        let mut clauses = Clauses::default();
        for (index, signal) in self.signals.iter().enumerate() {
            let Some(gate) = signal.gate() else { continue };
            let faulty = health(index).map(|var| var.lit(true));
            let output = Var::new(index).lit(!gate.inverts());
            let mut inputs = signal.inputs.clone();
            // A wide parity becomes a chain of narrow ones.
            while gate.controlling().is_none() && inputs.len() > 2 {
                let link = vars.grow(1, helper)?.lit(true);
                let pair = inputs.split_off(inputs.len() - 2);
                define(&mut clauses, gate, link, &pair, None);
                inputs.push(link);
            }
            define(&mut clauses, gate, output, &inputs, faulty);
        }
        Ok(Circuit::new(clauses.to_node(dag), vars, Properties::CNF))
    }
}

/// Says that `output` is the AND, OR or XOR of `inputs`, unless `faulty` holds.
fn define(clauses: &mut Clauses, gate: Gate, output: Lit, inputs: &[Lit], faulty: Option<Lit>) {
    let mut add = |lits: &[Lit]| clauses.push(lits.iter().copied().chain(faulty));
    match (gate.controlling(), inputs) {
        (None, &[a, b]) => {
            add(&[a, b, !output]);
            add(&[a, !b, output]);
            add(&[!a, b, output]);
            add(&[!a, !b, !output]);
        }
        (controlling, _) => {
            // An AND is an OR with every literal negated.
            let signed = |lit: Lit| if controlling == Some(true) { lit } else { !lit };
            let mut long = vec![!signed(output)];
            for &input in inputs {
                add(&[!signed(input), signed(output)]);
                long.push(signed(input));
            }
            add(&long);
        }
    }
}
