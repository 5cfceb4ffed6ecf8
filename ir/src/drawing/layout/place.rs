//! Moves the slots along their rows, in their order, until the arrows are short and straight.

use super::rows::Slot;

/// The space between two boxes, and that beside a passing arrow.
const BOX_GAP: f64 = 18.0;
const ARROW_GAP: f64 = 12.0;
/// About how many slots all sweeps together may visit.
const EFFORT: usize = 600_000;
const MAX_SWEEPS: usize = 200;

/// The axis of each slot. The leftmost slot begins at 0.
pub(super) fn across(slots: &[Slot], rows: &[Vec<usize>]) -> Vec<f64> {
    let mut xs = vec![0.0; slots.len()];
    // Arrows are springs, and those between two passing slots are the stiffest.
    let springs = |at: usize, xs: &[f64]| {
        let (mut sum, mut weight) = (0.01 * xs[at], 0.01);
        for &other in slots[at].above.iter().chain(&slots[at].below) {
            let passing = [at, other].map(|end| usize::from(slots[end].boxes.is_empty()));
            let stiffness = [1.0, 2.0, 6.0][passing[0] + passing[1]];
            (sum, weight) = (sum + stiffness * xs[other], weight + stiffness);
        }
        (sum / weight, weight)
    };
    for _ in 0..(EFFORT / slots.len().max(1)).clamp(1, MAX_SWEEPS) / 2 + 1 {
        for row in rows.iter().chain(rows.iter().rev()) {
            settle(slots, row, &mut xs, springs);
        }
    }
    // At last each slot goes over the middle of what hangs from it, and passing arrows insist.
    let centred = |at: usize, xs: &[f64]| {
        let below = slots[at].below.iter().map(|&other| xs[other]);
        let ends = [f64::min, f64::max].map(|pick| below.clone().reduce(pick));
        match ends {
            [Some(x), _] if slots[at].boxes.is_empty() => (x, 1000.0),
            [Some(left), Some(right)] => ((left + right) / 2.0, 1.0),
            _ => (xs[at], 0.5),
        }
    };
    for row in rows.iter().rev() {
        settle(slots, row, &mut xs, centred);
    }
    let lefts = xs.iter().zip(slots).map(|(x, slot)| x - slot.left);
    let least = lefts.fold(f64::INFINITY, f64::min);
    xs.iter().map(|x| (x - least).round()).collect()
}

/// Puts the slots of `row` as near to where they want to be as their widths allow, in the sense
/// of least squares. `wish` gives a position and its weight. Slots that push each other move as
/// one block, as in isotonic regression.
fn settle(
    slots: &[Slot],
    row: &[usize],
    xs: &mut [f64],
    wish: impl Fn(usize, &[f64]) -> (f64, f64),
) {
    // Where each slot is if all are packed, and blocks as their first slot, shift and weight.
    let mut packed = vec![0.0; row.len()];
    let mut blocks: Vec<(usize, f64, f64)> = Vec::new();
    for (place, &at) in row.iter().enumerate() {
        if place > 0 {
            let (last, slot) = (&slots[row[place - 1]], &slots[at]);
            let passing = last.boxes.is_empty() || slot.boxes.is_empty();
            let gap = if passing { ARROW_GAP } else { BOX_GAP };
            packed[place] = packed[place - 1] + last.right + gap + slot.left;
        }
        let (x, mut weight) = wish(at, xs);
        let (mut first, mut shift) = (place, x - packed[place]);
        while let Some(last) = blocks.pop_if(|last| last.1 > shift) {
            shift = (shift * weight + last.1 * last.2) / (weight + last.2);
            (first, weight) = (last.0, weight + last.2);
        }
        blocks.push((first, shift, weight));
    }
    let mut end = row.len();
    for (first, shift, _) in blocks.into_iter().rev() {
        (first..end).for_each(|place| xs[row[place]] = packed[place] + shift);
        end = first;
    }
}
