//! Names as users type them in lists and read them in answers.
//!
//! A list is written `a,-b,3,color=red,color!=blue,ab*,"odd, name"`. Whatever this module prints
//! it also reads, so a model can be pasted back as a list.

use std::borrow::Cow;
use std::fmt::{self, Display};

use crate::{Domain, Error, Lit, Result, Role, Var, Vars};

/// Reads a list of literals of visible variables. See [`Scope::literals`].
pub fn literals(vars: &Vars, list: &str) -> Result<Vec<Lit>> {
    Scope::visible(vars).literals(list)
}

/// Reads a list of visible variables. See [`Scope::variables`].
pub fn variables(vars: &Vars, list: &str) -> Result<Vec<Var>> {
    Scope::visible(vars).variables(list)
}

/// The variables that a list may name.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    vars: &'a Vars,
    only_visible: bool,
}

impl<'a> Scope<'a> {
    /// Only the visible variables.
    pub fn visible(vars: &'a Vars) -> Self {
        Self {
            vars,
            only_visible: true,
        }
    }

    /// Variables of any [`Role`], even those that are gone.
    pub fn all(vars: &'a Vars) -> Self {
        Self {
            vars,
            only_visible: false,
        }
    }

    /// The literals of a list, in its order. `-ab*` negates every match.
    pub fn literals(self, list: &str) -> Result<Vec<Lit>> {
        read_list(list, |item| self.literal_item(item))
    }

    /// The variables of a list, in its order, each once. A finite-domain variable gives all its
    /// values; `*` and `?` are wildcards.
    pub fn variables(self, list: &str) -> Result<Vec<Var>> {
        let mut found = read_list(list, |item| self.variable_item(item))?;
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|&var| seen.insert(var));
        Ok(found)
    }

    /// The one Boolean variable that a cell of a table stands for: a name as it is, a DIMACS
    /// number or `color=red`.
    pub fn variable(self, name: &str) -> Result<Var> {
        if let Some(var) = self.boolean(name) {
            return self.admit(var, name);
        }
        match self.literal_item(name)?[..] {
            [lit] if lit.is_positive() => Ok(lit.var()),
            _ => Err(Error::usage(format!("`{name}` is not one variable"))),
        }
    }

    fn boolean(self, name: &str) -> Option<Var> {
        self.vars.find(name).or_else(|| {
            let digits = name.bytes().all(|byte| byte.is_ascii_digit());
            let index = name.parse::<usize>().ok()?.checked_sub(1)?;
            let known = digits && index < self.vars.len() && self.vars.find_domain(name).is_none();
            known.then(|| Var::new(index))
        })
    }

    fn admits(self, var: Var) -> bool {
        !self.only_visible || self.vars.is_visible(var)
    }

    fn admit(self, var: Var, name: &str) -> Result<Var> {
        match self.vars.role(var) {
            _ if self.admits(var) => Ok(var),
            Role::Gone => Err(Error::usage(format!(
                "`{name}` is no longer in the circuit"
            ))),
            _ => Err(Error::usage(format!("`{name}` is hidden"))),
        }
    }

    /// Each variable in scope with its name; the values of a domain all have the domain's.
    fn named(self) -> impl Iterator<Item = (Var, Cow<'a, str>)> {
        let admitted = self.vars.iter().filter(move |&var| self.admits(var));
        admitted.filter_map(move |var| {
            let name = self
                .vars
                .name(var)
                .or_else(|| self.vars.domain_of(var).map(Domain::name));
            let number = || {
                self.vars
                    .is_visible(var)
                    .then(|| (var.index() + 1).to_string().into())
            };
            Some((var, name.map(Cow::from).or_else(number)?))
        })
    }

    fn variable_item(self, item: &str) -> Result<Vec<Var>> {
        let name = unquote(item);
        if let Some(var) = self.boolean(&name) {
            return Ok(vec![self.admit(var, &name)?]);
        }
        if let Some(domain) = self.vars.find_domain(&name) {
            return domain.vars().map(|var| self.admit(var, &name)).collect();
        }
        if item.starts_with('"') || !item.contains(['*', '?']) {
            return Err(unknown(
                "variable",
                &name,
                self.named().map(|(_, name)| name),
            ));
        }
        let matching = self.named().filter(|(_, name)| glob(item, name));
        let found: Vec<Var> = matching.map(|(var, _)| var).collect();
        match found.is_empty() {
            true => Err(Error::usage(format!("no variable matches `{item}`"))),
            false => Ok(found),
        }
    }

    fn literal_item(self, item: &str) -> Result<Vec<Lit>> {
        let Some(rest) = item.strip_prefix(['-', '−', '–', '!', '~', '¬']) else {
            return self
                .atom(item)
                .or_else(|error| match item.strip_prefix('+') {
                    Some(rest) => self.atom(rest),
                    None => Err(error),
                });
        };
        match self.atom(rest.trim_start()) {
            Ok(lits) => Ok(lits.into_iter().map(|lit| !lit).collect()),
            Err(error) => self.atom(item).map_err(|_| error),
        }
    }

    /// An item without its sign.
    fn atom(self, item: &str) -> Result<Vec<Lit>> {
        let equals = outside_quotes(item)?.find(|&(_, c)| c == '=');
        if let Some((at, _)) = equals.filter(|_| self.vars.find(item).is_none()) {
            let (name, value) = (&item[..at], unquote(item[at + 1..].trim()));
            return Ok(vec![match name.strip_suffix('!') {
                Some(name) => !self.comparison(&unquote(name.trim()), &value)?,
                None => self.comparison(&unquote(name.trim()), &value)?,
            }]);
        }
        if let Some(domain) = self.vars.find_domain(&unquote(item)) {
            let example = self::name(self.vars, domain.var(0));
            return Err(Error::usage(format!(
                "`{item}` needs a value, as in {example}"
            )));
        }
        let mut found = self.variable_item(item)?;
        if self.boolean(item).is_none() {
            found.retain(|&var| self.vars.domain_of(var).is_none());
        }
        Ok(found.into_iter().map(|var| var.lit(true)).collect())
    }

    fn comparison(self, name: &str, value: &str) -> Result<Lit> {
        if let Some(domain) = self.vars.find_domain(name) {
            let position = domain.values().iter().position(|known| known == value);
            let unknown = || unknown(&format!("value of `{name}`:"), value, domain.values());
            return Ok(self
                .admit(domain.var(position.ok_or_else(unknown)?), name)?
                .lit(true));
        }
        let unknown = || unknown("variable", name, self.named().map(|(_, name)| name));
        let var = self.admit(self.boolean(name).ok_or_else(unknown)?, name)?;
        match &*value.to_ascii_lowercase() {
            "1" | "true" => Ok(var.lit(true)),
            "0" | "false" => Ok(var.lit(false)),
            _ => Err(Error::usage(format!(
                "`{name}` is true or false, not `{value}`"
            ))),
        }
    }
}

/// Reads the items between commas. One that means nothing as a whole may be several, with
/// spaces between.
fn read_list<T>(list: &str, read: impl Fn(&str) -> Result<Vec<T>>) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for item in split(list, |c| c == ',')? {
        let words = split(item, char::is_whitespace)?;
        let by_word = || {
            words
                .iter()
                .map(|word| read(word))
                .collect::<Result<Vec<_>>>()
        };
        match read(item) {
            Ok(members) => found.extend(members),
            Err(_) if words.len() > 1 && words.iter().any(|word| read(word).is_ok()) => {
                found.extend(by_word()?.into_iter().flatten());
            }
            Err(error) => return Err(error),
        }
    }
    Ok(found)
}

fn split(text: &str, separates: impl Fn(char) -> bool) -> Result<Vec<&str>> {
    let mut start = 0;
    let mut items = Vec::new();
    for (at, c) in outside_quotes(text)?.filter(|&(_, c)| separates(c)) {
        items.push(text[start..at].trim());
        start = at + c.len_utf8();
    }
    items.push(text[start..].trim());
    items.retain(|item| !item.is_empty());
    Ok(items)
}

/// Whether `text` matches `pattern`, in which `*` is any run of characters and `?` any one.
fn glob(pattern: &str, text: &str) -> bool {
    let (mut pattern, mut text) = (pattern.chars(), text.chars());
    // Where to go on if the last star has to take one more character.
    let mut retry = None;
    loop {
        match pattern.next() {
            Some('*') => retry = Some((pattern.clone(), text.clone())),
            wanted => match (wanted, text.next()) {
                (None, None) => return true,
                (Some(wanted), Some(c)) if wanted == c || wanted == '?' => {}
                _ => {
                    let Some((after_star, rest)) = &mut retry else {
                        return false;
                    };
                    if rest.next().is_none() {
                        return false;
                    }
                    (pattern, text) = (after_star.clone(), rest.clone());
                }
            },
        }
    }
}

/// The characters of `text` that stand outside double quotes, with their offsets.
pub fn outside_quotes(text: &str) -> Result<impl Iterator<Item = (usize, char)> + use<>> {
    let mut found = Vec::new();
    let mut quoted = false;
    let mut chars = text.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => quoted = !quoted,
            '\\' if quoted => drop(chars.next()),
            _ if !quoted => found.push((at, c)),
            _ => {}
        }
    }
    match quoted {
        true => Err(Error::usage(format!(
            "a closing quote is missing in `{text}`"
        ))),
        false => Ok(found.into_iter()),
    }
}

/// `text` without its double quotes and their escapes, if it has them.
pub fn unquote(text: &str) -> Cow<'_, str> {
    let Some(inner) = text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    else {
        return text.into();
    };
    let mut chars = inner.chars().peekable();
    let unescaped = std::iter::from_fn(|| match chars.next()? {
        '\\' => chars.next_if(|c| matches!(c, '"' | '\\')).or(Some('\\')),
        c => Some(c),
    });
    unescaped.collect()
}

/// `name` as an answer shows it: in double quotes if a list would misread it.
pub fn quote(name: &str) -> Cow<'_, str> {
    let odd = |c: char| c.is_whitespace() || matches!(c, ',' | '"' | '\'' | '=');
    match name.is_empty() || name.starts_with('-') || name.contains(odd) {
        true => format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into(),
        false => name.into(),
    }
}

/// The error for a `kind` of thing called `name` that does not exist. It suggests the nearest of
/// `known`, if one is near.
pub fn unknown(kind: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Error {
    let wanted = name.to_lowercase();
    let reach = wanted.chars().count().div_ceil(2);
    let near = known.into_iter().filter_map(|other| {
        let lower = other.as_ref().to_lowercase();
        let comparable = lower.len().abs_diff(wanted.len()) <= reach && lower.len() <= 256;
        let distance = comparable.then(|| strsim::osa_distance(&wanted, &lower));
        let begun = (wanted.len() > 2 && lower.starts_with(&wanted)).then_some(reach);
        Some((
            distance.filter(|&distance| distance <= reach).or(begun)?,
            other,
        ))
    });
    Error::usage(match near.min_by_key(|&(distance, _)| distance) {
        Some((_, other)) => format!(
            "unknown {kind} `{name}`; did you mean `{}`?",
            other.as_ref()
        ),
        None => format!("unknown {kind} `{name}`"),
    })
}

/// A variable as answers show it: `a`, `"Dark Mode"`, `color=red`, or its DIMACS number.
pub fn name(vars: &Vars, var: Var) -> impl Display + '_ {
    literal(vars, var.lit(true))
}

/// A literal as answers show it: `a`, `-a`, `color=red`, `color!=red`.
pub fn literal(vars: &Vars, lit: Lit) -> impl Display + '_ {
    Literal(vars, lit)
}

struct Literal<'a>(&'a Vars, Lit);

impl Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Self(vars, lit) = self;
        if let Some(domain) = vars.domain_of(lit.var()) {
            let value = &domain.values()[domain.position(lit.var())];
            let value = if value.parse::<i64>().is_ok() {
                value.into()
            } else {
                quote(value)
            };
            let relation = if lit.is_positive() { "=" } else { "!=" };
            return write!(f, "{}{relation}{value}", quote(domain.name()));
        }
        match vars.name(lit.var()) {
            Some(name) if lit.is_positive() => f.write_str(&quote(name)),
            Some(name) => write!(f, "-{}", quote(name)),
            None => write!(f, "{}", lit.to_dimacs()),
        }
    }
}

/// Prints models, a line each, from text that is prepared once.
#[derive(Clone, Debug)]
pub struct ModelPrinter {
    visible: Vec<Var>,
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
            if shown && vars.is_visible(lit.var()) {
                write!(text, "{} ", literal(vars, lit)).expect("a string takes any text");
            }
            starts.push(text.len());
        }
        Self {
            visible: vars.visible().collect(),
            text,
            starts,
        }
    }

    /// The words of the model that gives each visible variable its `value`: `a`, `-b`,
    /// `color=red`.
    pub fn words(&self, value: impl Fn(Var) -> bool) -> impl Iterator<Item = &str> {
        let spaced = self
            .visible
            .iter()
            .map(move |&var| self.spaced(var.lit(value(var))));
        spaced.filter_map(|word| word.strip_suffix(' '))
    }

    /// Appends that model to `line`, with no line break.
    pub fn push(&self, line: &mut String, value: impl Fn(Var) -> bool) {
        let start = line.len();
        line.extend(
            self.visible
                .iter()
                .map(|&var| self.spaced(var.lit(value(var)))),
        );
        line.truncate(start.max(line.len().saturating_sub(1)));
    }

    #[inline]
    fn spaced(&self, lit: Lit) -> &str {
        &self.text[self.starts[lit.index()]..self.starts[lit.index() + 1]]
    }
}

/// One model as a line: `a -b color=red`. For many, use a [`ModelPrinter`].
pub fn model(vars: &Vars, value: impl Fn(Var) -> bool) -> String {
    let mut line = String::new();
    ModelPrinter::new(vars).push(&mut line, value);
    line
}
