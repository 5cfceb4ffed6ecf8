//! Only visible variables have weights. One that leaves takes its weight along, and what is then
//! counted is rarely what its user meant, so they are told.

use nnfc_ir::{Circuit, Role, Var, Vars, Weight, names};

use crate::Context;

/// How many variables a warning names.
const NAMED: usize = 3;

pub(super) const AFTER_HIDING: &str = "a hidden variable is not summed over. For probabilities, \
    keep it visible and use `marginals --probability --only VARS`";
pub(super) const AFTER_FIXING: &str = "`condition` removes what it fixes. To keep the weight, use \
    `conjoin` or `--assume`; `marginals --probability` then gives conditional probabilities";

/// Warns if a file hides variables that it also gives weights.
pub fn warn_of_hidden_weights(vars: &Vars, context: &mut Context) {
    let is_hidden = |&var: &Var| matches!(vars.role(var), Role::Hidden | Role::Defined);
    report(
        vars,
        vars.weighted().filter(is_hidden),
        AFTER_HIDING,
        context,
    );
}

/// Warns of the weighted variables that are visible `before` a pass and not `after` it.
pub(super) fn warn(before: &Circuit, after: &Circuit, advice: &str, context: &mut Context) {
    let left = before
        .vars
        .visible()
        .filter(|&var| !after.vars.is_visible(var));
    report(&before.vars, left, advice, context);
}

fn report(vars: &Vars, left: impl Iterator<Item = Var>, advice: &str, context: &mut Context) {
    let matters = |lit| vars.weight(lit).is_some_and(|w| *w != Weight::ONE);
    let mut lost = left.filter(|var| matters(var.lit(true)) || matters(var.lit(false)));
    let name = |var| format!("`{}`", names::name(vars, var));
    let named: Vec<String> = lost.by_ref().take(NAMED).map(name).collect();
    let list = named.join(", ");
    let subject = match (named.len(), lost.count()) {
        (0, _) => return,
        (1, _) => format!("the weight of {list} is"),
        (_, 0) => format!("the weights of {list} are"),
        (_, more) => format!("the weights of {list} and {more} more are"),
    };
    context.warn(format!("{subject} dropped: {advice}"));
}
