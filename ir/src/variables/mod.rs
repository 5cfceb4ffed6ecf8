//! Variables and literals, and what a circuit knows about its variables: their roles, names,
//! finite domains and weights. The DAG itself holds only numbers.

mod lit;
mod parameters;
mod rename;
pub(crate) mod unicode;

use std::borrow::Cow;
use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use lit::{Lit, Var};
use unicode::{Twins, nfc};

use crate::{Limits, Result, bail};

/// An exact weight.
pub type Weight = dashu_ratio::RBig;

/// The part that a variable plays in what a circuit means.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// Models assign it. It is free if the circuit does not mention it.
    Visible,
    /// Existentially quantified.
    Hidden,
    /// Hidden, and in every model a function of the visible variables, so that dropping it
    /// keeps disjunctions disjoint.
    Defined,
    /// No longer mentioned and no longer part of a model. It only keeps its number.
    Gone,
}

/// A finite-domain variable: consecutive Boolean variables, one per value.
///
/// That exactly one of them is true is part of a circuit's meaning without being written in
/// its DAG. All of them have the same [`Role`].
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Domain {
    name: String,
    values: Vec<String>,
    first: Var,
}

impl Domain {
    /// The variable's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its values, in declaration order.
    pub fn values(&self) -> &[String] {
        &self.values
    }

    /// The Boolean variables that stand for its values, in the same order.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (self.first.index()..self.first.index() + self.values.len()).map(Var::new)
    }

    /// The Boolean variable that stands for the value at `position`.
    pub fn var(&self, position: usize) -> Var {
        Var::new(self.first.index() + position)
    }

    /// The Boolean variable that stands for `value`. Leading zeros matter only where they tell
    /// two values apart.
    pub fn find(&self, value: &str) -> Option<Var> {
        let spelled = |text: &str| self.values.iter().position(|known| known == text);
        let position = spelled(value).or_else(|| spelled(&nfc(value))).or_else(|| {
            let number: i64 = value.parse().ok()?;
            let mut equal =
                (0..self.values.len()).filter(|&at| self.values[at].parse() == Ok(number));
            equal.next().filter(|_| equal.next().is_none())
        });
        position.map(|position| self.var(position))
    }

    /// The position of the value that `var`, one of [`Domain::vars`], stands for.
    pub fn position(&self, var: Var) -> usize {
        var.index() - self.first.index()
    }
}

/// The variables of a circuit, in declaration order. They are only ever added, so a [`Var`]
/// and its DIMACS number stay valid through every pass. Names and values are kept and compared in
/// Unicode's normal form C.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Vars {
    roles: Vec<Role>,
    /// Each name with its variable; a finite-domain variable's is that of its first value.
    names: IndexMap<Box<str>, Var, FxBuildHasher>,
    /// Positions in `names`, up to the last named Boolean variable.
    name_of: Vec<Option<u32>>,
    /// The words of a netlist's names, each with the first and the last variable that has it.
    aliases: FxHashMap<Box<str>, [Var; 2]>,
    pub(crate) twins: Twins,
    /// The least number that is the name of a Boolean variable.
    least_numeral: Option<usize>,
    domains: Vec<Domain>,
    weights: BTreeMap<Var, [Weight; 2]>,
    /// None stands for 1.
    multiplier: Option<Weight>,
    numbered: bool,
    parameters: FixedBitSet,
}

impl Vars {
    /// No variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// `count` visible variables from a source that refers to them by number.
    pub fn numbered(count: usize) -> Result<Self> {
        let mut vars = Self {
            numbered: true,
            ..Self::default()
        };
        vars.grow(count, Role::Visible)?;
        Ok(vars)
    }

    /// Whether the source referred to variables by number, so that files must keep the numbers.
    pub fn is_numbered(&self) -> bool {
        self.numbered
    }

    /// Whether names are numbers, which could be mistaken for the numbers of variables.
    pub(crate) fn is_named_by_numbers(&self) -> bool {
        (self.least_numeral).is_some_and(|least| !self.numbered || least <= self.len())
    }

    /// Lets names that differ only in their Unicode spelling stay apart here, if they do in `other`.
    #[doc(hidden)]
    pub fn keep_twins_of(&mut self, other: &Self) {
        self.twins.0.extend(other.twins.0.iter().cloned());
    }

    /// How many Boolean variables there are, of any role.
    pub fn len(&self) -> usize {
        self.roles.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.roles.is_empty()
    }

    /// Every variable.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (0..self.len()).map(Var::new)
    }

    /// The visible variables.
    pub fn visible(&self) -> impl Iterator<Item = Var> + Clone + '_ {
        self.iter().filter(|&var| self.is_visible(var))
    }

    /// Adds `count` nameless variables and returns the first.
    pub fn grow(&mut self, count: usize, role: Role) -> Result<Var> {
        let first = self.len();
        if count > Var::LIMIT - first {
            bail!("more variables than the limit of {}", Var::LIMIT);
        }
        self.roles.resize(first + count, role);
        Ok(Var::new(first))
    }

    /// Drops the nameless variables at the end that are gone, such as the helpers of an encoding.
    #[doc(hidden)]
    pub fn trim(&mut self) {
        let matters = |&var: &Var| {
            let is_known = self.declared_name(var).is_some() || self.weights.contains_key(&var);
            self.role(var) != Role::Gone || is_known
        };
        let last = self.iter().filter(matters).last();
        self.roles.truncate(last.map_or(0, |var| var.index() + 1));
    }

    /// The Boolean variable called `name`, which is added as a visible one if it is new.
    pub fn declare(&mut self, name: &str) -> Result<Var> {
        match self.find(name) {
            Some(var) => Ok(var),
            None if self.find_domain(name).is_some() => {
                bail!("`{name}` has a finite domain: compare it with a value")
            }
            None => {
                let var = self.grow(1, Role::Visible)?;
                self.set_name(var, name);
                Ok(var)
            }
        }
    }

    /// Adds a visible finite-domain variable.
    pub fn declare_domain(&mut self, name: &str, mut values: Vec<String>) -> Result<&Domain> {
        let name = &*self.twins.key(name);
        for value in values.iter_mut().filter(|value| !value.is_ascii()) {
            *value = self.twins.key(value).into_owned();
        }
        if self.names.contains_key(name) {
            bail!("`{name}` is already declared");
        }
        if values.is_empty() {
            bail!("`{name}` has no values");
        }
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(value) = values.iter().find(|&value| !seen.insert(value)) {
            bail!("`{name}` lists the value `{value}` twice");
        }
        let first = self.grow(values.len(), Role::Visible)?;
        self.names.insert(name.into(), first);
        let name = name.to_owned();
        self.domains.push(Domain {
            name,
            values,
            first,
        });
        Ok(&self.domains[self.domains.len() - 1])
    }

    /// Names a nameless Boolean variable. Returns false, and changes nothing, if the name is
    /// taken or the variable has one.
    pub fn set_name(&mut self, var: Var, name: &str) -> bool {
        let name = &*self.twins.key(name);
        if self.declared_name(var).is_some() || self.names.contains_key(name) {
            return false;
        }
        if let Ok(number) = name.parse() {
            self.least_numeral = Some(self.least_numeral.unwrap_or(number).min(number));
        }
        if self.name_of.len() <= var.index() {
            self.name_of.resize(var.index() + 1, None);
        }
        self.name_of[var.index()] = Some(self.names.insert_full(name.into(), var).0 as u32);
        true
    }

    /// The name of a Boolean variable, if it has one.
    pub fn name(&self, var: Var) -> Option<&str> {
        let position = (*self.name_of.get(var.index())?)?;
        Some(self.names.get_index(position as usize)?.0)
    }

    /// The Boolean variable called `name`.
    pub fn find(&self, name: &str) -> Option<Var> {
        let var = *self.names.get(&*self.twins.key(name))?;
        self.domain_of(var).is_none().then_some(var)
    }

    /// Lets each word of a name of several stand for its variable too. That is how Yosys lists
    /// the names of one signal; elsewhere a word of `Dark Mode` is no name.
    pub(crate) fn admit_aliases(&mut self, limits: &Limits) -> Result<()> {
        let mut step = 0..;
        for (name, &var) in &self.names {
            if name.contains(' ') && self.domain_of(var).is_none() {
                for (word, step) in name.split_whitespace().zip(&mut step) {
                    limits.poll(step)?;
                    self.aliases.entry(word.into()).or_insert([var; 2])[1] = var;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn has_aliases(&self) -> bool {
        !self.aliases.is_empty()
    }

    /// The first and the last variable that `word` is an alias of.
    pub(crate) fn find_alias(&self, word: &str) -> Option<[Var; 2]> {
        self.aliases.get(&*self.twins.key(word)).copied()
    }

    /// The finite-domain variable called `name`.
    pub fn find_domain(&self, name: &str) -> Option<&Domain> {
        self.domain_of(*self.names.get(&*self.twins.key(name))?)
    }

    /// The finite-domain variables, in declaration order.
    pub fn domains(&self) -> &[Domain] {
        &self.domains
    }

    /// The finite-domain variable of which `var` stands for a value.
    pub fn domain_of(&self, var: Var) -> Option<&Domain> {
        let after = self.domains.partition_point(|domain| domain.first <= var);
        let domain = &self.domains[after.checked_sub(1)?];
        (domain.position(var) < domain.values.len()).then_some(domain)
    }

    /// The finite-domain variables that models assign.
    pub fn visible_domains(&self) -> impl Iterator<Item = &Domain> {
        self.domains.iter().filter(|it| self.is_visible(it.first))
    }

    /// The names of the finite-domain variable and of the value that `var` stands for.
    pub(crate) fn value_of(&self, var: Var) -> Option<(&str, &str)> {
        let domain = self.domain_of(var)?;
        Some((&domain.name, &domain.values[domain.position(var)]))
    }

    /// The name under which `var` was declared: its own, or that of its finite-domain variable.
    pub(crate) fn declared_name(&self, var: Var) -> Option<&str> {
        self.name(var).or_else(|| Some(self.value_of(var)?.0))
    }

    /// The name of a Boolean variable, or `x=3` for a value, with no quotes.
    pub(crate) fn plain_name(&self, var: Var) -> Option<Cow<'_, str>> {
        match self.value_of(var) {
            Some((name, value)) => Some(format!("{name}={value}").into()),
            None => self.name(var).map(Cow::from),
        }
    }

    /// What formula text and drawings call a variable that has no name: its number, as users know it.
    pub(crate) fn invented_name(&self, var: Var) -> String {
        let is_helper = !self.numbered && !self.is_visible(var);
        let prefix = if is_helper { "_t" } else { "" };
        self.spare_name(if self.is_parameter(var) { "θ" } else { prefix }, var)
    }

    /// `prefix` and the number of `var`, after as many underscores as make that a new name.
    fn spare_name(&self, prefix: &str, var: Var) -> String {
        let mut name = format!("{prefix}{}", var.index() + 1);
        while self.is_taken(&name) {
            name.insert(0, '_');
        }
        name
    }

    /// Whether a variable of either kind is called `name`.
    pub(crate) fn is_taken(&self, name: &str) -> bool {
        self.names.contains_key(&*self.twins.key(name))
    }

    /// The role of `var`.
    #[inline]
    pub fn role(&self, var: Var) -> Role {
        self.roles[var.index()]
    }

    /// Whether models assign `var`.
    #[inline]
    pub fn is_visible(&self, var: Var) -> bool {
        self.role(var) == Role::Visible
    }

    /// Changes the role of `var`.
    pub fn set_role(&mut self, var: Var, role: Role) {
        self.roles[var.index()] = role;
    }

    /// Whether counts are weights, and not whole numbers: a visible variable has weights, or the
    /// multiplier is no positive integer.
    pub fn is_weighted(&self) -> bool {
        let is_whole = |it: &Weight| it.denominator().is_one() && *it > Weight::ZERO;
        !is_whole(self.multiplier()) || self.weighted().any(|var| self.is_visible(var))
    }

    /// What the variables that a preprocessor removed contributed. It is a factor of every model's
    /// weight, and so of every count.
    pub fn multiplier(&self) -> &Weight {
        static ONE: Weight = Weight::ONE;
        self.multiplier.as_ref().unwrap_or(&ONE)
    }

    /// Replaces the [multiplier](Self::multiplier).
    pub fn set_multiplier(&mut self, multiplier: Weight) {
        self.multiplier = Some(multiplier).filter(|it| !it.is_one());
    }

    /// Whether a weight of `var` is not 1, so that counts would change without it.
    #[doc(hidden)]
    pub fn has_weight(&self, var: Var) -> bool {
        let pair = self.weights.get(&var);
        pair.is_some_and(|pair| pair.iter().any(|weight| !weight.is_one()))
    }

    /// The variables that were given weights, in order.
    #[doc(hidden)]
    pub fn weighted(&self) -> impl Iterator<Item = Var> {
        self.weights.keys().copied()
    }

    /// The weight of `lit`; none stands for 1.
    pub fn weight(&self, lit: Lit) -> Option<&Weight> {
        Some(&self.weights.get(&lit.var())?[lit.index() & 1])
    }

    /// Takes all weights and the multiplier away, so that a count is a number of models.
    #[doc(hidden)]
    pub fn clear_weights(&mut self) {
        self.weights.clear();
        self.parameters = FixedBitSet::new();
        self.multiplier = None;
    }

    /// Gives `var` a weight for each of its values.
    pub fn set_weights(&mut self, var: Var, when_true: Weight, when_false: Weight) {
        self.weights.insert(var, [when_true, when_false]);
    }
}
