//! The lowering of weighted sums, against arithmetic.

use fastrand::Rng;
use nnfc_ir::constraint::{self, Bound, Term};
use nnfc_ir::{Dag, Node, NodeId, NodeMap, Var};
use nnfc_passes::query::Query;
use nnfc_passes::{Context, Size};

fn evaluate(dag: &Dag, root: NodeId, value: impl Fn(Var) -> bool) -> bool {
    let mut holds = NodeMap::new(root, false);
    for id in dag.reachable(root) {
        holds[id] = match dag.node(id) {
            Node::Const(constant) => constant,
            Node::Lit(lit) => value(lit.var()) == lit.is_positive(),
            Node::Or(children) => children.iter().any(|&child| holds[child]),
            _ => dag.children(id).iter().all(|&child| holds[child]),
        };
    }
    holds[root]
}

fn positives(dag: &mut Dag, count: usize) -> Vec<NodeId> {
    (0..count)
        .map(|index| dag.lit(Var::new(index).lit(true)))
        .collect()
}

fn within(sum: i128, bound: Bound) -> bool {
    match bound {
        Bound::AtMost(k) => sum <= k.into(),
        Bound::AtLeast(k) => sum >= k.into(),
        Bound::Exactly(k) => sum == k.into(),
        _ => unreachable!("no test makes another bound"),
    }
}

#[test]
fn sums_take_any_weights_and_repeated_or_constant_operands() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..2000 {
        let mut dag = Dag::new();
        let mut pool = positives(&mut dag, 5);
        let both = dag.and([pool[0], pool[1]]);
        pool.extend([
            NodeId::TRUE,
            NodeId::FALSE,
            both,
            dag.negate(both),
            dag.negate(pool[2]),
        ]);
        let number = |rng: &mut Rng| match rng.usize(..30) {
            0 => i64::MAX,
            1 => i64::MIN,
            2..12 => 1,
            _ => rng.i64(-4..=6),
        };
        let operand = |_| (number(&mut rng), pool[rng.usize(..pool.len())]);
        let operands: Vec<(i64, NodeId)> = (0..8).map(operand).collect();
        let operands = &operands[..rng.usize(..=8)];
        let terms: Vec<Term> = operands
            .iter()
            .map(|&(w, f)| Term::new(&mut dag, w, f))
            .collect();
        let bound =
            [Bound::AtMost, Bound::AtLeast, Bound::Exactly][rng.usize(..3)](number(&mut rng));
        let holds = rng.bool();
        let root = constraint::sum(&mut dag, &terms, bound, holds);
        for row in 0..32 {
            let value = |var: Var| row >> var.index() & 1 == 1;
            let taken = operands.iter().filter(|term| evaluate(&dag, term.1, value));
            let sum = taken.map(|term| i128::from(term.0)).sum();
            let expected = within(sum, bound) == holds;
            assert_eq!(
                evaluate(&dag, root, value),
                expected,
                "{operands:?} {bound:?}"
            );
        }
    }
}

/// With more than a dozen terms, all but the narrowest sums are adders.
#[test]
fn long_sums_are_right_on_both_sides_of_their_bound() {
    let mut rng = Rng::with_seed(11);
    for _ in 0..400 {
        let (count, unit) = (rng.usize(13..40), rng.i64(1..=3));
        let heaviest = [1, 3, 50][rng.usize(..3)];
        let weights: Vec<i64> = (0..count).map(|_| unit * rng.i64(1..=heaviest)).collect();
        let mut dag = Dag::new();
        let operands = weights.iter().zip(positives(&mut dag, count));
        let terms: Vec<Term> = operands
            .map(|(&w, lit)| Term::new(&mut dag, w, lit))
            .collect();
        let sum =
            |row: u64| -> i64 { (0..count).map(|i| weights[i] * (row >> i & 1) as i64).sum() };
        let [a, b] = [rng.u64(..), rng.u64(..)];
        let target = [a, a & b, a | b][rng.usize(..3)];
        let bound = [Bound::AtMost, Bound::AtLeast, Bound::Exactly][rng.usize(..3)];
        let (bound, holds) = (bound(sum(target) + rng.i64(-1..=1)), rng.bool());
        let root = constraint::sum(&mut dag, &terms, bound, holds);
        let near = (0..8).map(|at| target ^ 1 << at);
        for row in near.chain([target, 0, u64::MAX, a, b, a & b, a | b]) {
            let found = evaluate(&dag, root, |var| row >> var.index() & 1 == 1);
            assert_eq!(
                found,
                within(sum(row).into(), bound) == holds,
                "{weights:?} {bound:?}"
            );
        }
    }
}

#[test]
fn a_wide_bound_compiles_beside_other_rules() {
    let names: Vec<String> = (0..60).map(|at| format!("x{at}")).collect();
    let mut dag = Dag::new();
    let text = format!("at_most(20, {}); x3 xor x41", names.join(", "));
    let circuit = nnfc_ir::format::parse(&mut dag, &text).unwrap();
    let count = Query::new(&mut dag, &circuit, &mut Context::default())
        .count()
        .unwrap();
    let choose = |k: u64| (0..k).fold(1, |ways, at| ways * (58 - at) / (at + 1));
    let expected = 2 * (0..20).map(choose).sum::<u64>();
    assert_eq!(count.finished().unwrap().to_string(), expected.to_string());
}

#[test]
fn huge_weights_stay_polynomial() {
    let mut rng = Rng::with_seed(2);
    let mut dag = Dag::new();
    let weights: Vec<i64> = (0..60).map(|_| rng.i64(1..1 << 50)).collect();
    let operands = weights.iter().zip(positives(&mut dag, 60));
    let terms: Vec<Term> = operands
        .map(|(&w, lit)| Term::new(&mut dag, w, lit))
        .collect();
    let sum = |row: u64| {
        (0..60)
            .map(|at| weights[at] * (row >> at & 1) as i64)
            .sum::<i64>()
    };
    let target = rng.u64(..);
    for bound in [Bound::AtMost(sum(target)), Bound::Exactly(sum(target))] {
        let root = constraint::sum(&mut dag, &terms, bound, true);
        assert!(Size::of(&dag, root).edges < 60 * 50 * 50);
        for row in (0..20)
            .map(|_| rng.u64(..))
            .chain([target, target ^ 1, target ^ 2])
        {
            let holds = evaluate(&dag, root, |var| row >> var.index() & 1 == 1);
            assert_eq!(holds, within(sum(row).into(), bound));
        }
    }
}

#[test]
fn at_most_one_is_clauses_when_small_and_linear_when_large() {
    let mut dag = Dag::new();
    let lits = positives(&mut dag, 1000);
    let small = constraint::exactly_one(&mut dag, &lits[..10]);
    assert!(nnfc_ir::verify::is_cnf(&dag, small));
    let large = constraint::at_most_one(&mut dag, &lits);
    assert!(Size::of(&dag, large).edges <= 5 * lits.len());
    for taken in [&[][..], &[0], &[999], &[0, 999], &[500, 501], &[998, 999]] {
        let holds = evaluate(&dag, large, |var| taken.contains(&var.index()));
        assert_eq!(holds, taken.len() <= 1);
    }
}
