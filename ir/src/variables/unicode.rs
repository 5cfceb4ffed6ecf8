//! Names are compared in Unicode's normal form C, so an accent may be composed or combining.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// `text` in normal form C.
#[inline]
pub(crate) fn nfc(text: &str) -> Cow<'_, str> {
    match text.is_ascii() || is_nfc(text) {
        true => text.into(),
        false => text.nfc().collect(),
    }
}

/// Whether `c` in a name may not come back from a line of text: decoding takes some for line ends.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

/// The names that a stored circuit has in several spellings, each for a variable or a value of
/// its own, as version 0.1 allowed. Merging them would change its models, so they stay as spelled.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub(crate) struct Twins(pub(super) FxHashSet<String>);

impl Twins {
    /// Adds the names that `names`, which have to stay distinct, spell in more than one way.
    pub fn add<'a>(&mut self, names: impl IntoIterator<Item = &'a str, IntoIter: Clone>) {
        let names = names.into_iter();
        if names.clone().all(|name| nfc(name) == name) {
            return;
        }
        let mut spellings = FxHashMap::default();
        for name in names {
            if *spellings.entry(nfc(name)).or_insert(name) != name {
                self.0.insert(nfc(name).into_owned());
            }
        }
    }

    /// The form in which `name` is kept and compared.
    #[inline]
    pub fn key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        let normal = nfc(name);
        match self.0.contains(&*normal) {
            true => name.into(),
            false => normal,
        }
    }
}
