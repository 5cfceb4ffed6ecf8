//! The current formula of a script and those that it has saved, or what is known of them.

use indexmap::IndexMap;
use nnfc_ir::{Result, names};

#[derive(Clone)]
pub(super) struct Shelf<T> {
    pub current: Option<T>,
    saved: IndexMap<String, Option<T>>,
}

impl<T: Clone> Shelf<T> {
    pub fn new() -> Self {
        Self {
            current: None,
            saved: IndexMap::new(),
        }
    }

    pub fn save(&mut self, name: &str) {
        self.saved.insert(name.to_owned(), self.current.clone());
    }

    pub fn load(&mut self, name: &str) -> Result<()> {
        let unknown = || names::unknown("saved circuit", name, self.saved.keys());
        self.current = self.saved.get(name).ok_or_else(unknown)?.clone();
        Ok(())
    }

    pub fn map<'a, U>(&'a self, map: impl Fn(&'a T) -> U) -> Shelf<U> {
        let saved = self.saved.iter();
        let saved = saved.map(|(name, item)| (name.clone(), item.as_ref().map(&map)));
        Shelf {
            saved: saved.collect(),
            current: self.current.as_ref().map(&map),
        }
    }
}
