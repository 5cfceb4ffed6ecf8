//! New names, all at once. A name that stays in use keeps its place among the variables, so that
//! answers list their columns as before a swap.

use indexmap::IndexMap;
use nnfc_ir::{Circuit, Dag, Error, Properties, Result, Var, Vars, bail, names};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::transform::required_list;
use crate::{Context, Entry, Pass, stored_source};

pub(crate) const RENAME: Entry = Entry::new("rename", "Gives variables new names", |arguments| {
    let list = required_list(arguments, "rename(old=new, a=b, b=a)")?;
    Ok(Box::new(Rename(crate::manager::pairs(&list)?)))
})
.operands("OLD=NEW, ...")
.result("keeps every property");

/// Each old name with the new one.
struct Rename(Vec<(String, String)>);

/// The visible variable that goes by `name`; of a finite-domain one, the first value.
fn holder(vars: &Vars, name: &str) -> Result<Var> {
    Ok(names::variables(vars, &names::quoted(name))?[0])
}

impl Rename {
    /// Each variable to rename, with its new name.
    fn resolve(&self, vars: &Vars) -> Result<IndexMap<Var, &str>> {
        let (mut renamed, mut given) = (IndexMap::new(), FxHashSet::default());
        for (old, new) in &self.0 {
            if renamed.insert(holder(vars, old)?, &**new).is_some() {
                bail!("`{old}` is renamed twice");
            } else if !given.insert(new) {
                bail!("`{new}` is given to two variables");
            }
        }
        let is_kept = |name: &&&str| {
            vars.visible_holder(name)
                .is_some_and(|it| !renamed.contains_key(&it))
        };
        match renamed.values().find(is_kept) {
            Some(name) => Err(Error::usage(format!(
                "`{name}` is the name of another variable: rename that too, or forget it first"
            ))),
            None => Ok(renamed),
        }
    }
}

impl Pass for Rename {
    fn run(&self, dag: &mut Dag, circuit: &Circuit, _: &mut Context) -> Result<Circuit> {
        let vars = &*circuit.vars;
        let mut renamed = self.resolve(vars)?;
        // A Boolean variable moves to the place of the one whose name it takes.
        let is_boolean = |var: &Var| vars.domain_of(*var).is_none();
        let mut moves = FxHashMap::default();
        renamed.retain(|var, name| {
            let place = (vars.visible_holder(name)).filter(|it| is_boolean(it) && is_boolean(var));
            moves.extend(place.map(|place| (*var, place)));
            place.is_none()
        });
        // One that loses its place to such a move goes to where that chain of moves began.
        let sources = FxHashMap::from_iter(moves.iter().map(|(&from, &to)| (to, from)));
        let mut names = Vec::new();
        for (var, name) in renamed {
            let mut place = var;
            while let Some(&source) = sources.get(&place) {
                place = source;
            }
            moves.extend((place != var).then_some((var, place)));
            names.push((place, name));
        }
        let mut moved = |root| {
            dag.rewrite(root, |dag, id| {
                let lit = dag.as_lit(id)?;
                Some(dag.lit(moves.get(&lit.var())?.lit(lit.is_positive())))
            })
        };
        let mut result = circuit.with_root(moved(circuit.root), circuit.properties);
        if let Some(source) = stored_source::get(circuit) {
            stored_source::set(&mut result, moved(source));
        }
        result
            .vars_mut()
            .move_weights(|var| *moves.get(&var).unwrap_or(&var));
        result.vars_mut().rename(&names)?;
        Ok(result)
    }

    fn gives(&self, before: Properties) -> Properties {
        before
    }

    fn check(&self, vars: &Vars) -> Result<()> {
        self.resolve(vars).map(drop)
    }

    fn keeps_names(&self, _: &Vars) -> bool {
        false
    }
}
