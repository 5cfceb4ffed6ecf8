//! A circuit as bare lists of children, which can be regrouped without filling the arena with
//! the steps in between.

/// The children of each node, by number. A child may have a higher number than its parent.
#[derive(Default)]
pub(super) struct Lists {
    /// Where the children of each node end.
    ends: Vec<u32>,
    children: Vec<u32>,
    is_and: Vec<bool>,
    pub root: u32,
}

impl Lists {
    /// Adds a node, and returns its number.
    pub fn push(&mut self, is_and: bool, children: impl IntoIterator<Item = u32>) -> u32 {
        self.children.extend(children);
        self.ends.push(self.children.len() as u32);
        self.is_and.push(is_and);
        self.ends.len() as u32 - 1
    }

    pub fn nodes(&self) -> std::ops::Range<u32> {
        0..self.ends.len() as u32
    }

    pub fn edges(&self) -> usize {
        self.children.len()
    }

    #[inline]
    pub fn is_and(&self, node: u32) -> bool {
        self.is_and[node as usize]
    }

    #[inline]
    pub fn children(&self, node: u32) -> &[u32] {
        let start = node.checked_sub(1).map_or(0, |it| self.ends[it as usize]);
        &self.children[start as usize..self.ends[node as usize] as usize]
    }

    /// What `node` stands for: an AND of one child is that child.
    #[inline]
    fn resolve(&self, mut node: u32) -> u32 {
        while let (true, &[only]) = (self.is_and(node), self.children(node)) {
            node = only;
        }
        node
    }

    /// The same circuit, with each AND that saves no edge dissolved in the ANDs above it. Nodes
    /// keep their numbers, and one that is gone has no children.
    pub fn flattened(&self) -> Self {
        const NEEDED: u8 = 3;
        let meant: Vec<u32> = self.nodes().map(|node| self.resolve(node)).collect();
        let root = meant[self.root as usize];
        let mut uses = vec![0; meant.len()];
        uses[root as usize] = NEEDED;
        for node in self.nodes().filter(|&node| meant[node as usize] == node) {
            let weight = if self.is_and(node) { 1 } else { NEEDED };
            for &child in self.children(node) {
                let count = &mut uses[meant[child as usize] as usize];
                *count = NEEDED.min(*count + weight);
            }
        }
        let is_idle = |node: u32| {
            let uses = uses[node as usize];
            self.is_and(node) && (uses == 1 || uses == 2 && self.children(node).len() == 2)
        };
        // Two uses of two children cost four edges either way, but not if a child dissolves too.
        let dissolves = |node: u32| {
            let mut below = self.children(node).iter().map(|&it| meant[it as usize]);
            is_idle(node) && (uses[node as usize] == 1 || !below.any(is_idle))
        };
        let dissolves: Vec<bool> = self.nodes().map(dissolves).collect();

        let mut flat = Self {
            root,
            ..Self::default()
        };
        flat.children.reserve(self.edges());
        let (mut stack, mut listed_by) = (Vec::new(), vec![u32::MAX; meant.len()]);
        for node in self.nodes() {
            if uses[node as usize] > 0 && !dissolves[node as usize] {
                stack.push(node);
            }
            while let Some(part) = stack.pop() {
                for child in self.children(part).iter().map(|&it| meant[it as usize]) {
                    if dissolves[child as usize] {
                        stack.push(child);
                    } else if std::mem::replace(&mut listed_by[child as usize], node) != node {
                        flat.children.push(child);
                    }
                }
            }
            flat.push(self.is_and(node), []);
        }
        flat
    }
}
