//! What a pass is, and the table of passes by name, from which help is also made.

use indexmap::IndexMap;
use nnfc_ir::{Circuit, Dag, Properties, Result, Vars, names};

use crate::{Arguments, Context, Parameter};

/// A step from one circuit to the next.
pub trait Pass {
    /// Makes the next circuit, claiming only properties that hold. The needs of the pass's
    /// [`Entry`] are met.
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit>;

    /// What is sure to hold after a complete run on a circuit of which `before` holds. Pipelines
    /// are checked with this before any work.
    fn gives(&self, before: Properties) -> Properties;

    /// Finds mistakes in the arguments, such as unknown names, before any work.
    fn check(&self, _vars: &Vars) -> Result<()> {
        Ok(())
    }

    /// What it [gives](Self::gives), for a pass whose meaning depends on the variables.
    #[doc(hidden)]
    fn gives_over(&self, _vars: &Vars, before: Properties) -> Properties {
        self.gives(before)
    }

    /// Whether its result has no names but those of `vars`. If not, the names in later passes and
    /// in a question are looked up only once it has run.
    fn keeps_names(&self, _vars: &Vars) -> bool {
        true
    }
}

/// A pass made of functions. The first looks up the variables that its arguments name.
struct Functions<L, G, R>(L, G, R);

impl<T, L, G, R> Pass for Functions<L, G, R>
where
    L: Fn(&Vars) -> Result<T>,
    G: Fn(Properties) -> Properties,
    R: Fn(&mut Dag, &Circuit, T, &mut Context) -> Result<Circuit>,
{
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
        self.2(dag, circuit, self.0(&circuit.vars)?, context)
    }

    fn gives(&self, before: Properties) -> Properties {
        self.1(before)
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        self.0(vars).map(drop)
    }
}

/// The pass that does `run`, and [promises](Pass::gives) what `gives` says.
pub(crate) fn pass(
    gives: impl Fn(Properties) -> Properties + 'static,
    run: impl Fn(&mut Dag, &Circuit, &mut Context) -> Result<Circuit> + 'static,
) -> Result<Box<dyn Pass>> {
    let run = move |dag: &mut _, circuit: &_, (), context: &mut _| run(dag, circuit, context);
    pass_with(|_| Ok(()), gives, run)
}

/// The same for a pass whose arguments name variables, which `resolve` looks up.
pub(crate) fn pass_with<T>(
    resolve: impl Fn(&Vars) -> Result<T> + 'static,
    gives: impl Fn(Properties) -> Properties + 'static,
    run: impl Fn(&mut Dag, &Circuit, T, &mut Context) -> Result<Circuit> + 'static,
) -> Result<Box<dyn Pass>> {
    Ok(Box::new(Functions(resolve, gives, run)))
}

/// All that the manager knows about a pass before it has been given arguments.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its name in a pipeline.
    pub name: &'static str,
    /// What it does, in a line.
    pub help: &'static str,
    /// What `nnfc passes NAME` adds to that, in lines of text; it may be empty.
    pub details: &'static str,
    /// What its positional arguments are, such as `VARS`; empty if it takes none.
    pub operands: &'static str,
    /// Its `key=value` options.
    pub options: &'static [Parameter],
    /// Its input must have all the properties of one of these sets, if there are any.
    pub needs: &'static [Properties],
    /// Whether its input may have no open branch.
    pub needs_finished: bool,
    /// What it gives, in a few words.
    pub result: &'static str,
    /// Whether its result has the models of its input, so that a stopped run may leave it out.
    pub keeps_models: bool,
    /// Whether its arguments are those of the tableau, which a query may drive in its place.
    pub(super) is_tableau: bool,
    pub(super) build: fn(&Arguments) -> Result<Box<dyn Pass>>,
}

impl Entry {
    /// A pass that `build` makes from its arguments. It has no options and no needs so far.
    pub const fn new(
        name: &'static str,
        help: &'static str,
        build: fn(&Arguments) -> Result<Box<dyn Pass>>,
    ) -> Self {
        Self {
            name,
            help,
            details: "",
            operands: "",
            options: &[],
            needs: &[],
            needs_finished: false,
            result: "",
            keeps_models: false,
            is_tableau: false,
            build,
        }
    }

    /// Sets [`Entry::details`](#structfield.details).
    #[must_use]
    pub const fn details(mut self, details: &'static str) -> Self {
        self.details = details;
        self
    }

    /// Sets [`Entry::operands`](#structfield.operands).
    #[must_use]
    pub const fn operands(mut self, operands: &'static str) -> Self {
        self.operands = operands;
        self
    }

    /// Sets [`Entry::options`](#structfield.options).
    #[must_use]
    pub const fn options(mut self, options: &'static [Parameter]) -> Self {
        self.options = options;
        self
    }

    /// Sets [`Entry::needs`](#structfield.needs).
    #[must_use]
    pub const fn needs(mut self, any_of: &'static [Properties]) -> Self {
        self.needs = any_of;
        self
    }

    /// Refuses a circuit with open branches.
    #[must_use]
    pub const fn needs_finished(mut self) -> Self {
        self.needs_finished = true;
        self
    }

    /// Sets [`Entry::result`](#structfield.result).
    #[must_use]
    pub const fn result(mut self, result: &'static str) -> Self {
        self.result = result;
        self
    }

    /// Declares that the result has the models of the input.
    #[must_use]
    pub const fn keeps_models(mut self) -> Self {
        self.keeps_models = true;
        self
    }

    /// Declares that it is the tableau.
    pub(crate) const fn tableau(mut self) -> Self {
        self.is_tableau = true;
        self
    }

    /// Whether the pass can run on a circuit with these properties.
    pub(crate) fn accepts(&self, properties: Properties) -> bool {
        let met = self.needs.is_empty() || self.needs.iter().any(|&set| properties.contains(set));
        met && !(self.needs_finished && properties.contains(Properties::PARTIAL))
    }

    /// Its needs in words; empty if it has none.
    pub fn describe_needs(&self) -> String {
        let mut sets: Vec<String> = self.needs.iter().map(Properties::to_string).collect();
        if self.needs_finished && sets.is_empty() {
            sets.push("finished".to_owned());
        } else if self.needs_finished {
            sets.iter_mut().for_each(|set| set.push_str(", finished"));
        }
        sets.join("; or ")
    }
}

/// The passes that a pipeline may name. The default holds those that nnfc comes with.
#[derive(Clone, Debug)]
pub struct Registry(pub(crate) IndexMap<&'static str, Entry>);

impl Registry {
    /// Adds a pass, in the place of any that has its name.
    pub fn add(&mut self, entry: Entry) {
        self.0.insert(entry.name, entry);
    }

    /// The pass called `name`, or an error that suggests the nearest.
    pub fn find(&self, name: &str) -> Result<&Entry> {
        let unknown = || names::unknown("pass", name, self.0.keys());
        self.0.get(name).ok_or_else(unknown)
    }

    /// The passes, in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.0.values()
    }
}
