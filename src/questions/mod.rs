//! Questions about a formula, in three parts: what can be asked, what comes back, and the work that
//! leads from one to the other. A new question is a variant in each of the first two, and a
//! function in the third.

pub mod answer;
pub(crate) mod answering;
pub mod request;
