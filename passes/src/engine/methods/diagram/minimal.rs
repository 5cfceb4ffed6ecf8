//! The minimal models of a diagram, after Rauzy (1993), as a zero-suppressed diagram.
//!
//! In a function that is monotone, a minimal model with a variable is a minimal model of its true case
//! that is none of its false case. Any other function is first closed upwards, which keeps its
//! minimal models.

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
}

enum Step {
    Subtract([Family; 2]),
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

    /// The sets of the first family that the second lacks.
    fn difference(&mut self, pair: [Family; 2], diagrams: &mut Diagrams) -> Option<Family> {
        let (mut steps, mut results) = (vec![Step::Subtract(pair)], Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Subtract([own, mut other]) => {
                    let (level, cases) = self.nodes[own as usize];
                    while own != EMPTY && self.nodes[other as usize].0 < level {
                        other = self.nodes[other as usize].1[1];
                    }
                    if own == EMPTY || own == other {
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
                        steps
                            .extend([1, 0].map(|side| Step::Subtract([cases[side], others[side]])));
                    }
                }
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

/// The value of `root`, from the values of the `constants` false and true, and a way to `join` those
/// of the two cases of a level.
fn fold<T: Copy>(
    diagrams: &mut Diagrams,
    root: Edge,
    constants: [T; 2],
    mut join: impl FnMut(&mut Diagrams, u32, [T; 2]) -> Option<T>,
) -> Option<T> {
    let (mut values, mut stack) = (vec![None; diagrams.edges()], vec![root]);
    (values[Edge::FALSE.index()], values[Edge::TRUE.index()]) =
        (Some(constants[0]), Some(constants[1]));
    while let Some(edge) = stack.pop() {
        let level = diagrams.level(edge);
        let cases = diagrams.cases(edge, level);
        match (values[edge.index()], cases.map(|case| values[case.index()])) {
            (Some(_), _) => {}
            (None, [Some(yes), Some(no)]) => {
                diagrams.spend(1)?;
                values[edge.index()] = Some(join(diagrams, level, [yes, no])?);
            }
            _ => stack.extend([edge, cases[0], cases[1]]),
        }
    }
    values[root.index()]
}

/// The family of the minimal models of `root`. None if a limit is reached.
pub(super) fn minimal_models(
    diagrams: &mut Diagrams,
    mut root: Edge,
    is_monotone: bool,
    line: &[Var],
    dag: &mut Dag,
) -> Option<NodeId> {
    if !is_monotone {
        root = fold(
            diagrams,
            root,
            [Edge::FALSE, Edge::TRUE],
            |diagrams, level, [yes, no]| {
                let either = !diagrams.conjoin([!yes, !no], &[])?;
                Some(diagrams.decision(level, [either, no]))
            },
        )?;
    }
    let mut families = Families {
        nodes: [EMPTY, UNIT]
            .map(|it| (u32::MAX, [it; 2]))
            .into_iter()
            .collect(),
        differences: FxHashMap::default(),
    };
    let root = fold(
        diagrams,
        root,
        [EMPTY, UNIT],
        |diagrams, level, [yes, no]| {
            let with = families.difference([yes, no], diagrams)?;
            Some(families.node(level, [with, no]))
        },
    )?;
    Some(families.write(root, line, dag))
}
