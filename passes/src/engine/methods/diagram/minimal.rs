//! The minimal models of a diagram, after Rauzy (1993), as a zero-suppressed diagram.
//!
//! A minimal model with a variable is a minimal model of its true case that includes none of its false
//! case. In a function that is monotone it can include one only by being one, which is quicker to see.

use indexmap::IndexSet;
use nnfc_ir::{Dag, NodeId, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bdd::{Diagrams, Edge};

/// A set of sets of variables: the place of its node.
type Family = u32;
const EMPTY: Family = 0;
/// It holds only the empty set.
const UNIT: Family = 1;

/// A zero-suppressed diagram. A node has a level, the sets with its variable, and those without.
struct Families {
    nodes: IndexSet<(u32, [Family; 2]), FxBuildHasher>,
    differences: FxHashMap<[Family; 2], Family>,
    /// Whether a difference also lacks the supersets of what is taken away.
    drops_supersets: bool,
}

enum Step {
    Subtract([Family; 2]),
    /// Subtracts this from the last result.
    SubtractAlso(Family),
    /// Makes the node for this difference from the last two results.
    Join([Family; 2]),
}

impl Families {
    fn node(&mut self, level: u32, cases: [Family; 2]) -> Family {
        match cases {
            [EMPTY, without] => without,
            _ => self.nodes.insert_full((level, cases)).0 as Family,
        }
    }

    /// The first family without the second.
    fn difference(&mut self, pair: [Family; 2], diagrams: &mut Diagrams) -> Option<Family> {
        let (mut steps, mut results) = (vec![Step::Subtract(pair)], Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Subtract([own, mut other]) => {
                    let (level, cases) = self.nodes[own as usize];
                    while own != EMPTY && self.nodes[other as usize].0 < level {
                        other = self.nodes[other as usize].1[1];
                    }
                    if own == EMPTY || own == other || other == UNIT && self.drops_supersets {
                        results.push(EMPTY);
                    } else if other == EMPTY {
                        results.push(own);
                    } else if let Some(&known) = self.differences.get(&[own, other]) {
                        results.push(known);
                    } else {
                        diagrams.spend(1)?;
                        let (its, others) = self.nodes[other as usize];
                        let others = if its == level { others } else { [EMPTY, other] };
                        steps.push(Step::Join([own, other]));
                        steps.push(Step::Subtract([cases[1], others[1]]));
                        if self.drops_supersets {
                            steps.push(Step::SubtractAlso(others[1]));
                        }
                        steps.push(Step::Subtract([cases[0], others[0]]));
                    }
                }
                Step::SubtractAlso(other) => steps.push(Step::Subtract([results.pop()?, other])),
                Step::Join(pair) => {
                    let (without, with) = (results.pop()?, results.pop()?);
                    let family = self.node(self.nodes[pair[0] as usize].0, [with, without]);
                    self.differences.insert(pair, family);
                    results.push(family);
                }
            }
        }
        results.pop()
    }

    /// `root` as a circuit of positive literals. The `line` has the variable of each level.
    fn write(&self, root: Family, line: &[Var], dag: &mut Dag) -> NodeId {
        let mut is_needed = vec![false; self.nodes.len()];
        is_needed[root as usize] = true;
        for (at, (_, cases)) in self.nodes.iter().enumerate().rev() {
            cases
                .iter()
                .for_each(|&case| is_needed[case as usize] |= is_needed[at]);
        }
        let mut ids = vec![NodeId::FALSE, NodeId::TRUE];
        for (&(level, cases), &is_needed) in self.nodes.iter().zip(&is_needed).skip(2) {
            let [with, without] = cases.map(|case| ids[case as usize]);
            ids.push(if is_needed {
                let lit = dag.lit(line[level as usize].lit(true));
                let with = dag.and([lit, with]);
                dag.or([with, without])
            } else {
                NodeId::FALSE
            });
        }
        ids[root as usize]
    }
}

/// The family of the minimal models of `root`. None if a limit is reached.
pub(super) fn minimal_models(
    diagrams: &mut Diagrams,
    root: Edge,
    is_monotone: bool,
    line: &[Var],
    dag: &mut Dag,
) -> Option<NodeId> {
    let mut families = Families {
        nodes: IndexSet::from_iter([EMPTY, UNIT].map(|it| (u32::MAX, [it; 2]))),
        differences: FxHashMap::default(),
        drops_supersets: !is_monotone,
    };
    let (mut known, mut stack) = (vec![None; diagrams.edges()], vec![root]);
    (known[Edge::FALSE.index()], known[Edge::TRUE.index()]) = (Some(EMPTY), Some(UNIT));
    while let Some(edge) = stack.pop() {
        let level = diagrams.level(edge);
        let cases = diagrams.cases(edge, level);
        match (known[edge.index()], cases.map(|case| known[case.index()])) {
            (Some(_), _) => {}
            (None, [Some(yes), Some(no)]) => {
                diagrams.spend(1)?;
                let with = families.difference([yes, no], diagrams)?;
                known[edge.index()] = Some(families.node(level, [with, no]));
            }
            _ => stack.extend([edge, cases[0], cases[1]]),
        }
    }
    Some(families.write(known[root.index()]?, line, dag))
}
