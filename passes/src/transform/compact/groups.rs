//! Finds the conjuncts that many ANDs have in common.
//!
//! The model is Paar's greedy rule: give the most frequent pair a node of its own, and repeat.
//! Counting all pairs would be quadratic in the width of an AND. Instead the ANDs start empty and
//! get their conjuncts back one by one, the most frequent first, and each looks for a partner among
//! those that came just before it. A pair is a conjunct like any other, so groups grow, and
//! flattening then dissolves the pairs that were only steps on the way.

use std::ops::Range;

use nnfc_ir::{Meter, Stop};

use super::lists::Lists;

/// How many of an AND's latest conjuncts can be the partner of the next. Looking at all of them
/// saves less than one edge in a hundred more.
const WINDOW: u32 = 32;

/// A pair is made if it is at least this frequent, while the best may have `bound` uses. A rarer
/// one waits, lest it take a conjunct from a better one.
fn worthwhile(bound: usize) -> u32 {
    (bound - bound / 4).max(2) as u32
}

/// The cells of one AND: first the conjuncts that no other AND has, then those that may pair.
#[derive(Clone, Copy)]
struct AndRow {
    shared: u32,
    end: u32,
}

impl AndRow {
    fn window(self) -> Range<usize> {
        self.shared.max(self.end.saturating_sub(WINDOW)) as usize..self.end as usize
    }
}

/// A conjunct that is to look for partners.
struct Candidacy {
    conjunct: u32,
    /// Its ANDs, in `Grouping::users`.
    users: Range<u32>,
    /// Whether it has had a turn, and so is in their cells unless another has taken it since.
    again: bool,
}

/// What one turn knows about a possible partner.
#[derive(Clone, Copy, Default)]
struct Partner {
    /// In how many of the ANDs it is.
    meetings: u32,
    /// In how many of them no other is met more often.
    votes: u32,
    /// Where the next AND of the pair goes in `Grouping::users`, once the pair is made.
    next: Option<u32>,
}

struct Grouping {
    rows: Vec<AndRow>,
    cells: Vec<u32>,
    users: Vec<u32>,
    /// The turns, by a bound on the uses of their best pair.
    agenda: Vec<Vec<Candidacy>>,
    pairs: Vec<[u32; 2]>,
    /// By conjunct, and the default but for those that are `met`.
    partners: Vec<Partner>,
    met: Vec<u32>,
    /// The ANDs of this turn, each with the cell of the partner that it votes for.
    ballots: Vec<(u32, Option<u32>)>,
}

/// The same circuit, with a node for each pair that was found.
pub(super) fn paired(lists: &Lists, meter: &Meter) -> Result<Lists, Stop> {
    let mut grouping = Grouping::new(lists);
    for bound in (2..grouping.agenda.len()).rev() {
        while let Some(turn) = grouping.agenda[bound].pop() {
            meter.spend(turn.users.len())?;
            grouping.vote(&turn);
            grouping.pair(&turn, bound);
        }
        grouping.agenda.pop();
    }
    let (mut paired, mut start) = (Lists::default(), 0);
    for (node, row) in lists.nodes().zip(&grouping.rows) {
        let mut children = lists.children(node);
        if lists.is_and(node) {
            let width = children.len();
            children = &grouping.cells[start..row.end as usize];
            start += width;
        }
        paired.push(lists.is_and(node), children.iter().copied());
    }
    for pair in grouping.pairs {
        paired.push(true, pair);
    }
    paired.root = lists.root;
    Ok(paired)
}

impl Grouping {
    fn new(lists: &Lists) -> Self {
        let conjuncts = |node| match lists.is_and(node) {
            true => lists.children(node),
            false => &[],
        };
        let mut uses = vec![0u32; lists.nodes().len()];
        for &conjunct in lists.nodes().flat_map(conjuncts) {
            uses[conjunct as usize] += 1;
        }
        let mut agenda = Vec::new();
        agenda.resize_with(uses.iter().max().map_or(0, |&it| it as usize + 1), Vec::new);
        // By conjunct, where its next AND goes in `users`; none if it has only one.
        let (mut places, mut total) = (vec![None; uses.len()], 0);
        for (conjunct, count) in lists.nodes().zip(uses).filter(|it| it.1 > 1) {
            places[conjunct as usize] = Some(total);
            agenda[count as usize].push(Candidacy {
                conjunct,
                users: total..total + count,
                again: false,
            });
            total += count;
        }
        let (mut rows, mut cells) = (Vec::new(), Vec::with_capacity(lists.edges()));
        let mut users = vec![0; total as usize];
        for node in lists.nodes() {
            let start = cells.len();
            for &conjunct in conjuncts(node) {
                match &mut places[conjunct as usize] {
                    Some(place) => users[std::mem::replace(place, *place + 1) as usize] = node,
                    None => cells.push(conjunct),
                }
            }
            let end = cells.len() as u32;
            rows.push(AndRow { shared: end, end });
            cells.resize(start + conjuncts(node).len(), 0);
        }
        Self {
            partners: vec![Partner::default(); rows.len()],
            rows,
            cells,
            users,
            agenda,
            pairs: Vec::new(),
            met: Vec::new(),
            ballots: Vec::new(),
        }
    }

    /// Lets each AND of the turn vote for the partner that most of them have.
    fn vote(&mut self, turn: &Candidacy) {
        for &user in &self.users[turn.users.start as usize..turn.users.end as usize] {
            let row = &mut self.rows[user as usize];
            let mut window = &mut self.cells[row.window()];
            if turn.again {
                let Some(at) = window.iter().rposition(|&it| it == turn.conjunct) else {
                    continue;
                };
                window.copy_within(at + 1.., at);
                row.end -= 1;
                window = &mut self.cells[row.window()];
            }
            for &other in &*window {
                let meetings = &mut self.partners[other as usize].meetings;
                if *meetings == 0 {
                    self.met.push(other);
                }
                *meetings += 1;
            }
            self.ballots.push((user, None));
        }
        for (user, choice) in &mut self.ballots {
            let window = self.rows[*user as usize].window();
            // Ties go the same way in every AND, so that its votes are not split.
            let rank = |&other: &u32| {
                u64::from(self.partners[other as usize].meetings) << 32 | u64::from(other)
            };
            let cells = &self.cells[window.clone()];
            let best = cells.iter().map(rank).max().unwrap_or(0);
            if best >> 32 > 1 {
                let at = cells.iter().position(|&other| other == best as u32);
                *choice = at.map(|at| (window.start + at) as u32);
                self.partners[best as u32 as usize].votes += 1;
            }
        }
    }

    /// Makes the pairs that have enough votes, and puts the conjunct into the other ANDs. The new
    /// turns share this one's part of `users`: the pairs from the front, the rest from the back.
    fn pair(&mut self, turn: &Candidacy, bound: usize) {
        let (least, mut free) = (worthwhile(bound), turn.users.clone());
        let (node_count, mut runner_up) = (self.rows.len(), 0);
        for (user, choice) in self.ballots.drain(..) {
            let row = &mut self.rows[user as usize];
            if let Some(at) = choice.map(|at| at as usize) {
                let other = self.cells[at];
                let partner = &mut self.partners[other as usize];
                if partner.votes >= least {
                    let next = partner.next.get_or_insert_with(|| {
                        let users = free.start..free.start + partner.votes;
                        self.agenda[users.len().min(bound)].push(Candidacy {
                            conjunct: (self.pairs.len() + node_count) as u32,
                            users: users.clone(),
                            again: false,
                        });
                        self.pairs.push([other, turn.conjunct]);
                        free.start = users.end;
                        users.start
                    });
                    self.users[std::mem::replace(next, *next + 1) as usize] = user;
                    self.cells.copy_within(at + 1..row.end as usize, at);
                    row.end -= 1;
                    continue;
                }
                runner_up = runner_up.max(partner.meetings);
                free.end -= 1;
                self.users[free.end as usize] = user;
            }
            self.cells[row.end as usize] = turn.conjunct;
            row.end += 1;
        }
        let users = free.end..turn.users.end;
        let bound = users.len().min(runner_up.min(least - 1) as usize);
        if bound > 1 {
            self.agenda[bound].push(Candidacy {
                users,
                again: true,
                ..*turn
            });
        }
        for other in self.met.drain(..) {
            self.partners[other as usize] = Partner::default();
        }
        (self.partners).resize(node_count + self.pairs.len(), Partner::default());
    }
}
