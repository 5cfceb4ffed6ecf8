//! A quick first look for groups, in a circuit so large that pairing would take longer than its
//! compilation did.
//!
//! ANDs that were made one after the other come from nearby branches, and share much. In a block
//! of them, the conjuncts that occur in just the same ANDs form a group. That takes a bit for each
//! edge, and reads the circuit in order.

use indexmap::IndexSet;
use nnfc_ir::{Meter, Stop};
use rustc_hash::FxBuildHasher;

use super::lists::Lists;

/// The ANDs in a block, each of which is a bit of a mask.
const BLOCK: usize = u32::BITS as usize;

/// The same circuit, with a node for each group.
pub(super) fn grouped(lists: &Lists, meter: &Meter) -> Result<Lists, Stop> {
    let count = lists.nodes().end;
    let mut grouped = Lists::default();
    let mut groups = IndexSet::<Vec<u32>, FxBuildHasher>::default();
    // By conjunct: the ANDs of the block that have it, and what takes its place there.
    let (mut masks, mut places) = (vec![0u32; count as usize], vec![None; count as usize]);
    let (mut met, mut members, mut start) = (Vec::new(), Vec::new(), 0);
    let is_wide = |&node: &u32| lists.is_and(node) && lists.children(node).len() > 2;
    while start < count {
        let mut end = count;
        for (bit, node) in (start..count).filter(is_wide).enumerate() {
            if bit == BLOCK {
                end = node;
                break;
            }
            meter.spend(lists.children(node).len())?;
            for &conjunct in lists.children(node) {
                let mask = &mut masks[conjunct as usize];
                if *mask == 0 {
                    met.push(u64::from(conjunct));
                }
                *mask |= 1 << bit;
            }
        }
        // With its mask above it, a conjunct sorts next to the others of its group.
        met.retain_mut(|key| {
            let mask = std::mem::take(&mut masks[*key as usize]);
            places[*key as usize] = Some(*key as u32);
            *key |= u64::from(mask) << 32;
            mask.count_ones() > 1
        });
        met.sort_unstable();
        for class in met
            .chunk_by(|a, b| a >> 32 == b >> 32)
            .filter(|it| it.len() > 1)
        {
            members.clear();
            members.extend(class.iter().map(|&key| key as u32));
            let known = groups.get_index_of(&members);
            let group = known.unwrap_or_else(|| groups.insert_full(members.clone()).0);
            members.iter().for_each(|&it| places[it as usize] = None);
            places[members[0] as usize] = Some(count + group as u32);
        }
        met.clear();
        for node in start..end {
            let children = lists.children(node).iter();
            match is_wide(&node) {
                true => grouped.push(true, children.filter_map(|&it| places[it as usize])),
                false => grouped.push(lists.is_and(node), children.copied()),
            };
        }
        start = end;
    }
    for group in groups {
        grouped.push(true, group);
    }
    grouped.root = lists.root;
    Ok(grouped)
}
