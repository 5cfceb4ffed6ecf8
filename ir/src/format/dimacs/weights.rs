//! The two conventions for weights: one per literal, as in the model counting competition, and
//! Cachet's one probability per variable.

use std::collections::BTreeMap;

use crate::format::scanner::Scanner;
use crate::format::{Text, parse_weight};
use crate::{Lit, Result, Var, Vars, Weight};

/// Cachet's convention weighs even the variables that only the header mentions.
const CACHET_LIMIT: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Weights {
    /// Each weight with its place.
    given: BTreeMap<Lit, (Weight, usize)>,
    /// Whether anything showed that the file does not follow Cachet.
    pub by_literal: bool,
}

impl Weights {
    /// Reads what follows `c p weight`, or a `bare` `w`, and returns the variable.
    pub fn read_line(&mut self, scanner: &mut Scanner, bare: bool) -> Result<Var> {
        let lit = scanner
            .lit()?
            .ok_or_else(|| scanner.expected("a literal"))?;
        let weight = parse_weight(scanner.word()).map_err(|e| scanner.error(e.to_string()))?;
        if let Some((earlier, _)) = self.given.insert(lit, (weight.clone(), scanner.start))
            && earlier != weight
        {
            return Err(scanner.error(format!("literal {lit:?} already has another weight")));
        }
        let closed = scanner.peek() == "0";
        if closed {
            scanner.word();
        }
        self.by_literal |= closed || !bare || !lit.is_positive();
        scanner.end_line()?;
        Ok(lit.var())
    }

    pub fn apply(&self, text: &Text, vars: &mut Vars, warnings: &mut Vec<String>) -> Result<()> {
        if !self.by_literal {
            return self.apply_cachet(text, vars);
        }
        let mut warned = false;
        for (&lit, (weight, at)) in &self.given {
            let other = match self.given.get(&!lit) {
                Some((other, _)) => other.clone(),
                None if Weight::ZERO < *weight && *weight < Weight::ONE => {
                    if !std::mem::replace(&mut warned, true) {
                        warnings.push(format!(
                            "{}: literal {:?} has no weight: it and any like it take 1 minus \
                             that of the opposite literal",
                            text.place(*at),
                            !lit
                        ));
                    }
                    Weight::ONE - weight
                }
                None => {
                    let message = format!(
                        "literal {:?} needs a weight too, since this one is not between 0 and 1",
                        !lit
                    );
                    return Err(text.error(*at, message));
                }
            };
            match lit.is_positive() {
                true => vars.set_weights(lit.var(), weight.clone(), other),
                false => vars.set_weights(lit.var(), other, weight.clone()),
            }
        }
        Ok(())
    }

    fn apply_cachet(&self, text: &Text, vars: &mut Vars) -> Result<()> {
        let Some(&(_, at)) = self.given.values().next() else {
            return Ok(());
        };
        if vars.len() > CACHET_LIMIT {
            let message = format!("Cachet weights have a limit of {CACHET_LIMIT} variables");
            return Err(text.error(at, message));
        }
        let half = Weight::ONE / Weight::from(2);
        for var in vars.iter() {
            let weight = self
                .given
                .get(&var.lit(true))
                .map_or(&half, |given| &given.0);
            match *weight == Weight::NEG_ONE {
                true => vars.set_weights(var, Weight::ONE, Weight::ONE),
                false => vars.set_weights(var, weight.clone(), Weight::ONE - weight),
            }
        }
        Ok(())
    }
}
