//! Universal quantification: what holds for all values is what fails for none.

use nnfc_ir::{Properties, Vars, names};

use super::formula::formula_of;
use super::negate::negate;
use crate::manager::pass_with;
use crate::transform::{keeping_weights, required_list};
use crate::{Entry, forget};

pub(crate) const FORALL: Entry = Entry::new(
    "forall",
    "Removes these variables, and keeps what holds for all their values",
    |arguments| {
        let list = required_list(arguments, "forall(a, b*)")?;
        let resolve = move |vars: &Vars| names::variables(vars, &list);
        let gives = |_| Properties::NONE;
        pass_with(resolve, gives, |dag, circuit, listed, context| {
            let advice = "leave it out of the list";
            keeping_weights(circuit, forget(dag, circuit, &listed), advice)?;
            let formula = formula_of(dag, circuit);
            let opposite = negate(dag, &formula, context)?;
            let opposite = formula_of(dag, &opposite);
            let exceptions = forget(dag, &opposite, &listed);
            negate(dag, &exceptions, context)
        })
    },
)
.operands("VARS")
.result("a formula; it compiles the exceptions on the way");
