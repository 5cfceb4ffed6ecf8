//! A formula as a row of bits, on which the unit rule takes a few vector operations.
//!
//! Each clause is a *field* within one word: a *slot* for each literal that is not false, and above
//! them a *guard* that is set while the clause is open. Making a literal true, with all that it
//! implies by itself, is an AND with one mask. A subtraction then tests all fields of a word at once
//! for having no slot left, or only one. Binary clauses need no field, since the masks cover them.

use multiversion::multiversion;
use nnfc_ir::Lit;

use super::choices::Choices;
use crate::engine::output::Id;
use crate::engine::prepare::Formula;
use crate::engine::tables::cells::ones;

/// The words that are worked on at once.
const LANES: usize = 4;

pub(super) type Lanes = [u64; LANES];

/// What is known of one bit: for a slot its literal, and for a guard its field's slots.
#[derive(Clone, Copy)]
struct Bit {
    lit: Lit,
    /// The conjuncts that say that the literal is false, and that it is true.
    says: [Id; 2],
    slots: u64,
}

pub(super) struct ClauseBits {
    /// The state in which no variable has a value.
    pub(super) start: Vec<Lanes>,
    /// By literal, a state's worth of blocks: what is left when it is true.
    masks: Vec<Lanes>,
    /// The guards, and the lowest slots, of all fields.
    guards: Vec<Lanes>,
    lows: Vec<Lanes>,
    /// By word: the guards of the fields with no hidden variable, and the fields of the owners whose
    /// literals are told to the output.
    visible: Vec<u64>,
    told: Vec<u64>,
    bits: Vec<Bit>,
    /// By field: its lowest slot and its guard.
    fields: Vec<[usize; 2]>,
}

/// A branch to take.
pub(super) struct Pick {
    pub(super) lit: Lit,
    /// How many literals its clause has left.
    pub(super) among: u32,
    /// Whether only hidden variables are open, so that one model is enough.
    pub(super) is_hidden: bool,
}

/// The position of each bit of `word`, which is the word `at` of a state.
fn positions(at: usize, word: u64) -> impl Iterator<Item = usize> {
    ones(word).map(move |bit| 64 * at + bit)
}

impl ClauseBits {
    /// The first fields are those of the owners. None if a clause is too long for a word.
    pub(super) fn new(formula: &Formula, choices: &Choices) -> Option<Self> {
        let others = choices.others.iter().map(|&at| &formula.clauses[at]);
        let clauses = Vec::from_iter(choices.owners.iter().chain(others));
        let (mut fields, mut end) = (Vec::new(), 0usize);
        for clause in &clauses {
            (clause.len() < 64).then_some(())?;
            if end % 64 + clause.len() >= 64 {
                end = end.next_multiple_of(64);
            }
            fields.push([end, end + clause.len()]);
            end += clause.len() + 1;
        }
        let blocks = end.div_ceil(64 * LANES).max(1);
        let empty = vec![[0; LANES]; blocks];
        let bit = Bit {
            lit: Lit::from_index(0),
            says: [Id::TRUE; 2],
            slots: 0,
        };
        let mut row = Self {
            start: empty.clone(),
            masks: Vec::new(),
            guards: empty.clone(),
            lows: empty,
            visible: vec![0; blocks * LANES],
            told: Vec::new(),
            bits: vec![bit; end],
            fields,
        };
        // By literal: the bits that go when it is true.
        let mut gone = vec![Vec::new(); choices.implied.len()];
        for (clause, &[low, guard]) in clauses.into_iter().zip(&row.fields) {
            let (at, own) = (low / 64, 1 << (guard % 64));
            let slots = own - (1 << (low % 64));
            row.bits[guard].slots = slots;
            row.start.as_flattened_mut()[at] |= own | slots;
            row.guards.as_flattened_mut()[at] |= own;
            row.lows.as_flattened_mut()[at] |= 1 << (low % 64);
            let hides = clause.iter().any(|&lit| formula.is_hidden(lit));
            row.visible[at] |= if hides { 0 } else { own };
            for (slot, &lit) in (low..).zip(clause) {
                row.bits[slot].lit = lit;
                gone[lit.index()].push(guard);
                gone[(!lit).index()].push(slot);
            }
        }
        for implied in &choices.implied {
            let mut mask = vec![[if implied.is_some() { u64::MAX } else { 0 }; LANES]; blocks];
            for &bit in implied
                .iter()
                .flat_map(|all| all.ones())
                .flat_map(|lit| &gone[lit])
            {
                mask.as_flattened_mut()[bit / 64] &= !(1 << (bit % 64));
            }
            row.masks.extend(mask);
        }
        Some(row)
    }

    /// Sets what the literals of an owner's `field` say. Fields come in rising order.
    pub(super) fn tell(&mut self, field: usize, says: impl Iterator<Item = [Id; 2]>) {
        let [low, guard] = self.fields[field];
        self.told.resize(guard / 64 + 1, 0);
        self.told[guard / 64] |= 1 << (guard % 64) | self.bits[guard].slots;
        (self.bits[low..guard].iter_mut().zip(says)).for_each(|(bit, says)| bit.says = says);
    }

    pub(super) fn ids_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        self.bits.iter_mut().flat_map(|bit| &mut bit.says)
    }

    /// How many bits a state has. A field is known by the position of its guard.
    pub(super) fn len(&self) -> usize {
        self.bits.len()
    }

    /// The slots that are left of a field.
    #[inline(always)]
    fn left(&self, state: &[Lanes], guard: usize) -> u64 {
        state.as_flattened()[guard / 64] & self.bits[guard].slots
    }

    /// The first of them.
    #[inline(always)]
    fn first(&self, state: &[Lanes], guard: usize) -> Option<&Bit> {
        let slot = positions(guard / 64, self.left(state, guard)).next()?;
        Some(&self.bits[slot])
    }

    #[inline(always)]
    fn assign(&self, state: &mut [Lanes], lit: Lit) {
        let mask = &self.masks[lit.index() * state.len()..][..state.len()];
        for (block, mask) in state.iter_mut().zip(mask) {
            *block = std::array::from_fn(|lane| block[lane] & mask[lane]);
        }
    }

    /// The guards of the fields in a block that have no slot left, or are open and have one.
    #[inline(always)]
    fn urgent(&self, state: &[Lanes], at: usize) -> Lanes {
        let (block, guards, lows) = (&state[at], &self.guards[at], &self.lows[at]);
        std::array::from_fn(|lane| {
            // Taking one from a field clears its lowest slot, or its guard if it has none.
            let less = |word: u64| (word | guards[lane]).wrapping_sub(lows[lane]);
            let (word, any) = (block[lane], less(block[lane]));
            guards[lane] & (!any | word & !less(word & any))
        })
    }

    /// Appends the conjuncts that say which values were given between `before` and `after`.
    pub(super) fn assignment(&self, before: &[Lanes], after: &[Lanes], parts: &mut Vec<Id>) {
        for (at, &told) in self.told.iter().enumerate() {
            let gone = told & before.as_flattened()[at] & !after.as_flattened()[at];
            let says = positions(at, gone).map(|bit| match self.bits[bit] {
                Bit { slots: 0, says, .. } => says[0],
                _ => self.first(after, bit).map_or(Id::TRUE, |slot| slot.says[1]),
            });
            parts.extend(says.filter(|&id| id != Id::TRUE));
        }
    }
}

/// Makes `lit` true, applies the unit rule, and chooses a literal of the clause with the fewest, times
/// its weight. That is none if all clauses hold. A conflict gives the field that has run empty.
#[multiversion(targets("x86_64+avx2+bmi1+popcnt"))]
pub(super) fn advance(
    row: &ClauseBits,
    state: &mut [Lanes],
    lit: Option<Lit>,
    weights: &[f32],
    work: &mut u64,
) -> Result<Option<Pick>, usize> {
    lit.into_iter().for_each(|lit| row.assign(state, lit));
    let (mut at, mut calm) = (0, 0);
    while calm < state.len() {
        let urgent = row.urgent(state, at);
        *work += 1;
        if urgent.iter().fold(0, |all, word| all | word) == 0 {
            (at, calm) = (if at + 1 < state.len() { at + 1 } else { 0 }, calm + 1);
            continue;
        }
        let lanes = (0..LANES).fold(0, |all, lane| all | u32::from(urgent[lane] != 0) << lane);
        let lane = lanes.trailing_zeros() as usize % LANES;
        let guard = 64 * (LANES * at + lane) + urgent[lane].trailing_zeros() as usize;
        let unit = row.first(state, guard).ok_or(guard)?.lit;
        row.assign(state, unit);
        *work += 8 + state.len() as u64 / 2;
        calm = 0;
    }
    for is_hidden in [false, true] {
        let mut best = u64::MAX;
        for (at, &word) in state.as_flattened().iter().enumerate() {
            let allowed = match is_hidden {
                true => row.guards.as_flattened()[at],
                false => row.visible[at],
            };
            for guard in positions(at, word & allowed) {
                let among = (word & row.bits[guard].slots).count_ones();
                // The bits of a positive float rise with it.
                let score = (among as f32 * weights[guard]).to_bits();
                best = best.min(u64::from(score) << 32 | guard as u64);
                *work += 1;
            }
        }
        let guard = best as u32 as usize;
        if best < u64::MAX
            && let Some(&Bit { lit, .. }) = row.first(state, guard)
        {
            let among = row.left(state, guard).count_ones();
            return Ok(Some(Pick {
                lit,
                among,
                is_hidden,
            }));
        }
    }
    Ok(None)
}
