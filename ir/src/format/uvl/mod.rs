//! Feature models in the Universal Variability Language, at the Boolean level.
//!
//! The tree is told by indentation. The root holds, a feature needs its parent, and a parent
//! needs of each of its groups what the group's kind demands.

mod constraints;
mod tokens;

use self::tokens::{Cursor, Line, Token};
use super::Text;
use super::prop::Lowering;
use super::room;
use crate::constraint;
use crate::{Circuit, Dag, Limits, NodeId, Properties, Result, Var, Vars};

/// What the lines indented below a line belong to.
enum Level {
    Feature(Var),
    Group(Group),
}

struct Group {
    parent: Var,
    /// How many members the parent needs; none for all of them.
    least: Option<usize>,
    most: usize,
    members: Vec<Var>,
}

struct Reader<'a> {
    text: &'a Text<'a>,
    dag: &'a mut Dag,
    limits: &'a Limits,
    vars: Vars,
    /// What the tree demands.
    rules: Vec<NodeId>,
    /// The constraints, which may name features that are declared later.
    constraints: Vec<&'a [Token<'a>]>,
}

pub(super) fn read(dag: &mut Dag, text: &Text, limits: &Limits) -> Result<Circuit> {
    let lines = tokens::lines(text, limits)?;
    let (vars, rules, constraints) = (Vars::new(), Vec::new(), Vec::new());
    let mut reader = Reader {
        text,
        dag,
        limits,
        vars,
        rules,
        constraints,
    };
    let margin = lines.first().map_or(0, |line| line.indent);
    for section in lines.chunk_by(|_, next| next.indent > margin) {
        reader.section(&section[0], &section[1..])?;
    }
    let Reader {
        dag,
        vars,
        mut rules,
        constraints,
        ..
    } = reader;
    if vars.is_empty() {
        return Err(text.error(0, "empty: there is no `features` section with a root in it"));
    }
    let mut lowering = Lowering::default();
    for (step, tokens) in constraints.into_iter().enumerate() {
        limits.poll(step)?;
        constraints::assert(dag, &vars, &mut lowering, Cursor::new(text, tokens))?;
    }
    rules.push(lowering.finish(dag));
    Ok(Circuit::new(dag.and(rules), vars, Properties::NONE))
}

impl<'a> Reader<'a> {
    fn section(&mut self, head: &'a Line<'a>, body: &'a [Line<'a>]) -> Result<()> {
        let mut cursor = Cursor::new(self.text, &head.tokens);
        match cursor.next() {
            "namespace" | "include" => return Ok(()),
            "imports" if body.is_empty() => {}
            "imports" => return Err(cursor.unsupported("imports of other models")),
            "features" => self.tree(body)?,
            "constraints" => self
                .constraints
                .extend(body.iter().map(|line| &line.tokens[..])),
            _ => return Err(cursor.expected("`namespace`, `features` or `constraints`")),
        }
        cursor.end()
    }

    fn tree(&mut self, lines: &'a [Line<'a>]) -> Result<()> {
        let mut levels: Vec<(usize, Level)> = Vec::new();
        for (step, line) in lines.iter().enumerate() {
            self.limits.poll(step)?;
            let mut sibling = line.indent;
            while let Some((indent, level)) = levels.pop_if(|(indent, _)| *indent >= line.indent) {
                sibling = indent;
                self.close(level)?;
            }
            let mut cursor = Cursor::new(self.text, &line.tokens);
            if sibling != line.indent {
                return Err(cursor.error("this indentation matches no line above"));
            }
            let level = match levels.last_mut() {
                Some(&mut (_, Level::Feature(parent))) => Level::Group(group(&mut cursor, parent)?),
                Some((_, Level::Group(group))) => {
                    let feature = self.feature(&mut cursor)?;
                    self.rules.push(
                        self.dag
                            .clause(&[feature.lit(false), group.parent.lit(true)]),
                    );
                    group.members.push(feature);
                    Level::Feature(feature)
                }
                None if self.vars.is_empty() => {
                    let root = self.feature(&mut cursor)?;
                    self.rules.push(self.dag.lit(root.lit(true)));
                    Level::Feature(root)
                }
                None => return Err(cursor.error("a second root: a model has one")),
            };
            cursor.end()?;
            levels.push((line.indent, level));
        }
        levels
            .into_iter()
            .rev()
            .try_for_each(|(_, level)| self.close(level))
    }

    fn feature(&mut self, cursor: &mut Cursor<'a>) -> Result<Var> {
        let mut word = cursor.next();
        if tokens::name(cursor.peek()).is_some() && cursor.peek() != "cardinality" {
            match word {
                "Boolean" => word = cursor.next(),
                "Integer" | "Real" | "String" => return Err(cursor.unsupported("typed features")),
                _ => {}
            }
        }
        let is_group = matches!(word, "mandatory" | "optional" | "or" | "alternative");
        let name = tokens::name(word).filter(|_| !is_group);
        let name = name.ok_or_else(|| cursor.expected("a feature"))?;
        if self.vars.find(name).is_some() {
            return Err(cursor.error(format!("a second feature called `{name}`")));
        }
        if cursor.eat("cardinality") {
            return Err(cursor.unsupported("feature cardinalities"));
        }
        if cursor.eat("{") {
            self.attributes(cursor)?;
        }
        self.vars.declare(name)
    }

    /// Only the attributes `constraint` and `constraints` bear on the models.
    fn attributes(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        for attribute in cursor.items("}")? {
            let mut cursor = Cursor::new(self.text, attribute);
            match cursor.next() {
                "constraint" if attribute.len() > 1 => self.constraints.push(&attribute[1..]),
                "constraints" if cursor.eat("[") => self.constraints.extend(cursor.items("]")?),
                _ => {}
            }
        }
        Ok(())
    }

    fn close(&mut self, level: Level) -> Result<()> {
        let Level::Group(group) = level else {
            return Ok(());
        };
        if group.least > Some(1) || group.most < group.members.len() {
            room::require(self.text.name(), group.members.len(), room::BYTES_PER_TERM)?;
        }
        let dag = &mut *self.dag;
        let absent = dag.lit(group.parent.lit(false));
        let members: Vec<NodeId> = group
            .members
            .iter()
            .map(|var| dag.lit(var.lit(true)))
            .collect();
        match group.least {
            None => self
                .rules
                .extend(members.iter().map(|&member| dag.or([absent, member]))),
            Some(0) => {}
            Some(1) => self
                .rules
                .push(dag.or(members.iter().copied().chain([absent]))),
            Some(least) => {
                let enough = constraint::at_least(dag, least, &members);
                self.rules.push(dag.or([absent, enough]));
            }
        }
        // Without the parent there are no members, so this holds either way.
        if group.most < members.len() {
            self.rules
                .push(constraint::at_most(dag, group.most, &members));
            self.limits.check()?;
        }
        Ok(())
    }
}

fn group(cursor: &mut Cursor, parent: Var) -> Result<Group> {
    let number = |cursor: &mut Cursor| {
        cursor
            .next()
            .parse()
            .map_err(|_| cursor.expected("a number"))
    };
    let (least, most) = match cursor.next() {
        "mandatory" => (None, usize::MAX),
        "optional" => (Some(0), usize::MAX),
        "or" => (Some(1), usize::MAX),
        "alternative" => (Some(1), 1),
        "[" => {
            let least = number(cursor)?;
            let most = match cursor.eat("..") {
                false => least,
                true if cursor.eat("*") => usize::MAX,
                true => number(cursor)?,
            };
            if most < least {
                return Err(cursor.error("this range runs backwards"));
            }
            if cursor.next() != "]" {
                return Err(cursor.expected("`]`"));
            }
            (Some(least), most)
        }
        _ => {
            let kinds = "a group: `mandatory`, `optional`, `or`, `alternative` or `[1..2]`";
            return Err(cursor.expected(kinds));
        }
    };
    Ok(Group {
        parent,
        least,
        most,
        members: Vec::new(),
    })
}
