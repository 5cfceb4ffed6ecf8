//! Work that is left for later or for others: the checkpoint of a stopped search, and jobs.

pub(super) mod checkpoint;
pub(super) mod jobs;
