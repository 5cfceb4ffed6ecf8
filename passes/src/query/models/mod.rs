//! Questions that models answer: whether there is one, all of them, random ones and the best.

mod best;
mod decide;
mod enumerate;
mod sample;
mod walk;

pub use best::Best;
