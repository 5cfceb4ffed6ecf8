//! What a feature model means, whichever format it comes in.
//!
//! The root holds, a feature needs its parent, a parent needs of each of its groups what the
//! group's kind demands, and the cross-tree constraints hold. A reader tells a [`Model`] of each
//! feature, group and constraint that it meets.

pub(super) mod featureide;
pub(super) mod uvl;

pub use uvl::Fetch;

use super::prop::{Lowering, Tree};
use crate::format::shared::{Feature, ReadContext, RuleLog, Spot, Text, spelled};
use crate::limits::Cost;
use crate::{Circuit, Dag, Error, Limits, NodeId, Properties, Result, Var, Vars, bail, constraint};

/// The text of a rule names this many members of a group.
const NAMED_MEMBERS: usize = 6;

/// Children of one feature, of which it needs a number.
struct Group {
    parent: Var,
    /// How many members the parent needs; none for all of them.
    least: Option<usize>,
    most: usize,
    pub spot: Spot,
    members: Vec<(Var, Spot)>,
}

/// The [`Group::least`] and [`Group::most`] of a kind of group.
type Cardinality = (Option<usize>, usize);

const MANDATORY: Cardinality = (None, usize::MAX);
const OPTIONAL: Cardinality = (Some(0), usize::MAX);
const OR: Cardinality = (Some(1), usize::MAX);
const ALTERNATIVE: Cardinality = (Some(1), 1);

impl Group {
    pub fn new(parent: Var, (least, most): Cardinality, spot: Spot) -> Self {
        Self {
            parent,
            least,
            most,
            spot,
            members: Vec::new(),
        }
    }

    /// The rule that the parent `demands` a `count` of the members, in words.
    fn in_words(&self, vars: &Vars, demands: &str, count: usize) -> String {
        let named = self.members.iter().take(NAMED_MEMBERS);
        let mut list = Vec::from_iter(named.map(|&(member, _)| word(vars, member))).join(", ");
        if let more @ 1.. = self.members.len().saturating_sub(NAMED_MEMBERS) {
            list += &format!(" and {more} more");
        }
        match count {
            1 => format!("{} {demands} one of {list}", word(vars, self.parent)),
            _ => format!("{} {demands} {count} of {list}", word(vars, self.parent)),
        }
    }
}

fn word(vars: &Vars, feature: Var) -> String {
    spelled(vars.name(feature).unwrap_or_default())
}

/// A feature model while it is read. A parent is added before its children.
struct Model<'a> {
    pub dag: &'a mut Dag,
    /// It holds the tree and the attributes even while it is off.
    pub rules: &'a mut RuleLog,
    pub limits: &'a Limits,
    pub vars: Vars,
    pub lowering: Lowering,
    /// What the tree demands.
    demands: Vec<NodeId>,
}

impl<'a> Model<'a> {
    pub fn new(cx: &'a mut ReadContext) -> Self {
        Self {
            dag: cx.dag,
            rules: cx.rules,
            limits: cx.limits,
            vars: Vars::new(),
            lowering: Lowering::default(),
            demands: Vec::new(),
        }
    }

    fn demand(&mut self, node: NodeId, spot: Spot, words: impl FnOnce(&Vars) -> String) {
        self.demands.push(node);
        (self.rules).add(self.dag, &[node], spot, true, || words(&self.vars));
    }

    /// Adds a member to `group`, or else the root. An error has no place yet.
    pub fn feature(&mut self, name: &str, group: Option<&mut Group>, spot: Spot) -> Result<Var> {
        self.limits.poll(self.vars.len())?;
        if group.is_none() && !self.vars.is_empty() {
            bail!("a second root: a model has one");
        }
        if self.vars.find(name).is_some() {
            bail!("a second feature called `{name}`");
        }
        let feature = self.vars.declare(name)?;
        self.rules.features.push(Feature {
            parent: group.as_ref().map(|group| group.parent),
            is_optional: false,
            is_abstract: false,
        });
        let Some(group) = group else {
            let root = self.dag.lit(feature.lit(true));
            self.demand(root, spot, |_| format!("{} is the root", spelled(name)));
            return Ok(feature);
        };
        group.members.push((feature, spot));
        let needs = (self.dag).clause(&[feature.lit(false), group.parent.lit(true)]);
        self.demand(needs, spot, |vars| {
            let (child, parent) = (word(vars, feature), word(vars, group.parent));
            format!("{child} needs its parent {parent}")
        });
        Ok(feature)
    }

    /// Adds what a `group` of `file` demands, once it has all its members.
    pub fn close(&mut self, group: &Group, file: &Text) -> Result<()> {
        let size = group.members.len();
        if size == 0 {
            let message = "this group is empty: indent its members below it, or remove it";
            return Err(file.error(group.spot.at, message));
        } else if group.least > Some(1) || group.most < size {
            Cost::Term.require(file.name(), size)?;
        }
        let absent = self.dag.lit(group.parent.lit(false));
        let mut members = Vec::new();
        for &(member, spot) in &group.members {
            let present = self.dag.lit(member.lit(true));
            members.push(present);
            self.rules.features[member.index()].is_optional =
                group.least.is_some_and(|least| least < size);
            if group.least.is_none() {
                let needed = self.dag.or([absent, present]);
                self.demand(needed, spot, |vars| {
                    let (child, parent) = (word(vars, member), word(vars, group.parent));
                    format!("{child} is mandatory under {parent}")
                });
            }
        }
        if let Some(least @ 1..) = group.least {
            let enough = match least {
                1 => members.clone(),
                _ => vec![constraint::at_least(self.dag, least, &members)],
            };
            let enough = self.dag.or(enough.into_iter().chain([absent]));
            self.demand(enough, group.spot, |vars| {
                group.in_words(vars, "needs at least", least)
            });
        }
        // Without the parent there are no members, so this holds either way.
        if group.most < size {
            let few = constraint::at_most(self.dag, group.most, &members);
            self.demand(few, group.spot, |vars| {
                group.in_words(vars, "allows at most", group.most)
            });
            self.limits.check()?;
        }
        Ok(())
    }

    /// The error for a `name` that no feature has after `prefix`.
    pub fn unknown(&self, prefix: &str, name: &str) -> Error {
        let known = self.vars.iter().filter_map(|var| self.vars.name(var));
        crate::names::unknown(
            "feature",
            name,
            known.filter_map(|it| it.strip_prefix(prefix)),
        )
    }

    /// Adds a cross-tree constraint.
    pub fn constrain(&mut self, tree: &Tree, spot: Spot, text: impl FnOnce() -> String) {
        let conjuncts = self.lowering.assert(self.dag, &[], tree);
        self.rules.add(self.dag, conjuncts, spot, false, text);
    }

    pub fn finish(mut self) -> Circuit {
        self.demands.push(self.lowering.finish(self.dag));
        Circuit::new(self.dag.and(self.demands), self.vars, Properties::NONE)
    }
}
