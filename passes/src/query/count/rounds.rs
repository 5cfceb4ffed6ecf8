//! What the rounds of an estimate say together. Each is unbiased given those before it, and all
//! numbers are binary logarithms.

use std::collections::BTreeMap;

use crate::number::amount::log_sum;

/// Into how many steps a factor of two is divided where rounds are sorted by their size.
const STEPS: f64 = 64.0;
/// How many different stakes are tried, from all to a millionth.
const STAKES: i32 = 20;

#[derive(Default)]
pub(crate) struct Rounds {
    pub(crate) count: u64,
    /// The weighted sum of the rounds, unless all were zero, and the sum of the weights.
    sum: Option<f64>,
    weights: f64,
    /// How many fell on each step, rounded down. The others were zero.
    steps: BTreeMap<i64, u64>,
}

impl Rounds {
    /// Returns how many there are now.
    pub(crate) fn add(&mut self, estimate: f64) -> u64 {
        self.count += 1;
        // Later rounds have had a better guide. Weights that ignore the outcome add no bias.
        let weight = self.count as f64;
        self.weights += weight;
        if estimate.is_finite() {
            let sum = self.sum.unwrap_or(f64::NEG_INFINITY);
            self.sum = Some(log_sum(sum, estimate + weight.log2()));
            let step = (estimate * STEPS).floor() as i64;
            *self.steps.entry(step).or_default() += 1;
        }
        self.count
    }

    pub(crate) fn mean(&self) -> Option<f64> {
        Some(self.sum? - self.weights.log2())
    }

    /// What a gambler would own who began with 1, and in each round staked a fixed share on the
    /// round exceeding `claim`, to get it back times their ratio. The 1 is spread over the shares.
    fn wealth(&self, claim: f64) -> f64 {
        let zeros = self.count - self.steps.values().sum::<u64>();
        let of_stake = |halvings: i32| {
            let stake = -f64::from(halvings);
            let kept = (1.0 - stake.exp2()).log2();
            let gain = |(&step, &times): (&i64, &u64)| {
                times as f64 * log_sum(kept, stake + step as f64 / STEPS - claim)
            };
            let lost = if zeros > 0 { zeros as f64 * kept } else { 0.0 };
            lost + self.steps.iter().map(gain).sum::<f64>()
        };
        (0..STAKES).map(of_stake).fold(f64::NEG_INFINITY, log_sum) - f64::from(STAKES).log2()
    }

    /// A lower bound that holds with this `confidence`, whenever the rounds were stopped.
    ///
    /// If the claim is the count, the game is fair, and by Ville's inequality the wealth ever
    /// reaches `1 / (1 - confidence)` with a chance of at most `1 - confidence`. A lower claim only
    /// wins more. So the bound is the highest claim that has won that much (Waudby-Smith and
    /// Ramdas, *Estimating means of bounded random variables by betting*, 2024).
    pub(crate) fn at_least(&self, confidence: f64) -> f64 {
        let Some((&top, _)) = self.steps.last_key_value() else {
            return f64::NEG_INFINITY;
        };
        let wins = |claim| self.wealth(claim) >= -(1.0 - confidence).log2();
        let mut high = top as f64 / STEPS;
        let mut lows = (0..64).map(|power| high - f64::from(power).exp2());
        let Some(mut low) = lows.find(|&claim| wins(claim)) else {
            return f64::NEG_INFINITY;
        };
        for _ in 0..24 {
            let middle = (low + high) / 2.0;
            *(if wins(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    }
}
