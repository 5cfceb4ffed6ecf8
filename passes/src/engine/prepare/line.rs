//! The order of a formula that is long and thin, such as a chain or a wide group: one line, by
//! breadth-first search from an end (Cuthill and McKee). A tree decomposition would take many times
//! as long to find, and a diagram along the line takes linear time.

use nnfc_ir::Var;

use super::{Formula, Order, of_both_signs};
use crate::tuning::Tuning;

impl Order {
    /// None unless the formula is long, and few variables reach across any place of the line.
    pub(crate) fn of_line(formula: &Formula, tuning: &Tuning) -> Option<Self> {
        let count = formula.roles.len();
        (count >= tuning.least_line).then_some(())?;
        let occurrences = formula.occurrences();
        let is_giant = |at: u32| formula.clauses[at as usize].len() > tuning.giant_clause;
        let is_hub = |var: Var| {
            let [yes, no] = [true, false].map(|it| occurrences[var.lit(it).index()].len());
            yes + no > tuning.giant_clause
        };
        // Giant clauses and hubs reach across all places, and would make all variables neighbours.
        let mut sequence = Vec::from_iter(formula.vars().filter(|&var| is_hub(var)));
        let hubs = sequence.len();
        let giants = (0..formula.clauses.len() as u32)
            .filter(|&at| is_giant(at))
            .count();
        let room = (tuning.diagram_width as usize).checked_sub(hubs + giants)?;
        // By variable: the last walk that has met it.
        let mut met = vec![0u8; count];
        // Appends what is connected to `start`, and returns the most that waited, if that is few.
        let mut walk = |start: Var, pass: u8, line: &mut Vec<Var>| {
            let (mut next, mut most) = (line.len(), 0);
            line.extend((met[start.index()] < pass).then_some(start));
            met[start.index()] = met[start.index()].max(pass);
            while let Some(&var) = line.get(next) {
                next += 1;
                let clauses = of_both_signs(&occurrences, var).filter(|&at| !is_giant(at));
                for other in clauses
                    .flat_map(|at| &formula.clauses[at as usize])
                    .map(|it| it.var())
                {
                    if met[other.index()] < pass && !is_hub(other) {
                        met[other.index()] = pass;
                        line.push(other);
                    }
                }
                // The first walk may start in the middle, and so go both ways.
                most = Some(most.max(line.len() - next))
                    .filter(|&it| it * usize::from(pass) <= 2 * room)?;
            }
            Some(most)
        };
        let (mut width, mut longest, mut first) = (0, 0, Vec::new());
        for var in formula.vars().filter(|&var| !is_hub(var)) {
            walk(var, 1, &mut first)?;
            longest = longest.max(first.len());
            if let Some(end) = first.pop() {
                width = width.max(walk(end, 2, &mut sequence)?);
            }
            first.clear();
        }
        (longest >= tuning.least_line || giants > 0).then_some(())?;
        let mut depths = vec![0; count];
        for (depth, var) in (1..).zip(sequence[hubs..].iter().rev()) {
            depths[var.index()] = depth;
        }
        let width = (width + hubs + giants) as u32;
        Some(Self {
            depths,
            sequence,
            width,
            cost: f64::from(width + 1) + (count as f64).log2(),
            is_line: true,
        })
    }
}
