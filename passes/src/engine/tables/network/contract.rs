//! The one operation on tables: multiply some, and add the products up into others.
//!
//! The cells of all variables together are never stored. They are made a *block* at a time, in which
//! only the last few variables change, so that the inner loops are plain runs over arrays.

use nnfc_ir::{Meter, Stop};

use super::arithmetic::Cell;

/// The most cells of a block, unless its one variable has more values.
const BLOCK: usize = 1024;
/// Operands are multiplied beforehand while their product has at most this share of all cells.
const GROUP_SHARE: usize = 8;

#[derive(Clone)]
pub(super) struct Table<N> {
    /// Its variables, of which the last changes fastest among the cells.
    pub(super) scope: Vec<usize>,
    pub(super) cells: Vec<N>,
}

/// Where a table's cells for one block lie, counted from the first.
enum Layout {
    /// It has no variable of the block.
    Constant,
    Contiguous,
    Scattered(Vec<u32>),
}

/// A table as the blocks pass.
struct Cursor {
    layout: Layout,
    /// For each variable outside the block.
    strides: Vec<usize>,
    start: usize,
}

/// The variables' numbers of values, and the limits.
#[derive(Clone, Copy)]
pub(super) struct Space<'a> {
    pub(super) sizes: &'a [usize],
    pub(super) meter: &'a Meter,
}

impl Space<'_> {
    fn cells(self, scope: &[usize]) -> usize {
        scope.iter().map(|&variable| self.sizes[variable]).product()
    }

    pub(super) fn zeros<N: Cell>(self, scope: &[usize]) -> Table<N> {
        let (scope, cells) = (scope.to_vec(), vec![N::zero(); self.cells(scope)]);
        Table { scope, cells }
    }

    fn cursor(self, scope: &[usize], outer: &[usize], inner: &[usize]) -> Cursor {
        let stride = |variable: &usize| {
            let at = scope.iter().position(|it| it == variable);
            at.map_or(0, |at| self.cells(&scope[at + 1..]))
        };
        let layout = if !inner.iter().any(|it| scope.contains(it)) {
            Layout::Constant
        } else if scope.ends_with(inner) {
            Layout::Contiguous
        } else {
            let mut offsets = vec![0];
            for variable in inner.iter().rev() {
                let (length, stride) = (offsets.len(), stride(variable) as u32);
                (0..length * (self.sizes[*variable] - 1))
                    .for_each(|at| offsets.push(offsets[at] + stride));
            }
            Layout::Scattered(offsets)
        };
        Cursor {
            layout,
            strides: outer.iter().map(stride).collect(),
            start: 0,
        }
    }

    /// Adds the product of the `operands` to each of the `targets`, or with `maximises` keeps the
    /// greater. `scope` has all their variables.
    pub(super) fn contract<N: Cell>(
        self,
        scope: &[usize],
        operands: &[&Table<N>],
        targets: &mut [Table<N>],
        maximises: bool,
    ) -> Result<(), Stop> {
        let (products, mut alone) = self.grouped(scope, operands)?;
        alone.extend(&products);
        match maximises {
            true => self.sweep(scope, &alone, targets, |own, new| {
                if own.is_below(new) {
                    own.clone_from(new);
                }
            }),
            false => self.sweep(scope, &alone, targets, N::add),
        }
    }

    /// The products of the small ones among `operands`, which spare each cell of `scope` that many
    /// multiplications, and the other operands.
    #[expect(clippy::type_complexity, reason = "they are two lists of tables")]
    fn grouped<'t, N: Cell>(
        self,
        scope: &[usize],
        operands: &[&'t Table<N>],
    ) -> Result<(Vec<Table<N>>, Vec<&'t Table<N>>), Stop> {
        let (most, mut sorted) = (self.cells(scope) / GROUP_SHARE, operands.to_vec());
        if most < BLOCK / 2 || operands.len() < 2 {
            return Ok((Vec::new(), sorted));
        }
        sorted.sort_by_key(|table| std::cmp::Reverse(table.cells.len()));
        let mut groups: Vec<(Vec<usize>, Vec<&Table<N>>)> = Vec::new();
        for table in sorted {
            let union = |own: &[usize]| {
                Vec::from_iter(
                    scope
                        .iter()
                        .copied()
                        .filter(|it| own.contains(it) || table.scope.contains(it)),
                )
            };
            let unions = groups.iter().map(|group| union(&group.0)).enumerate();
            match unions
                .min_by_key(|it| self.cells(&it.1))
                .filter(|it| self.cells(&it.1) <= most)
            {
                Some((at, union)) => {
                    groups[at].0 = union;
                    groups[at].1.push(table);
                }
                None => groups.push((union(&[]), vec![table])),
            }
        }
        let (mut products, mut alone) = (Vec::new(), Vec::new());
        for (scope, members) in groups {
            if let [only] = members[..] {
                alone.push(only);
                continue;
            }
            // The cells shrink by a factor each time, so this goes no deeper than their logarithm.
            let mut product = [self.zeros(&scope)];
            self.contract(&scope, &members, &mut product, false)?;
            products.extend(product);
        }
        Ok((products, alone))
    }

    fn sweep<N: Cell>(
        self,
        scope: &[usize],
        operands: &[&Table<N>],
        targets: &mut [Table<N>],
        add: impl Fn(&mut N, &N),
    ) -> Result<(), Stop> {
        let fits = |&at: &usize| at + 1 >= scope.len() || self.cells(&scope[at..]) <= BLOCK;
        let (outer, inner) = scope.split_at((0..).find(fits).unwrap_or(0));
        // The first variable is the one that is summed out. A target stays at hand if it changes next.
        let mut outer = outer.to_vec();
        outer.rotate_left(usize::from(inner.len() < scope.len()));
        let scopes = operands
            .iter()
            .map(|it| &it.scope)
            .chain(targets.iter().map(|it| &it.scope));
        let mut cursors = Vec::from_iter(scopes.map(|own| self.cursor(own, &outer, inner)));
        let (mut block, mut values) = (vec![N::zero(); self.cells(inner)], vec![0; outer.len()]);
        loop {
            self.meter.spend(1 + block.len() * cursors.len() / 32)?;
            if multiply(&mut block, operands, &cursors) {
                for (target, cursor) in targets.iter_mut().zip(&cursors[operands.len()..]) {
                    collect(
                        &block,
                        &mut target.cells[cursor.start..],
                        &cursor.layout,
                        &add,
                    );
                }
            }
            let Some(axis) = (0..outer.len()).rfind(|&at| values[at] + 1 < self.sizes[outer[at]])
            else {
                return Ok(());
            };
            for cursor in &mut cursors {
                let later = cursor.strides.iter().zip(&values).skip(axis + 1);
                cursor.start += cursor.strides[axis];
                cursor.start -= later.map(|(stride, value)| stride * value).sum::<usize>();
            }
            values[axis] += 1;
            values[axis + 1..].fill(0);
        }
    }
}

/// Makes `block` the product of the `operands`, unless that is plainly zero.
#[inline]
fn multiply<N: Cell>(block: &mut [N], operands: &[&Table<N>], cursors: &[Cursor]) -> bool {
    let each = operands
        .iter()
        .zip(cursors)
        .map(|(table, it)| (&table.cells[it.start..], &it.layout));
    let mut constant = N::one();
    (each.clone().filter(|it| matches!(it.1, Layout::Constant)))
        .for_each(|it| constant.mul(&it.0[0]));
    if constant == N::zero() {
        return false;
    }
    block.fill(constant);
    for (cells, layout) in each {
        match layout {
            Layout::Constant => {}
            Layout::Contiguous => block
                .iter_mut()
                .zip(cells)
                .for_each(|(own, cell)| own.mul(cell)),
            Layout::Scattered(offsets) => {
                (block.iter_mut().zip(offsets)).for_each(|(own, &at)| own.mul(&cells[at as usize]));
            }
        }
    }
    true
}

#[inline]
fn collect<N: Cell>(block: &[N], cells: &mut [N], layout: &Layout, add: impl Fn(&mut N, &N)) {
    match layout {
        Layout::Constant => {
            // Several sums at once do not wait for each other.
            let mut lanes = [(); 4].map(|()| N::zero());
            let (chunks, rest) = block.as_chunks::<4>();
            for chunk in chunks {
                lanes
                    .iter_mut()
                    .zip(chunk)
                    .for_each(|(lane, own)| add(lane, own));
            }
            lanes
                .iter()
                .chain(rest)
                .for_each(|part| add(&mut cells[0], part));
        }
        Layout::Contiguous => cells
            .iter_mut()
            .zip(block)
            .for_each(|(cell, own)| add(cell, own)),
        Layout::Scattered(offsets) => {
            (offsets.iter().zip(block)).for_each(|(&at, own)| add(&mut cells[at as usize], own));
        }
    }
}
