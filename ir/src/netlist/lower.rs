//! A netlist as clauses, with or without the possibility that gates fail.

use super::{Gate, Netlist};
use crate::{Circuit, Clauses, Dag, Limits, Lit, Properties, Result, Role, Var, Vars, bail};

impl Netlist {
    /// The CNF that relates all signals.
    ///
    /// With `faults`, each gate gains a variable `ab_<signal>` that frees its output, and only
    /// those, the inputs, the flip-flops and the outputs stay visible.
    pub fn to_circuit(&self, dag: &mut Dag, faults: bool, limits: &Limits) -> Result<Circuit> {
        let circuit = self.clauses(dag, faults, limits);
        circuit.map_err(|error| error.within(&self.file))
    }

    fn clauses(&self, dag: &mut Dag, faults: bool, limits: &Limits) -> Result<Circuit> {
        let mut vars = Vars::new();
        for signal in &self.signals {
            limits.poll(vars.len())?;
            let var = vars.declare(&signal.name)?;
            if faults && signal.gate().is_some() && !signal.is_output {
                vars.set_role(var, Role::Hidden);
            }
        }
        let health = |index| self.health(Var::new(index)).filter(|_| faults);
        for (index, signal) in self.signals.iter().enumerate() {
            if let Some(var) = health(index) {
                limits.poll(vars.len())?;
                let name = format!("ab_{}", signal.name);
                if vars.declare(&name)? != var {
                    bail!("`{name}` names both a signal and a health variable");
                }
            }
        }
        vars.admit_aliases(limits)?;

        let helper = if faults { Role::Hidden } else { Role::Defined };
        let mut clauses = Clauses::default();
        for (index, signal) in self.signals.iter().enumerate() {
            limits.poll(index)?;
            let Some(gate) = signal.gate() else { continue };
            let faulty = health(index).map(|var| var.lit(true));
            let output = Var::new(index).lit(!gate.inverts());
            if signal.is_required {
                clauses.push([output]);
            }
            for cube in &signal.cubes {
                limits.poll(clauses.len())?;
                let outside = cube.lits(&signal.inputs).map(|lit| !lit);
                clauses.push(outside.chain([output.var().lit(cube.output)]).chain(faulty));
            }
            if !signal.cubes.is_empty() {
                continue;
            }
            let mut inputs = signal.inputs.clone();
            // A wide parity becomes a chain of narrow ones.
            while gate.controlling().is_none() && inputs.len() > 2 {
                limits.poll(vars.len())?;
                let link = vars.grow(1, helper)?.lit(true);
                let pair = inputs.split_off(inputs.len() - 2);
                define(&mut clauses, gate, link, &pair, None);
                inputs.push(link);
            }
            define(&mut clauses, gate, output, &inputs, faulty);
        }
        let mut nodes = Vec::new();
        for clause in clauses.iter() {
            limits.poll(nodes.len())?;
            nodes.push(dag.clause(clause));
        }
        Ok(Circuit::new(dag.and(nodes), vars, Properties::CNF))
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
