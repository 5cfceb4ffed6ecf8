//! What the formats have in common. A file is expanded and decoded into a [`Text`], which a reader
//! gets in a [`ReadContext`]; a writer gets a [`Sink`].

mod attributes;
mod compression;
mod context;
mod output;
mod rules;
mod scanner;
mod text;
mod weight;
mod xml;

pub use attributes::Attributes;
pub(super) use compression::expand;
pub(super) use context::ReadContext;
pub(super) use output::{Numbering, Sink};
pub use rules::{Feature, Rule, Rules};
pub(super) use rules::{RuleLog, Spot, one_line, spelled};
pub(super) use scanner::Scanner;
pub use text::Text;
pub(super) use text::{Word, check_length, excerpt, is_among, is_digits, is_markup};
pub use weight::parse_weight;
pub(super) use weight::{DIGIT_LIMIT, bit_length, show_weight};
pub(super) use xml::{Element, Tag, Xml};
