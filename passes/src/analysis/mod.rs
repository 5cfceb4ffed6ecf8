//! Questions that take many calls of a solver: about faults, about the rules of a product line, and
//! for test suites.

pub mod cover;
pub mod diagnosis;
pub mod reasons;
