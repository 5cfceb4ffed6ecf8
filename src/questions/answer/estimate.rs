//! How an estimate and its bounds are written.

use nnfc_passes::query::Estimate;
use serde::{Serialize, Serializer};

/// The number with this decimal logarithm, as a power of ten whose exponent `round` shortens.
pub(crate) fn power_of_ten(log10: f64, round: fn(f64) -> f64) -> String {
    match log10.is_finite() {
        true => format!("10^{:.1}", round(10.0 * log10) / 10.0 + 0.0),
        false => "0".to_owned(),
    }
}

/// The count as it is, or an estimate in scientific notation.
pub(super) fn text(estimate: &Estimate) -> String {
    if estimate.exact {
        return estimate.value.to_string();
    }
    let log10 = estimate.value.log10();
    let mut power = log10.floor();
    let mut leading = (1000.0 * 10f64.powf(log10 - power)).round() / 1000.0;
    if leading >= 10.0 {
        (leading, power) = (1.0, power + 1.0);
    }
    format!("{leading:.3}e{}", power as i64)
}

pub(super) fn fields<S: Serializer>(estimate: &Estimate, serializer: S) -> Result<S::Ok, S::Error> {
    let fields = serde_json::json!({
        "estimate": text(estimate),
        "log10": Some(estimate.value.log10()).filter(|log| log.is_finite()),
        "exact": estimate.exact,
        "low": estimate.low,
        "high": estimate.high,
        "at_least": estimate.at_least,
        "confidence": estimate.confidence,
        "rounds": estimate.rounds,
    });
    fields.serialize(serializer)
}
