//! The `.nnfc` file: all that a circuit has, in a form that loads without parsing.
//!
//! The frame is the same in every version: magic, version, the body's length, the body, and a
//! CRC-32 of all before it. Numbers are little-endian. `docs/layout.md` lays out the body.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

use crate::format::shared::DIGIT_LIMIT;
use crate::{Result, Role, bail};

pub(super) const MAGIC: &[u8] = b"\x89NNFC\r\n\x1a";
/// Version 2 adds the multiplier, and version 3 parameters. A circuit is written in the first version
/// that holds it, which the most releases read.
const VERSION: u32 = 3;
const HEADER_BYTES: usize = MAGIC.len() + 4 + 8;

/// A role is stored as its position here.
const ROLES: [Role; 4] = [Role::Visible, Role::Hidden, Role::Defined, Role::Gone];
/// A parameter is visible, and has this in the place of its role.
const PARAMETER: u8 = 4;

/// The low two bits of a node's first word. The rest is a literal or the number of children.
const LIT: usize = 0;
const AND: usize = 1;
const OR: usize = 2;
const OPEN: usize = 3;

/// An empty checkpoint of this topic says that the words of a name are names too.
const ALIASES: &str = "aliases";

/// A program may set weights that are longer than a text can hold. Reducing a fraction takes
/// quadratic time, so all such numbers of a file have this many digits between them.
const LONG_DIGITS: usize = 1_000_000;

/// Counts the digits of long numbers.
#[derive(Default)]
struct Digits(usize);

impl Digits {
    fn admit<'a>(&mut self, number: &'a [u8]) -> Result<&'a [u8]> {
        // A byte holds a little over 2.4 digits, and the sign may take one more.
        let digits = number.len().saturating_sub(1) * 12 / 5;
        self.0 += if digits > DIGIT_LIMIT { digits } else { 0 };
        if self.0 > LONG_DIGITS {
            bail!("its longest weights are past the limit of {LONG_DIGITS} digits");
        }
        Ok(number)
    }
}
