//! What the elements of a model define, and what its references mean. An element goes by its place
//! among the tags of all files.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::shared::{Tag, excerpt, is_among};
use crate::{Error, Limits, Meter, Result, bail, names};

/// What would change the answers in ways that nnfc does not follow.
const REFUSED: &str = "define-substitution define-alignment define-rule rule set-house-event set-gate \
                       set-basic-event set-parameter collect-expression include xi:include";
/// What holds definitions, and what may stand there.
const HOLDERS: &str = "opsa-mef model-data define-fault-tree define-component";
const HELD: &str = "define-gate define-basic-event define-house-event define-parameter model-data \
                    define-fault-tree define-component define-event-tree define-CCF-group \
                    define-initiating-event define-initiating-event-group define-consequence \
                    define-consequence-group define-extern-library define-extern-function label attributes";
/// The longest path of a scope, in bytes. Each name in it repeats the path.
const LONGEST_PATH: usize = 1024;
/// So many top events are named in a message.
const SHOWN_TOPS: usize = 20;

/// The kinds of things whose names do not clash.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Space {
    Event,
    Parameter,
    Sequence,
    Branch,
}

impl Space {
    /// That of a reference, or of a definition without its `define-`.
    fn of(kind: &str) -> Option<Self> {
        match kind {
            "gate" | "basic-event" | "house-event" | "event" => Some(Self::Event),
            "parameter" => Some(Self::Parameter),
            "sequence" => Some(Self::Sequence),
            "branch" => Some(Self::Branch),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Scope {
    /// The names of its containers, each with a dot after it.
    path: String,
    outer: Option<usize>,
    is_private: bool,
}

pub(super) struct Model<'a> {
    pub tags: &'a [Tag<'a>],
    pub meter: Meter,
    scopes: Vec<Scope>,
    /// By element: the scope of its children.
    scope_of: Vec<usize>,
    /// Each definition by its whole path, and a public one by its name too.
    definitions: FxHashMap<(Space, String), usize>,
    /// What each definition is called from outside.
    ids: FxHashMap<usize, String>,
}

impl<'a> Model<'a> {
    pub fn new(tags: &'a [Tag<'a>], limits: &Limits) -> Result<Self> {
        let mut model = Self {
            tags,
            meter: Meter::new(limits),
            scopes: vec![Scope::default()],
            scope_of: Vec::new(),
            definitions: FxHashMap::default(),
            ids: FxHashMap::default(),
        };
        (0..tags.len()).try_for_each(|at| model.enter(at))?;
        Ok(model)
    }

    fn parent_name(&self, at: usize) -> &'a str {
        (self.tags[at].parent).map_or("", |parent| self.tags[parent].name())
    }

    /// Takes note of what the element defines or opens.
    fn enter(&mut self, at: usize) -> Result<()> {
        self.meter.spend(1)?;
        let (tag, parent) = (&self.tags[at], self.parent_name(at));
        let (kind, outer) = (tag.name(), tag.parent.map_or(0, |it| self.scope_of[it]));
        let is_member = parent == "members";
        if is_among(REFUSED, kind)
            || is_among(HOLDERS, parent) && !is_among(HELD, kind)
            || is_member && kind != "basic-event"
        {
            return Err(self.unread(at));
        }
        self.scope_of.push(outer);
        let Some(defined) = kind.strip_prefix("define-").or(is_member.then_some(kind)) else {
            return Ok(());
        };
        let (name, scope) = (tag.required("name")?, &self.scopes[outer]);
        let role = tag.value("role")?;
        let is_private = role.map_or(scope.is_private || defined == "branch", |it| {
            it == "private"
        });
        let path = format!("{}{name}", scope.path);
        if let Some(space) = Space::of(defined) {
            let id = if is_private { path.clone() } else { name };
            for key in [&id, &path] {
                if (self.definitions.insert((space, key.clone()), at)).is_some_and(|it| it != at) {
                    return Err(self.defined_twice(at, key));
                }
            }
            self.ids.insert(at, id);
        } else if is_among("fault-tree component event-tree", defined) {
            if path.len() > LONGEST_PATH {
                return Err(tag.error(format!(
                    "this path is past the limit of {LONGEST_PATH} bytes"
                )));
            }
            self.scope_of[at] = self.scopes.len();
            let (path, outer) = (path + ".", Some(outer));
            self.scopes.push(Scope {
                path,
                outer,
                is_private,
            });
        }
        Ok(())
    }

    pub fn defined_twice(&self, at: usize, name: &str) -> Error {
        self.tags[at].error(format!("{} is defined twice", excerpt(name)))
    }

    /// The error for an element that has no meaning to nnfc where it stands.
    pub fn unread(&self, at: usize) -> Error {
        let kind = excerpt(self.tags[at].name());
        self.tags[at].error(format!(
            "nnfc does not read the element {kind} at this place"
        ))
    }

    /// What a definition is called from outside.
    pub fn id(&self, definition: usize) -> &str {
        self.ids.get(&definition).map_or("", String::as_str)
    }

    /// The common-cause group that has the element as a member.
    pub fn group_of(&self, at: usize) -> Option<usize> {
        let members = self.tags[at]
            .parent
            .filter(|_| self.parent_name(at) == "members")?;
        self.tags[members].parent
    }

    /// Whether the element defines a basic event.
    pub fn is_basic(&self, at: usize) -> bool {
        self.tags[at].name() == "define-basic-event" || self.group_of(at).is_some()
    }

    /// Whether the element stands for a definition elsewhere.
    pub fn is_reference(&self, at: usize) -> bool {
        Space::of(self.tags[at].name()).is_some() && self.group_of(at).is_none()
    }

    fn find(&self, reference: usize, name: &str) -> Option<usize> {
        let (kind, own) = (self.tags[reference].name(), self.scope_of[reference]);
        let fits = |&at: &usize| kind == "event" || self.tags[at].name().ends_with(kind);
        std::iter::successors(Some(own), |&scope| self.scopes[scope].outer).find_map(|scope| {
            let key = (Space::of(kind)?, [&self.scopes[scope].path, name].concat());
            self.definitions.get(&key).copied().filter(fits)
        })
    }

    /// The definition that a `reference` stands for: that of the innermost scope that has one.
    pub fn resolve(&self, reference: usize) -> Result<usize> {
        let (tag, advice) = (
            &self.tags[reference],
            "if another file does, name it with --with",
        );
        let name = tag.required("name")?;
        self.find(reference, &name).ok_or_else(|| {
            let (kind, name) = (tag.name(), excerpt(&name));
            tag.error(format!("nothing defines the {kind} {name}; {advice}"))
        })
    }

    /// The children of an element, without those that only describe it.
    pub fn operands(&self, at: usize) -> Vec<usize> {
        let matters = |&child: &usize| !matches!(self.tags[child].name(), "label" | "attributes");
        self.tags[at]
            .children
            .iter()
            .copied()
            .filter(matters)
            .collect()
    }

    /// The error for an element that does not have the operands that it `needs`.
    pub fn miscounted(&self, at: usize, needs: &str) -> Error {
        let mut owners = std::iter::successors(Some(at), |&it| self.tags[it].parent);
        let owner = owners
            .find_map(|it| self.ids.get(&it))
            .map(|it| format!(" of {}", excerpt(it)));
        let (kind, found) = (excerpt(self.tags[at].name()), self.operands(at).len());
        let owner = owner.unwrap_or_default();
        self.tags[at].error(format!(
            "the element {kind}{owner} takes {needs}, but has {found}"
        ))
    }

    /// The one operand of an element.
    pub fn operand(&self, at: usize) -> Result<usize> {
        match self.operands(at)[..] {
            [only] => Ok(only),
            _ => Err(self.miscounted(at, "one operand")),
        }
    }

    /// The elements that `root` needs and itself, each after those that it `needs`.
    pub fn ordered(
        &self,
        root: usize,
        needs: impl Fn(usize) -> Result<Vec<usize>>,
    ) -> Result<Vec<usize>> {
        let (mut order, mut is_done, mut stack) =
            (Vec::new(), FxHashMap::default(), vec![(root, false)]);
        while let Some((at, is_ready)) = stack.pop() {
            self.meter.spend(1)?;
            match is_done.get(&at) {
                _ if is_ready => order.push(at),
                Some(true) => continue,
                Some(false) => {
                    let name = excerpt(self.id(at));
                    return Err(
                        self.tags[at].error(format!("{name} depends on itself through a cycle"))
                    );
                }
                None => {
                    stack.push((at, true));
                    stack.extend(needs(at)?.into_iter().rev().map(|it| (it, false)));
                }
            }
            is_done.insert(at, is_ready);
        }
        Ok(order)
    }

    /// The gate or sequence called `name`. Without a name there has to be just one sequence, or
    /// one gate that no other uses.
    pub fn top(&self, name: Option<&str>) -> Result<usize> {
        let file = self.tags[0].text.name();
        let is_top =
            |&at: &usize| matches!(self.tags[at].name(), "define-gate" | "define-sequence");
        let mut tops = Vec::from_iter((0..self.tags.len()).filter(is_top));
        if let Some(name) = name {
            let named = |space| {
                self.definitions
                    .get(&(space, name.to_owned()))
                    .copied()
                    .filter(is_top)
            };
            let known = tops.iter().map(|&at| self.id(at));
            let unknown = || names::unknown("gate or sequence", name, known).within(file);
            return named(Space::Sequence)
                .or(named(Space::Event))
                .ok_or_else(unknown);
        }
        let (mut used, mut is_in_gate) = (FxHashSet::default(), Vec::new());
        for (at, tag) in self.tags.iter().enumerate() {
            is_in_gate
                .push(tag.name() == "define-gate" || tag.parent.is_some_and(|it| is_in_gate[it]));
            if is_in_gate[at] && matches!(tag.name(), "gate" | "event") {
                used.extend(self.find(at, &tag.required("name")?));
            }
        }
        let all = tops.clone();
        tops.retain(|at| !used.contains(at));
        if tops.is_empty() {
            // Some gates then form a cycle, which this names.
            let needs = |at| match at {
                usize::MAX => Ok(all.clone()),
                _ if self.is_reference(at) => self.resolve(at).map(|it| vec![it]),
                _ => Ok(self.operands(at)),
            };
            self.ordered(usize::MAX, needs)?;
        }
        match tops[..] {
            [only] => Ok(only),
            [] => bail!("{file} has no gate; to add its events to a tree, use --with"),
            _ => {
                let shown =
                    Vec::from_iter(tops.iter().take(SHOWN_TOPS).map(|&at| self.id(at))).join(", ");
                let (count, more) = (tops.len(), if tops.len() > SHOWN_TOPS { ", …" } else { "" });
                bail!(
                    "{file} has {count} top events and sequences; choose one with --top: {shown}{more}"
                )
            }
        }
    }
}
