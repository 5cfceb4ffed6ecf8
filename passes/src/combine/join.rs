//! The conjunction and the disjunction of two circuits.
//!
//! In general that is a formula of their sources, for a later compilation. But if one side is a
//! d-DNNF and the other has few [cases](super::cases), the result is a d-DNNF at once.

use nnfc_ir::{Circuit, Dag, NodeId, Properties, Result, Role, Vars, format, names, verify};

use super::cases::{Gate, by_cases};
use super::formula::formula_of;
use super::negate::check_negatable;
use super::unite::Union;
use crate::manager::pairs;
use crate::transform::{conjoin_literals, required_list, undefine};
use crate::{Arguments, Context, Entry, Operand, Pass, stored_source};

pub(crate) const CONJOIN: Entry = Entry::new(
    "conjoin",
    "Keeps the models with these literals, or those that an operand has too",
    |arguments| {
        let literals = conjoin_literals(arguments)?;
        Ok(match Join::new(arguments, true) {
            Some(join) => Box::new(Join {
                literals: Some(literals),
                ..join
            }),
            None => literals,
        })
    },
)
.operands("LITS | formula=\"...\" | file=PATH | saved=NAME")
.result("literals keep every property; an operand gives a formula");

pub(crate) const DISJOIN: Entry =
    Entry::new("disjoin", "Adds the models of an operand", |arguments| {
        let example = "disjoin(formula=\"a & b\"), disjoin(file=PATH) or disjoin(saved=NAME)";
        required_list(arguments, example)?;
        let wrong = || nnfc_ir::Error::usage(format!("it takes one operand, as in {example}"));
        Ok(Box::new(Join::new(arguments, false).ok_or_else(wrong)?))
    })
    .operands("formula=\"...\" | file=PATH | saved=NAME")
    .result("a formula");

struct Join {
    is_conjunction: bool,
    /// `formula`, `file` or `saved`, and the text that follows it.
    key: String,
    value: String,
    /// What the arguments mean where a variable has the name of the key.
    literals: Option<Box<dyn Pass>>,
}

impl Join {
    fn new(arguments: &Arguments, is_conjunction: bool) -> Option<Self> {
        let [(key, value)] = pairs(arguments.operands()?).ok()?.try_into().ok()?;
        matches!(&*key, "formula" | "file" | "saved").then_some(Self {
            is_conjunction,
            key,
            value,
            literals: None,
        })
    }

    fn as_literals(&self, vars: &Vars) -> Option<&dyn Pass> {
        let is_variable = vars.visible_holder(&self.key).is_some();
        self.literals.as_deref().filter(|_| is_variable)
    }

    /// A formula may name the visible variables of `vars`, and new ones.
    fn parse(&self, dag: &mut Dag, vars: &Vars) -> Result<Circuit> {
        format::parse_beside(dag, vars, "formula", &self.value)
    }

    /// The operand, in `dag`. A new name in a formula may be a slip, so it is pointed out.
    fn operand(&self, dag: &mut Dag, vars: &Vars, context: &mut Context) -> Result<Circuit> {
        match &*self.key {
            "file" => return context.operand(Operand::File(&self.value), dag),
            "saved" => return context.operand(Operand::Saved(&self.value), dag),
            _ => {}
        }
        let formula = self.parse(dag, vars)?;
        if let Some(var) = formula.vars.visible().find(|var| var.index() >= vars.len()) {
            let name = names::name(&formula.vars, var);
            context.note(format!(
                "the formula brings new variables, such as `{name}`"
            ));
        }
        Ok(formula)
    }

    /// Whether a d-DNNF over `own` can be joined by cases, over `all` variables. The result would
    /// have to spell out each domain in every case.
    fn keeps_domains(&self, own: &Vars, all: &Vars) -> bool {
        let spelled = own.visible_domains().filter(|_| self.is_conjunction);
        spelled.count() == all.visible_domains().count()
    }
}

impl Pass for Join {
    fn run(&self, dag: &mut Dag, circuit: &Circuit, context: &mut Context) -> Result<Circuit> {
        if let Some(literals) = self.as_literals(&circuit.vars) {
            return literals.run(dag, circuit, context);
        }
        let mut other = self.operand(dag, &circuit.vars, context)?;
        if self.key == "formula" {
            // It has the circuit's variables, whose parameters must not count twice.
            (circuit.vars.parameters()).for_each(|var| other.vars_mut().set_role(var, Role::Gone));
        }
        if !self.is_conjunction {
            check_negatable(&circuit.vars).and(check_negatable(&other.vars))?;
        }
        let gate: Gate = match self.is_conjunction {
            true => Dag::and,
            false => Dag::or,
        };
        let (sides, mut union) = ([circuit, &other], Union::of(&circuit.vars, &other.vars)?);
        let mut roots = [NodeId::TRUE; 2];
        for (root, side) in roots.iter_mut().zip(sides) {
            let formula = formula_of(dag, side);
            *root = union.take(dag, &formula)?;
        }
        let (source, limits) = (gate(dag, roots), &context.limits);
        for (side, small) in [(sides[0], roots[1]), (sides[1], roots[0])] {
            if side.properties.is_finished(Properties::DDNNF)
                && !side.vars.has_parameters()
                && stored_source::is_visible(dag, small, &union.vars)
                && self.keeps_domains(&side.vars, &union.vars)
                && let Some(root) = by_cases(dag, gate, |dag| union.take(dag, side), small, limits)?
            {
                let mut result = Circuit::new(root, union.vars, Properties::DDNNF);
                if stored_source::get(side).is_some() {
                    stored_source::set(&mut result, source);
                }
                return Ok(result);
            }
        }
        if !self.is_conjunction {
            // Where one side holds, nothing defines the helpers of the other.
            undefine(&mut union.vars);
        }
        Ok(Circuit::new(
            source,
            union.vars,
            verify::of_formula(dag, source),
        ))
    }

    fn gives(&self, _: Properties) -> Properties {
        Properties::NONE
    }

    fn gives_over(&self, vars: &Vars, before: Properties) -> Properties {
        (self.as_literals(vars)).map_or(Properties::NONE, |literals| literals.gives(before))
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        match self.as_literals(vars) {
            Some(literals) => literals.check(vars),
            None if self.key == "formula" => self.parse(&mut Dag::new(), vars).map(drop),
            None => Ok(()),
        }
    }

    fn keeps_names(&self, vars: &Vars) -> bool {
        self.as_literals(vars).is_some()
    }
}
