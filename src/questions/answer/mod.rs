//! Typed answers. Each shows as the text that the command prints, and serialises as its JSON. A
//! list can be too long to hold, so its rows go to a receiver one by one as they are found.

mod estimate;
mod kinds;
mod lines;
mod parts;
mod proofs;
mod receiver;
mod risk;
mod table;
mod text;
mod transcript;

pub(crate) use estimate::power_of_ten;
pub use kinds::{Answer, Reply, Row};
pub use lines::{Analysis, Change, Difference, Explanation, Rule};
pub(crate) use parts::View;
pub use parts::{Assignment, Finding, Literal, Named, Variable};
pub use receiver::Style;
#[cfg(feature = "cli")]
pub(crate) use receiver::with_line;
pub(crate) use receiver::{Printer, Receiver};
pub use risk::{CutSet, Measures, Order};
pub(crate) use table::headings;
pub(crate) use transcript::Transcript;
