//! The literals that hold in every model, by the chunking of Janota, Lynce and Marques-Silva (2015).

use nnfc_ir::{Lit, Stop};

use super::Solver;

impl Solver {
    /// Those of `candidates`, which hold in one model of `assumed`, that hold in all; sorted. It
    /// tries to flip them, more at a time while that works and fewer when it does not, and shows
    /// each model on the way to `on_model`.
    pub(crate) fn backbone(
        &mut self,
        assumed: &[Lit],
        mut candidates: Vec<Lit>,
        mut on_model: impl FnMut(&Self),
    ) -> Result<Vec<Lit>, Stop> {
        let (mut backbone, mut batch) = (Vec::new(), 1);
        while !candidates.is_empty() {
            let start = candidates.len().saturating_sub(batch);
            let flips = candidates[start..].iter().map(|&lit| !lit);
            if self.solve(&Vec::from_iter(assumed.iter().copied().chain(flips)))? {
                on_model(self);
                candidates.retain(|&lit| self.value(lit));
                batch *= 2;
                continue;
            }
            let blamed = (start..candidates.len()).filter(|&at| self.failed(!candidates[at]));
            match blamed.collect::<Vec<_>>()[..] {
                [only] => backbone.push(candidates.remove(only)),
                _ if batch == 1 => backbone.extend(candidates.pop()),
                _ => {}
            }
            batch = batch.div_ceil(2);
        }
        backbone.sort_unstable();
        Ok(backbone)
    }
}
