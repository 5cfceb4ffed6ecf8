//! Rates the variables of a tangled component by how much each of their two values would settle.
//!
//! A value settles its variable's clauses, and through the binary clauses those of other variables.
//! A few passes over the clauses estimate that for all literals at once, as the recursive weights
//! of look-ahead solvers do (Mijnders, de Wilde and Heule, 2010). The product of a variable's two
//! sides favours splits whose branches both shrink.

use nnfc_ir::{Lit, Var};

use crate::engine::search::components::Residual;
use crate::tuning::Tuning;

#[derive(Default)]
pub(super) struct Lookahead {
    binary: Vec<[Lit; 2]>,
    /// By variable: the weight of its clauses.
    degrees: Vec<f32>,
    /// By literal: what it settles, in this pass and in the last.
    reach: Vec<f32>,
    before: Vec<f32>,
}

impl Lookahead {
    /// Each variable of the component with its rating. Adds its work to `ticks`.
    pub(super) fn rate<'a>(
        &'a mut self,
        residual: &'a Residual,
        tuning: &Tuning,
        ticks: &mut u64,
    ) -> impl Iterator<Item = (Var, f32)> + 'a {
        self.binary.clear();
        self.degrees.clear();
        self.degrees.resize(residual.vars.len(), 0.0);
        for clause in residual.clauses.iter() {
            let hidden = clause
                .iter()
                .filter(|lit| residual.hidden[lit.var().index()]);
            let mut weight = 1.0 + tuning.hidden_bonus * hidden.count() as f32;
            if let [first, second] = *clause {
                self.binary.push([first, second]);
                weight *= tuning.binary_weight;
            }
            clause
                .iter()
                .for_each(|lit| self.degrees[lit.var().index()] += weight);
        }
        for pass in 0..=tuning.look_passes {
            std::mem::swap(&mut self.reach, &mut self.before);
            self.reach.clear();
            self.reach
                .extend(self.degrees.iter().flat_map(|&degree| [degree; 2]));
            for &[first, second] in self.binary.iter().filter(|_| pass > 0) {
                self.reach[(!first).index()] += tuning.look_decay * self.before[second.index()];
                self.reach[(!second).index()] += tuning.look_decay * self.before[first.index()];
            }
        }
        let per_pass = self.binary.len() + self.degrees.len();
        *ticks += (residual.clauses.lits().len() + tuning.look_passes * per_pass) as u64 / 4;
        let sides = self.reach.as_chunks::<2>().0.iter();
        (residual.vars.iter().copied()).zip(sides.map(|[one, other]| one * other))
    }
}
