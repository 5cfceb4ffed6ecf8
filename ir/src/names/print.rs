//! Printing variables, literals and models.

use std::fmt::{self, Display};
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{outside_quotes, quote, unquote};
use crate::{Lit, Var, Vars};

/// A variable as answers show it: `a`, `"Dark Mode"`, `color=red`, or its DIMACS number.
pub fn name(vars: &Vars, var: Var) -> impl Display + '_ {
    literal(vars, var.lit(true))
}

/// A literal as answers show it: `a`, `-a`, `color=red`, `color!=red`.
pub fn literal(vars: &Vars, lit: Lit) -> impl Display + '_ {
    ShownLiteral(vars, lit)
}

/// The key of a variable in JSON, which no other visible variable has: its name as it is, or else
/// what [`name`] shows. Only a name that reads as a value of a domain, such as `x=1`, gets quotes.
pub fn key(vars: &Vars, var: Var) -> String {
    let Some(own) = vars.name(var) else {
        return name(vars, var).to_string();
    };
    let mut key = own.to_owned();
    if value_shown_as(vars, own).is_some_and(|value| vars.is_visible(value)) {
        while vars.find(&key).is_some() {
            key = quote(&key).into_owned();
        }
    }
    key
}

/// The value of a finite-domain variable that answers show as `text`.
fn value_shown_as(vars: &Vars, text: &str) -> Option<Var> {
    let (at, _) = outside_quotes(text).ok()?.find(|&(_, c)| c == '=')?;
    let domain = vars.find_domain(&unquote(&text[..at]))?;
    let value = unquote(&text[at + 1..]);
    let var = domain.var(domain.values().iter().position(|known| *known == value)?);
    (name(vars, var).to_string() == text).then_some(var)
}

struct ShownLiteral<'a>(&'a Vars, Lit);

impl Display for ShownLiteral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Self(vars, lit) = self;
        if let Some((name, value)) = vars.value_of(lit.var()) {
            let value = (value.parse::<i64>()).map_or_else(|_| quote(value), |_| value.into());
            let relation = if lit.is_positive() { "=" } else { "!=" };
            return write!(f, "{}{relation}{value}", quote(name));
        }
        f.write_str(if lit.is_positive() { "" } else { "-" })?;
        if let Some(name) = vars.name(lit.var()) {
            return f.write_str(&quote(name));
        }
        if vars.is_parameter(lit.var()) {
            return f.write_str(&vars.invented_name(lit.var()));
        }
        // A name wins over a number, so a number that is another's name gets zeros in front.
        let mut number = (lit.var().index() + 1).to_string();
        while vars.is_taken(&number) {
            number.insert(0, '0');
        }
        f.write_str(&number)
    }
}

/// Prints models, a line each, from text that is prepared once. A model is the set of its true
/// variables.
#[derive(Clone, Debug)]
pub struct ModelPrinter {
    /// Each visible variable; a finite-domain one as its first value, with the number of them.
    visible: Vec<(Var, Option<usize>)>,
    text: String,
    /// Literal `n` is `text[starts[n]..starts[n + 1]]`, with a space after it. It is empty if
    /// models leave it out.
    starts: Vec<usize>,
}

impl ModelPrinter {
    /// A printer for the visible variables of `vars`.
    pub fn new(vars: &Vars) -> Self {
        use fmt::Write;
        let (mut text, mut starts) = (String::new(), vec![0]);
        for lit in (0..2 * vars.len()).map(Lit::from_index) {
            let shown = lit.is_positive() || vars.domain_of(lit.var()).is_none();
            if shown && vars.is_shown(lit.var()) {
                write!(text, "{} ", literal(vars, lit)).expect("a string takes any text");
            }
            starts.push(text.len());
        }
        let whole = |var: Var| match vars.domain_of(var) {
            Some(domain) => (domain.var(0) == var).then(|| (var, Some(domain.values().len()))),
            None => Some((var, None)),
        };
        Self {
            visible: vars.shown().filter_map(whole).collect(),
            text,
            starts,
        }
    }

    /// The literals of a model, of which a finite-domain variable has only the value that it takes.
    pub fn choices(&self, model: &FixedBitSet) -> impl Iterator<Item = Lit> {
        (self.visible.iter()).filter_map(|&(var, values)| match values {
            Some(values) => first_true(model, var.index()..var.index() + values),
            None => Some(var.lit(model.contains(var.index()))),
        })
    }

    /// The words of a model: `a`, `-b`, `color=red`.
    pub fn words(&self, model: &FixedBitSet) -> impl Iterator<Item = &str> {
        (self.choices(model)).filter_map(|lit| self.spaced(lit).strip_suffix(' '))
    }

    /// Appends a model to `line`, with no line break.
    pub fn push(&self, line: &mut String, model: &FixedBitSet) {
        let start = line.len();
        line.extend(self.choices(model).map(|lit| self.spaced(lit)));
        line.truncate(start.max(line.len().saturating_sub(1)));
    }

    #[inline]
    fn spaced(&self, lit: Lit) -> &str {
        &self.text[self.starts[lit.index()]..self.starts[lit.index() + 1]]
    }
}

/// The first true one of `vars`. It looks at a word of them at a time, since domains can be wide.
fn first_true(model: &FixedBitSet, vars: Range<usize>) -> Option<Lit> {
    const BITS: usize = usize::BITS as usize;
    let mut at = vars.start;
    while at < vars.end {
        match model.as_slice().get(at / BITS)? >> (at % BITS) {
            0 => at += BITS - at % BITS,
            word => {
                at += word.trailing_zeros() as usize;
                break;
            }
        }
    }
    (at < vars.end).then(|| Var::new(at).lit(true))
}

/// One model as a line: `a -b color=red`. For many, use a [`ModelPrinter`].
pub fn model(vars: &Vars, value: impl Fn(Var) -> bool) -> String {
    let mut line = String::new();
    let model = vars.visible().filter(|&var| value(var)).map(Var::index);
    ModelPrinter::new(vars).push(&mut line, &model.collect());
    line
}
