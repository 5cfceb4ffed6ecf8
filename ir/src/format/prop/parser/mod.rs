//! Statements: declarations, definitions, weights and formulas; and what a name stands for.

mod expression;
mod lists;
mod notation;
mod order;
mod sets;
mod typos;
mod values;

use std::borrow::Cow;

use bumpalo::Bump;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::lexer::Lexer;
use super::lower::{Lowering, Tree};
use super::spelling::STATEMENTS;
use super::token::{Kind, Token, relation, reserved};
use crate::format::shared::{ReadContext, RuleLog, Spot, Text, excerpt, one_line, parse_weight};
use crate::names::{Scope, nearest};
use crate::variables::unicode::Twins;
use crate::{
    Circuit, Dag, Error, Limits, Meter, NodeId, Place, Properties, Result, Role, Var, Vars, Weight,
    bail,
};
use typos::Mention;
use values::ValueIndex;

struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub dag: &'a mut Dag,
    pub vars: Cow<'a, Vars>,
    pub lowering: Lowering,
    pub values: ValueIndex,
    pub warnings: Vec<String>,
    pub meter: Meter,
    /// Whether the text may add variables.
    declares: bool,
    /// Each `let`, with its formula and where it ends.
    definitions: IndexMap<String, (NodeId, usize), FxBuildHasher>,
    /// By variable.
    mentions: Vec<Mention>,
    /// How many values all domains have.
    declared_values: usize,
}

/// A formula in the arena of its statement.
type Parsed<'t> = Result<&'t Tree<'t>>;

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let mut vars = Vars::new();
    vars.twins = twins(cx.text)?;
    let mut parser = Parser::new(cx.dag, cx.text, Cow::Owned(vars), cx.limits)?;
    let root = parser.statements(cx.rules)?;
    parser.reject_typos()?;
    cx.warnings.append(&mut parser.warnings);
    let vars = parser.vars.into_owned();
    Ok(Circuit::new(root, vars, Properties::NONE))
}

pub(crate) fn read_formula(dag: &mut Dag, vars: &Vars, text: &Text) -> Result<NodeId> {
    Parser::new(dag, text, Cow::Borrowed(vars), &Limits::default())?
        .statements(&mut RuleLog::default())
}

pub(crate) fn read_beside(dag: &mut Dag, vars: &Vars, text: &Text) -> Result<Circuit> {
    let error = match read_formula(dag, vars, text) {
        Ok(root) => return Ok(Circuit::new(root, vars.clone(), Properties::NONE)),
        Err(error) => error,
    };
    let own = Cow::Owned(vars.with_visible_names()?);
    let mut parser = Parser::new(dag, text, own, &Limits::default())?;
    match parser.statements(&mut RuleLog::default()) {
        Ok(root) => Ok(Circuit::new(
            root,
            parser.vars.into_owned(),
            Properties::NONE,
        )),
        Err(_) if vars.is_numbered() || vars.is_named_by_numbers() => Err(error),
        Err(error) => Err(error),
    }
}

/// The names that are declared in several Unicode spellings at the top, where a printed formula
/// lists its variables.
fn twins(text: &Text) -> Result<Twins> {
    let (mut lexer, mut twins) = (Lexer::new(text)?, Twins::default());
    let declares = |token: Token| matches!(token.text, "var" | "hidden");
    if !declares(lexer.token) || text.as_str().is_ascii() {
        return Ok(twins);
    }
    let (mut names, mut values_from) = (Vec::<Cow<str>>::new(), 0);
    while let Ok(token) = lexer.advance() {
        match token.kind {
            Kind::End | Kind::Mark(';') => break,
            _ if token.opens_line && !declares(token) => break,
            Kind::Mark('{') => values_from = names.len(),
            Kind::Mark('}') => {
                twins.add(names[values_from..].iter().map(|name| &**name));
                names.truncate(values_from);
            }
            Kind::Word | Kind::Quoted => names.push(token.name()),
            _ => {}
        }
    }
    twins.add(names.iter().map(|name| &**name));
    Ok(twins)
}

impl<'a> Parser<'a> {
    fn new(dag: &'a mut Dag, text: &'a Text, vars: Cow<'a, Vars>, limits: &Limits) -> Result<Self> {
        Ok(Self {
            lexer: Lexer::new(text)?,
            dag,
            declares: matches!(vars, Cow::Owned(_)),
            vars,
            lowering: Lowering::default(),
            values: ValueIndex::default(),
            warnings: Vec::new(),
            meter: Meter::new(limits),
            definitions: IndexMap::default(),
            mentions: Vec::new(),
            declared_values: 0,
        })
    }

    fn statements(&mut self, rules: &mut RuleLog) -> Result<NodeId> {
        if self.lexer.token.kind == Kind::End {
            bail!(self.place(0), "empty: there is no formula");
        }
        let mut arena = Bump::new();
        while self.lexer.token.kind != Kind::End {
            if self.lexer.eat(Kind::Mark(';'))? {
                continue;
            }
            self.step()?;
            arena.reset();
            self.statement(&arena, rules)?;
            let next = self.lexer.token;
            if !next.opens_line && !matches!(next.kind, Kind::End | Kind::Mark(';')) {
                return Err(self.lexer.expected("an operator, `;` or a new line"));
            }
        }
        Ok(std::mem::take(&mut self.lowering).finish(self.dag))
    }

    fn statement(&mut self, arena: &Bump, rules: &mut RuleLog) -> Result<()> {
        let first = self.lexer.token;
        let mut keyword = STATEMENTS.into_iter().find(|word| first.is_word(word));
        if keyword.is_some() {
            // `weight` and `hidden` make good names too.
            let next = self.lexer.peek()?;
            let opens = match first.text {
                "var" | "let" => next.is_name() || reserved(next.text).is_some(),
                _ => next.is_name() && !next.opens_line,
            };
            let is_compared = self.domain(first).is_some() && relation(next).is_some();
            keyword = keyword.filter(|_| opens && !is_compared);
        }
        let Some(keyword) = keyword else {
            let mut again = self.lexer;
            let tree = self.expression(arena)?;
            let conjuncts = self.lowering.assert(self.dag, self.vars.domains(), tree);
            let tokens = std::iter::from_fn(|| again.advance().ok());
            let tokens = tokens.take_while(|token| token.at < self.lexer.token.at);
            rules.add(self.dag, conjuncts, Spot::main(first.at), false, || {
                one_line(self.lexer.text, tokens.map(Token::word))
            });
            return Ok(());
        };
        if !self.declares && keyword != "let" {
            return Err(self.lexer.expected("a formula"));
        }
        self.lexer.advance()?;
        match keyword {
            "let" => self.definition(arena),
            "weight" => self.weights(),
            _ => self.declaration(keyword == "hidden"),
        }
    }

    fn definition(&mut self, arena: &Bump) -> Result<()> {
        let token = self.lexer.name()?;
        self.lexer.expect(Kind::Equals(true), "`=`")?;
        let tree = self.expression(arena)?;
        let (name, node) = (token.name(), self.lower(tree));
        if self.vars.is_taken(&name) {
            let rest = "is a variable already; a `let` comes before its uses";
            return Err(self.about(token, rest));
        }
        let name = self.vars.twins.key(&name).into_owned();
        match self.definitions.insert(name, (node, self.lexer.token.at)) {
            Some(_) => Err(self.about(token, "is defined twice")),
            None => Ok(()),
        }
    }

    /// The subformula that `token` names.
    fn defined(&self, token: Token) -> Option<NodeId> {
        let name = token.name();
        Some(self.definitions.get(&*self.vars.twins.key(&name))?.0)
    }

    fn lower(&mut self, tree: &Tree) -> NodeId {
        self.lowering.node(self.dag, self.vars.domains(), tree)
    }

    fn declaration(&mut self, hidden: bool) -> Result<()> {
        let mut names = vec![self.lexer.name()?];
        while self.lexer.eat(Kind::Mark(','))? {
            self.step()?;
            names.push(self.lexer.name()?);
        }
        let values = match self.lexer.eat(Kind::Mark(':'))? {
            true => Some(self.domain_values(names.len())?),
            false => None,
        };
        for token in names {
            self.meter.spend(1 + values.as_ref().map_or(0, Vec::len))?;
            if self.defined(token).is_some() {
                return Err(self.about(token, "names a subformula, not a variable"));
            }
            let (text, vars) = (self.lexer.text, self.vars.to_mut());
            let members: Result<Vec<Var>> = match (&values, vars.find_domain(&token.name())) {
                (Some(values), _) => {
                    let domain = vars.declare_domain(&token.name(), values.clone());
                    domain.map(|domain| domain.vars().collect())
                }
                (None, Some(domain)) => Ok(domain.vars().collect()),
                (None, None) => vars.declare(&token.name()).map(|var| vec![var]),
            };
            let members = members.map_err(|error| error.at(text.place(token.at)))?;
            if hidden {
                (members.iter()).for_each(|&var| vars.set_role(var, Role::Hidden));
            }
            if vars.domain_of(members[0]).is_none() {
                self.mention(members[0], token.at).in_var |= !hidden;
            }
        }
        Ok(())
    }

    fn weights(&mut self) -> Result<()> {
        let token = self.lexer.name()?;
        let (var, when_true, when_false) = match self.domain(token) {
            Some(domain) => {
                let what = "`=` and the value to weigh";
                self.lexer.expect(Kind::Equals(true), what)?;
                let (at, value) = (self.lexer.token.at, self.value()?);
                let var = self.member(domain, &value, at)?;
                (var, self.weight("the value's weight")?, Weight::ONE)
            }
            None if self.defined(token).is_some() => {
                return Err(self.about(token, "names a subformula; only variables have weights"));
            }
            None => {
                self.reject_comparison(token)?;
                let var = self.variable(token)?;
                self.mention(var, token.at);
                let when_true = self.weight("its weight when true")?;
                let when_false = self.weight("a second weight, for when it is false")?;
                (var, when_true, when_false)
            }
        };
        if self.vars.weight(var.lit(true)).is_some() {
            return Err(self.about(token, "has been given this weight before"));
        }
        self.vars.to_mut().set_weights(var, when_true, when_false);
        Ok(())
    }

    fn weight(&mut self, what: &str) -> Result<Weight> {
        let (text, token) = (self.lexer.text, self.lexer.token);
        if token.opens_line && token.kind != Kind::Number {
            return Err(self.lexer.expected_behind(what));
        }
        if matches!(token.kind, Kind::End | Kind::Mark(';')) {
            return Err(self.lexer.expected(what));
        }
        parse_weight(self.lexer.weight()?).map_err(|error| error.at(text.place(token.at)))
    }

    /// Counts a step of work against the limits.
    pub fn step(&mut self) -> Result<()> {
        self.meter.spend(1)?;
        if self.dag.is_full() {
            bail!(self.lexer.place(), "past the limit of {} edges", Dag::LIMIT);
        }
        Ok(())
    }

    /// The position among the domains of the one that `token` names.
    pub fn domain(&self, token: Token) -> Option<usize> {
        let domains = self.vars.domains();
        if domains.is_empty() || !token.is_name() {
            return None;
        }
        let first = self.vars.find_domain(&token.name())?.var(0);
        Some(domains.partition_point(|domain| domain.var(0) < first))
    }

    /// The formula that the token just read stands for. It is not the name of a domain.
    pub fn meaning(&mut self, token: Token) -> Result<NodeId> {
        if let Kind::Const(value) = token.kind {
            return Ok(NodeId::constant(value));
        }
        self.reject_comparison(token)?;
        if token.kind == Kind::Number {
            // Among variables that go by number, 1 is one of them.
            match token.text {
                number if !self.declares && self.vars.find(number).is_some() => {}
                "0" => return Ok(NodeId::FALSE),
                "1" if !self.vars.is_numbered()
                    && (self.declares || !self.vars.is_named_by_numbers()) =>
                {
                    return Ok(NodeId::TRUE);
                }
                _ if self.declares => {
                    return Err(self.about(token, "as a name needs double quotes"));
                }
                _ => {}
            }
        }
        if let Some(node) = self.defined(token) {
            return Ok(node);
        }
        let var = self.variable(token)?;
        if self.declares {
            self.mention(var, token.at).in_formula = true;
        }
        Ok(self.dag.lit(var.lit(true)))
    }

    fn variable(&mut self, token: Token) -> Result<Var> {
        let (name, text) = (token.name(), self.lexer.text);
        let var = match self.declares {
            true => self.vars.to_mut().declare(&name),
            false => Scope::visible(&self.vars).variable(&name),
        };
        var.map_err(|error| error.at(text.place(token.at)))
    }

    /// Fails if the domain at this position, which `token` names, may not be spoken of.
    pub fn require_visible(&self, token: Token, domain: usize) -> Result<()> {
        let var = self.vars.domains()[domain].var(0);
        match self.declares || self.vars.is_visible(var) {
            true => Ok(()),
            false => Err(self.about(token, "is not a visible variable")),
        }
    }

    /// Explains a comparison after a name that has no domain.
    fn reject_comparison(&self, token: Token) -> Result<()> {
        let next = self.lexer.token;
        if next.opens_line || relation(next).is_none() && !matches!(next.kind, Kind::Order(_)) {
            return Ok(());
        }
        if self.vars.find_domain(token.text).is_some() && token.kind == Kind::Number {
            return Err(self.about(token, "as a name needs double quotes"));
        }
        let domains = self.vars.domains().iter().map(|domain| domain.name());
        let advice = match nearest(&token.name(), domains).filter(|_| token.text.len() > 2) {
            Some(other) => format!("did you mean {}?", excerpt(other)),
            None => "declare one as in `var x : {1..3}`, or compare formulas with `<=>`".into(),
        };
        Err(self.about(token, &format!("has no finite domain: {advice}")))
    }

    /// The place of the byte at `offset`.
    pub fn place(&self, offset: usize) -> Place {
        self.lexer.text.place(offset)
    }

    /// An error that begins with the token.
    #[cold]
    pub fn about(&self, token: Token, rest: &str) -> Error {
        let name = excerpt(&token.name());
        Error::input(self.place(token.at), format!("{name} {rest}"))
    }
}
