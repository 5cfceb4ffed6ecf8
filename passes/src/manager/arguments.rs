//! The text between a pass's parentheses, and typed access to it.

use std::str::FromStr;

use indexmap::IndexMap;
use nnfc_ir::{Error, Result, bail, names};

/// An option of a pass, written `name=value`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key.
    pub name: &'static str,
    /// The values that it takes, as help shows them: `on|off`, `N`, `[LITS]`.
    pub values: &'static str,
    /// What it does, in a line.
    pub help: &'static str,
}

impl Parameter {
    /// An option with these three texts.
    pub const fn new(name: &'static str, values: &'static str, help: &'static str) -> Self {
        Self { name, values, help }
    }
}

/// The arguments of one pass in a pipeline. Every key is an option of its
/// [`Entry`](crate::Entry), and comes once.
#[derive(Clone, Debug, Default)]
pub struct Arguments {
    operands: Option<String>,
    options: IndexMap<&'static str, String>,
}

impl Arguments {
    /// Sorts the items of `text` into options and operands. `color=red` is an operand unless
    /// the pass has an option `color`.
    pub(super) fn parse(known: &[Parameter], takes_operands: bool, text: &str) -> Result<Self> {
        let mut options = IndexMap::new();
        let mut operands = Vec::new();
        for item in split(text)? {
            let (key, value) = item.split_once('=').unwrap_or((item, ""));
            let (key, value) = (key.trim(), value.trim());
            match known.iter().find(|option| option.name == key) {
                Some(option) if value.is_empty() => {
                    bail!("`{key}` needs a value: {key}={}", option.values);
                }
                Some(option) => {
                    if options.insert(option.name, value.to_owned()).is_some() {
                        bail!("`{key}` is given twice");
                    }
                }
                None if takes_operands => operands.push(unbracket(item)),
                None if known.is_empty() => {
                    bail!("this pass takes no arguments");
                }
                None => {
                    let known = known.iter().map(|option| option.name);
                    return Err(names::unknown("option", key, known));
                }
            }
        }
        let operands = Some(operands.join(","));
        Ok(Self { operands, options })
    }

    /// The positional arguments as one list, as [`names`] reads it. It is empty for `name()`,
    /// and there is none for a bare `name`.
    pub fn operands(&self) -> Option<&str> {
        self.operands.as_deref()
    }

    /// The value of `key`, without its quotes.
    pub fn text(&self, key: &str) -> Option<String> {
        Some(names::unquote(self.options.get(key)?).into_owned())
    }

    /// The value of `key` without its brackets: a list, as [`names`] reads it.
    pub fn list(&self, key: &str) -> Option<&str> {
        Some(unbracket(self.options.get(key)?))
    }

    /// The value of `key` as a number.
    pub fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse = |value: String| {
            let wrong = |_| Error::usage(format!("`{key}` cannot be `{value}`: it takes a number"));
            value.parse().map_err(wrong)
        };
        self.text(key).map(parse).transpose()
    }

    /// Whether `key` is `on` or `off`.
    pub fn switch(&self, key: &str) -> Result<Option<bool>> {
        self.choice(key, &[("on", true), ("off", false)])
    }

    /// The one of `choices` that the value of `key` names.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(value) = self.text(key) else {
            return Ok(None);
        };
        if let Some(&(_, choice)) = choices.iter().find(|(name, _)| *name == value) {
            return Ok(Some(choice));
        }
        let known: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let known = known.join(", ");
        bail!("`{key}` cannot be `{value}`: it takes one of {known}")
    }
}

/// The items of a list such as `a=b, "c d"=e`, without their quotes.
pub(crate) fn pairs(list: &str) -> Result<Vec<(String, String)>> {
    let pair = |item: &str| {
        let equals = names::outside_quotes(item)?.find(|&(_, c)| c == '=');
        let sides = equals.map(|(at, _)| [item[..at].trim(), item[at + 1..].trim()]);
        let Some(sides) = sides.filter(|sides| !sides.contains(&"")) else {
            bail!("`{item}` is not a pair, as in old=new");
        };
        Ok(sides.map(|side| names::unquote(side).into_owned()).into())
    };
    split(list)?.into_iter().map(pair).collect()
}

fn unbracket(text: &str) -> &str {
    let inner = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    inner.unwrap_or(text)
}

/// The items between the commas that stand outside quotes, parentheses and brackets.
pub(super) fn split(text: &str) -> Result<Vec<&str>> {
    let mut items = Vec::new();
    let mut closers = Vec::new();
    let mut start = 0;
    for (at, c) in names::outside_quotes(text)? {
        match c {
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            ')' | ']' if closers.pop() != Some(c) => {
                bail!("`{c}` closes nothing in `{text}`");
            }
            ',' if closers.is_empty() => {
                items.push(text[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    if let Some(closer) = closers.pop() {
        bail!("a `{closer}` is missing in `{text}`");
    }
    items.push(text[start..].trim());
    items.retain(|item| !item.is_empty());
    Ok(items)
}
