//! The conventions for weights: one per literal, as in the model counting competitions and PySDD,
//! and Cachet's one probability per variable. Arjun adds a multiplier, by which it has shrunk a count.

use std::collections::BTreeMap;

use dashu_int::UBig;

use crate::format::shared::{ReadContext, Scanner, Text, bit_length, is_digits, parse_weight};
use crate::{Limits, Lit, Result, Var, Vars, Weight, bail};

/// Cachet's convention weighs even the variables that only the header mentions.
const CACHET_LIMIT: usize = 1 << 22;
/// The most bits of a whole multiplier, and of each side of a fraction. Reducing one takes
/// quadratic time, and it has to be written as a weight is.
const WHOLE_BITS: usize = 1_000_000;
const FRACTION_BITS: usize = 33_000;

#[derive(Default)]
pub(super) struct Weights {
    /// Each weight with its place.
    given: BTreeMap<Lit, (Weight, usize)>,
    /// Whether anything showed that the file does not follow Cachet.
    by_literal: bool,
    /// Whether the header is that of the competition of 2020.
    has_old_header: bool,
    /// Whether a line is `c p weight`, as in the later ones.
    has_new_lines: bool,
    pub multiplier: Option<Weight>,
}

impl Weights {
    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }

    /// Takes note of the header `p wcnf`, under which a literal with no `w` line weighs 1.
    pub fn follow_2020(&mut self) {
        (self.by_literal, self.has_old_header) = (true, true);
    }

    /// Reads PySDD's list, which has the weights of the literals 1, -1, 2, -2 and so on.
    pub fn read_pairs(&mut self, scanner: &mut Scanner, limits: &Limits) -> Result<()> {
        self.by_literal = true;
        while scanner.has_word() {
            limits.poll(self.given.len())?;
            let lit = Lit::from_index(self.given.len());
            self.given.insert(lit, (weight(scanner)?, scanner.start));
        }
        Ok(())
    }

    /// Reads what follows `c p weight`, or a `bare` `w`, and returns the variable.
    pub fn read_line(&mut self, scanner: &mut Scanner, bare: bool) -> Result<Var> {
        let lit = scanner.nonzero_lit()?;
        let weight = weight(scanner)?;
        if let Some((earlier, _)) = self.given.insert(lit, (weight.clone(), scanner.start))
            && earlier != weight
        {
            return Err(scanner.error(format!("literal {lit:?} already has another weight")));
        }
        let closed = scanner.eat_zero();
        self.by_literal |= closed || !bare || !lit.is_positive();
        self.has_new_lines |= !bare;
        scanner.end_line()?;
        Ok(lit.var())
    }

    /// Reads the `8` or `2**3` that follows `c MUST MULTIPLY BY`.
    pub fn read_multiplier(&mut self, line: &mut Scanner) -> Result<()> {
        let word = line.word();
        let too_large = || {
            line.error(format!(
                "the multiplier is past the limit of {WHOLE_BITS} bits, or {FRACTION_BITS} for a \
                 fraction"
            ))
        };
        let factor = match word.strip_prefix("2**") {
            Some(power) if is_digits(power) => {
                let power = power.parse().ok().filter(|&it: &usize| it < WHOLE_BITS);
                Weight::from(UBig::ONE << power.ok_or_else(too_large)?)
            }
            _ if is_digits(word) => {
                let whole = (word.len() <= WHOLE_BITS / 3).then(|| word.parse::<UBig>().ok());
                Weight::from(whole.flatten().ok_or_else(too_large)?)
            }
            _ => parse_weight(word).map_err(|error| line.error(error.to_string()))?,
        };
        let product = self.multiplier.take().unwrap_or(Weight::ONE) * factor;
        let is_natural = product.denominator().is_one() && product >= Weight::ZERO;
        let bits = bit_length(&product);
        if bits > WHOLE_BITS || bits > FRACTION_BITS && !is_natural {
            return Err(too_large());
        }
        line.eat_zero();
        self.multiplier = Some(product);
        line.end_line()
    }

    pub fn apply(&self, cx: &mut ReadContext, vars: &mut Vars) -> Result<()> {
        let (text, limits) = (cx.text, cx.limits);
        if !self.by_literal {
            return self.apply_cachet(text, vars, limits);
        }
        let mut warned = false;
        for (step, (&lit, (weight, at))) in self.given.iter().enumerate() {
            limits.poll(step)?;
            let opposite = !lit;
            let other = match self.given.get(&opposite) {
                Some((other, _)) => other.clone(),
                None if self.has_old_header && !self.has_new_lines => Weight::ONE,
                None if is_probability(weight) => {
                    if !std::mem::replace(&mut warned, true) {
                        let message = format!(
                            "literal {opposite:?} has no weight: it and any like it take 1 minus \
                             that of the opposite literal"
                        );
                        cx.warn_at(*at, message);
                    }
                    Weight::ONE - weight
                }
                None => bail!(
                    text.place(*at),
                    "literal {opposite:?} needs a weight too, since this one is not between 0 and 1"
                ),
            };
            match lit.is_positive() {
                true => vars.set_weights(lit.var(), weight.clone(), other),
                false => vars.set_weights(lit.var(), other, weight.clone()),
            }
        }
        Ok(())
    }

    fn apply_cachet(&self, text: &Text, vars: &mut Vars, limits: &Limits) -> Result<()> {
        let Some(&(_, at)) = self.given.values().next() else {
            return Ok(());
        };
        if vars.len() > CACHET_LIMIT {
            let message = format!("Cachet weights have a limit of {CACHET_LIMIT} variables");
            return Err(text.error(at, message));
        }
        let is_odd =
            |given: &&(Weight, usize)| !is_probability(&given.0) && given.0 != Weight::NEG_ONE;
        if let Some(&(_, at)) = self.given.values().find(is_odd) {
            let message = "a `w` line with no closing 0 gives a probability, as in Cachet, so its \
                           weight has to lie between 0 and 1, or be -1";
            return Err(text.error(at, message));
        }
        let half = Weight::ONE / Weight::from(2);
        for var in vars.iter() {
            limits.poll(var.index())?;
            let weight = match self.given.get(&var.lit(true)) {
                Some((weight, _)) => weight,
                None if vars.is_visible(var) => &half,
                None => continue,
            };
            match *weight == Weight::NEG_ONE {
                true => vars.set_weights(var, Weight::ONE, Weight::ONE),
                false => vars.set_weights(var, weight.clone(), Weight::ONE - weight),
            }
        }
        Ok(())
    }
}

fn weight(scanner: &mut Scanner) -> Result<Weight> {
    parse_weight(scanner.word()).map_err(|error| scanner.error(error.to_string()))
}

fn is_probability(weight: &Weight) -> bool {
    (Weight::ZERO..=Weight::ONE).contains(weight)
}
