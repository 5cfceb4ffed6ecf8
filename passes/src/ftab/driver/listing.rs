//! Gives a [listing](crate::listing) its turns. Unlike a trial it goes on where it was, and its
//! progress tells when it will end.

use nnfc_ir::{Dag, NodeId, Stop};

use super::Driver;
use crate::Context;
use crate::listing::{Listing, Opener};
use crate::tableau::Search;

impl Driver {
    /// A circuit that is worth what the formula of `search` is, if the listing comes to its end.
    pub(super) fn try_listing(
        &mut self,
        dag: &mut Dag,
        search: &Search,
        effort: u64,
        context: &mut Context,
    ) -> Result<Option<NodeId>, Stop> {
        let tuning = self.options.tuning;
        let Some((books, first)) = self.books.clone().filter(|_| !search.order.guides(tuning))
        else {
            return Ok(None);
        };
        let open = |dag: &Dag| books.open(dag, first);
        let begin = || Listing::new(dag, &search.formula, &search.emitter, &open, tuning);
        let Some(mut listing) = self.listing.take().unwrap_or_else(begin) else {
            self.listing = Some(None);
            return Ok(None);
        };
        let end = self.list(dag, &mut listing, effort, &open, context);
        self.listing = Some(Some(listing));
        end
    }

    /// Runs `listing` for its share of the `effort`, and on while its end is in reach.
    fn list(
        &self,
        dag: &mut Dag,
        listing: &mut Listing,
        effort: u64,
        open: Opener,
        context: &mut Context,
    ) -> Result<Option<NodeId>, Stop> {
        let tuning = self.options.tuning;
        let (mut start, mut passed) = (listing.ticks, listing.progress());
        let mut end = start + effort / tuning.listing_share;
        loop {
            if listing.ticks > end {
                // Only the last stretch counts, as a large branch that closes at once says nothing.
                let pace = (listing.progress() - passed) / (listing.ticks - start) as f64;
                let left = effort as f64 * tuning.listing_reach - listing.ticks as f64;
                if pace * left < 1.0 - listing.progress() {
                    return Ok(None);
                }
                (start, passed, end) = (listing.ticks, listing.progress(), 2 * listing.ticks);
            }
            context.limits.check()?;
            let before = listing.branches;
            let root = listing.run(dag, tuning.slice, self.threads(context), open);
            context.count("branches", listing.branches - before);
            if root.is_some() {
                context.count("listings", 1);
                return Ok(root);
            }
            let counters = [("branches", listing.branches)];
            self.show("ftab", Some(listing.progress()), &counters, context);
        }
    }
}
