//! Hands out versions of an exam so that no two neighbours write the same one, and no version
//! has to be printed more often than need be. Counts the ways, and shows one.
//!
//!     cargo run --release --example exam_seating

use nnfc::ir::constraint::{at_most, at_most_one, member};
use nnfc::ir::{Circuit, Dag, NodeId, Properties, Result, Vars};
use nnfc::passes::Context;
use nnfc::passes::query::Query;

const ROWS: usize = 3;
const COLUMNS: usize = 4;
const VERSIONS: [&str; 3] = ["A", "B", "C"];

fn seating(dag: &mut Dag) -> Result<Circuit> {
    let mut vars = Vars::new();
    for seat in 1..=ROWS * COLUMNS {
        vars.declare_domain(&format!("seat{seat}"), VERSIONS.map(String::from).to_vec())?;
    }
    let mut rules = Vec::new();
    for version in 0..VERSIONS.len() {
        let seats = vars.domains().iter();
        let writes: Vec<NodeId> = seats
            .map(|seat| member(dag, seat, [version], true))
            .collect();
        for row in writes.chunks(COLUMNS) {
            rules.extend(row.windows(2).map(|beside| at_most_one(dag, beside)));
        }
        for (&front, &behind) in writes.iter().zip(&writes[COLUMNS..]) {
            rules.push(at_most_one(dag, &[front, behind]));
        }
        rules.push(at_most(dag, writes.len().div_ceil(VERSIONS.len()), &writes));
    }
    Ok(Circuit::new(dag.and(rules), vars, Properties::NONE))
}

fn main() -> Result<()> {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let room = seating(&mut dag)?;
    let mut query = Query::new(&mut dag, &room, &mut context);
    println!("{} seatings", query.count()?.finished()?);
    if let Some(model) = query.model()? {
        let choices = room.vars.iter().zip(VERSIONS.into_iter().cycle());
        let taken = choices.filter_map(|(var, version)| model.value(var).then_some(version));
        for row in taken.collect::<Vec<_>>().chunks(COLUMNS) {
            println!("{}", row.join(" "));
        }
    }
    Ok(())
}
