//! Orders the slots of each row so that few arrows cross. A tree keeps the order of its arrows.

use super::rows::{Rows, Slot};

/// About how many slots all sweeps together may visit.
const EFFORT: usize = 100_000;
const MAX_SWEEPS: usize = 24;

/// The rows in each order that was tried, with the number of crossings, the fewest first.
pub(super) fn candidates(Rows { slots, count, .. }: &Rows) -> Vec<(usize, Vec<Vec<usize>>)> {
    let mut rows = vec![Vec::new(); *count];
    let mut places = vec![usize::MAX; slots.len()];
    let sources = (0..slots.len()).filter(|&at| slots[at].above.is_empty());
    let mut stack: Vec<usize> = sources.rev().collect();
    while let Some(at) = stack.pop() {
        if places[at] == usize::MAX {
            places[at] = rows[slots[at].row].len();
            rows[slots[at].row].push(at);
            stack.extend(slots[at].below.iter().rev());
        }
    }
    let mut order = RowOrder { slots, places };
    let mut found = vec![(order.crossings(&rows), rows.clone())];
    if found[0].0 == 0 {
        return found;
    }
    for sweep in 0..(EFFORT / slots.len()).min(MAX_SWEEPS) {
        if sweep % 2 == 0 {
            (rows.iter_mut()).for_each(|row| order.follow(row, |slot| &slot.above));
        } else {
            (rows.iter_mut().rev()).for_each(|row| order.follow(row, |slot| &slot.below));
        }
        found.push((order.crossings(&rows), rows.clone()));
        for _ in 0..4 {
            // Swaps that gain nothing can open the way to some that do.
            (rows.iter_mut()).for_each(|row| order.swap_neighbours(row, sweep % 4 >= 2));
        }
        found.push((order.crossings(&rows), rows.clone()));
    }
    found.sort_unstable();
    found.dedup();
    found
}

struct RowOrder<'a> {
    slots: &'a [Slot],
    /// By slot: its position in its row.
    places: Vec<usize>,
}

impl RowOrder<'_> {
    /// Sorts `row` by the mean place of the neighbours on one `side`. A slot that has none goes
    /// with the one before it.
    fn follow(&mut self, row: &mut [usize], side: impl Fn(&Slot) -> &Vec<usize>) {
        let mut mean = 0.0;
        let key = |&at: &usize| {
            let others = side(&self.slots[at]);
            if !others.is_empty() {
                let sum: usize = others.iter().map(|&other| self.places[other]).sum();
                mean = sum as f64 / others.len() as f64;
            }
            (mean, at)
        };
        let mut keyed: Vec<(f64, usize)> = row.iter().map(key).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (place, (_, at)) in keyed.into_iter().enumerate() {
            (row[place], self.places[at]) = (at, place);
        }
    }

    fn swap_neighbours(&mut self, row: &mut [usize], on_ties: bool) {
        for place in 1..row.len() {
            let (left, right) = (row[place - 1], row[place]);
            let (now, swapped) = (self.between(left, right), self.between(right, left));
            if swapped < now || on_ties && swapped == now && now > 0 {
                row.swap(place - 1, place);
                self.places.swap(left, right);
            }
        }
    }

    /// How often the arrows of `left` cross those of `right`, if they stand in this order.
    fn between(&self, left: usize, right: usize) -> usize {
        let crossed = |lefts: &[usize], rights: &[usize]| {
            let before = |&a: &usize| {
                let rights = rights.iter();
                rights.filter(|&&b| self.places[b] < self.places[a]).count()
            };
            lefts.iter().map(before).sum::<usize>()
        };
        let (left, right) = (&self.slots[left], &self.slots[right]);
        crossed(&left.above, &right.above) + crossed(&left.below, &right.below)
    }

    fn crossings(&self, rows: &[Vec<usize>]) -> usize {
        let mut count = 0;
        for row in rows {
            // The places, in order, at which the arrows of the slots so far end.
            let mut ends: Vec<usize> = Vec::new();
            for &at in row {
                let own = self.slots[at].below.iter().map(|&end| self.places[end]);
                for place in own.clone() {
                    count += ends.len() - ends.partition_point(|&end| end <= place);
                }
                for place in own {
                    ends.insert(ends.partition_point(|&end| end <= place), place);
                }
            }
        }
        count
    }
}
