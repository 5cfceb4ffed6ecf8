//! Questions that models answer: whether there is one, all of them, random ones and the best.

mod best;
mod cost;
mod decide;
mod enumerate;
mod marginal;
mod ranking;
mod sample;
mod shortest;
mod walk;

pub use best::Best;
