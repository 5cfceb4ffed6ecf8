//! The variables, models and verdicts in answers. They need no circuit to be read.

use std::fmt::{self, Display};
use std::sync::Arc;

use nnfc_ir::names::{self, ModelPrinter};
use nnfc_ir::{Lit, Var, Vars};
use nnfc_passes::query::Model;
use serde::{Serialize, Serializer};

/// A variable or a literal, with the text that it shows as and the one that it serialises as.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Named<T>(Arc<(T, String, String)>);

/// A variable. It shows as a list would name it, and serialises as its raw name.
pub type Variable = Named<Var>;

/// A literal. It shows and serialises as a list would name it: `-a`, `color=red`. In an
/// explanation or a repair it serialises without quotes.
pub type Literal = Named<Lit>;

impl<T> Display for Named<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.1)
    }
}

impl<T> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.2)
    }
}

impl Variable {
    pub(crate) fn new(vars: &Vars, var: Var) -> Self {
        let shown = names::name(vars, var).to_string();
        Self(Arc::new((var, shown, names::key(vars, var))))
    }

    /// One whose name has no quotes even if it is the value of a domain.
    pub(crate) fn raw(vars: &Vars, var: Var) -> Self {
        let shown = names::name(vars, var).to_string();
        Self(Arc::new((var, shown, raw_text(vars, var.lit(true)))))
    }

    /// Which of the formula's variables it is.
    pub fn var(&self) -> Var {
        self.0.0
    }

    /// Its name without quotes. No other variable of the formula has the same.
    pub fn name(&self) -> &str {
        &self.0.2
    }
}

impl Literal {
    pub(crate) fn new(vars: &Vars, lit: Lit) -> Self {
        let shown = names::literal(vars, lit).to_string();
        Self(Arc::new((lit, shown.clone(), shown)))
    }

    pub(crate) fn raw(vars: &Vars, lit: Lit) -> Self {
        let shown = names::literal(vars, lit).to_string();
        Self(Arc::new((lit, shown, raw_text(vars, lit))))
    }

    /// Which of the formula's literals it is.
    pub fn lit(&self) -> Lit {
        self.0.0
    }
}

/// `lit` as a list would name it, but without quotes.
fn raw_text(vars: &Vars, lit: Lit) -> String {
    let (var, holds) = (lit.var(), lit.is_positive());
    match vars.domain_of(var) {
        Some(domain) => {
            let (relation, value) = (if holds { "=" } else { "!=" }, domain.position(var));
            format!("{}{relation}{}", domain.name(), domain.values()[value])
        }
        None => format!("{}{}", if holds { "" } else { "-" }, names::key(vars, var)),
    }
}

/// What the models of one answer share: the variables to show, and their text.
#[derive(Clone)]
pub(crate) struct View {
    shared: Arc<(Arc<Vars>, ModelPrinter)>,
    raw: bool,
}

impl View {
    pub fn new(vars: &Arc<Vars>) -> Self {
        let shared = Arc::new((Arc::clone(vars), ModelPrinter::new(vars)));
        Self { shared, raw: false }
    }

    /// The same, with models that serialise without quotes.
    pub fn raw(self) -> Self {
        Self { raw: true, ..self }
    }

    pub fn of(&self, model: Model) -> Assignment {
        let view = self.clone();
        Assignment { view, model }
    }
}

/// A model. It shows as a line of literals, and serialises as their list.
#[derive(Clone)]
pub struct Assignment {
    view: View,
    model: Model,
}

impl Assignment {
    /// The value of a visible variable.
    pub fn value(&self, var: Var) -> bool {
        self.model.value(var)
    }

    /// A literal for each variable that it shows.
    pub fn lits(&self) -> impl Iterator<Item = Lit> + '_ {
        self.vars().shown().map(|var| var.lit(self.value(var)))
    }

    /// The same, but a finite-domain variable has only the value that it takes.
    pub fn choices(&self) -> impl Iterator<Item = Lit> + '_ {
        self.view.shared.1.choices(self.model.bits())
    }

    /// Its choices as a list would name them.
    pub(super) fn words(&self) -> impl Iterator<Item = &str> {
        self.view.shared.1.words(self.model.bits())
    }

    pub(super) fn vars(&self) -> &Vars {
        &self.view.shared.0
    }

    pub(super) fn push_to(&self, line: &mut String) {
        self.view.shared.1.push(line, self.model.bits());
    }
}

impl Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = String::new();
        self.push_to(&mut line);
        f.write_str(&line)
    }
}

impl fmt::Debug for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.words()).finish()
    }
}

impl Serialize for Assignment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.view.raw {
            true => serializer.collect_seq(self.choices().map(|lit| raw_text(self.vars(), lit))),
            false => serializer.collect_seq(self.words()),
        }
    }
}

/// What a check has found out about one property.
#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The property, `checkpoint` or `equivalent`.
    #[serde(skip)]
    pub name: &'static str,
    /// Whether the check fails without it.
    #[serde(skip)]
    pub demanded: bool,
    /// None if it is undecided.
    pub holds: Option<bool>,
    /// Why it does not hold, or is undecided.
    pub reason: Option<String>,
    /// The literals of an assignment that shows it not to hold.
    pub witness: Vec<String>,
}

impl Finding {
    pub(crate) fn fails_check(&self) -> bool {
        self.demanded && self.holds == Some(false)
    }
}

pub(super) fn findings<S: Serializer>(all: &[Finding], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(all.iter().map(|it| (it.name.to_lowercase(), it)))
}
