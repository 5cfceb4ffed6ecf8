//! The `.nnfc` file: all that a circuit has, in a form that loads without parsing.
//!
//! The frame is the same in every version: magic, version, the body's length, the body, and a
//! CRC-32 of all before it. Numbers are little-endian. `docs/formats.md` lays out the body.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

use crate::{Properties, Role};

pub(super) const MAGIC: &[u8] = b"\x89NNFC\r\n\x1a";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = MAGIC.len() + 4 + 8;

/// A role is stored as its position here, and a property as the bit at its position.
const ROLES: [Role; 4] = [Role::Visible, Role::Hidden, Role::Defined, Role::Gone];
const PROPERTIES: [Properties; 6] = [
    Properties::CNF,
    Properties::DECOMPOSABLE,
    Properties::DETERMINISTIC,
    Properties::SMOOTH,
    Properties::LINKLESS,
    Properties::PARTIAL,
];

/// The low two bits of a node's first word. The rest is a literal or the number of children.
const LIT: usize = 0;
const AND: usize = 1;
const OR: usize = 2;
const OPEN: usize = 3;
