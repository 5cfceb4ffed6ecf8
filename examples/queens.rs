//! Places n queens so that none attacks another, with one finite-domain variable a row.
//!
//!     cargo run --release --example queens -- [plain|super|torus] [N]

use nnfc::ir::constraint::member;
use nnfc::ir::{Circuit, Dag, Error, Properties, Result, Vars};
use nnfc::passes::Context;
use nnfc::passes::classic::{DpfsOptions, dpfs};

#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Plain,
    /// A queen also moves like a knight.
    Super,
    /// Diagonals go on over the edge of the board.
    Torus,
}

/// The columns that a queen in `column` attacks, `rows` further down.
fn attacked(variant: Variant, n: usize, column: usize, rows: usize) -> impl Iterator<Item = usize> {
    (0..n).filter(move |&other| {
        let across = other.abs_diff(column);
        let special = match variant {
            Variant::Plain => false,
            Variant::Super => across * rows == 2,
            Variant::Torus => across + rows == n,
        };
        across == 0 || across == rows || special
    })
}

fn queens(dag: &mut Dag, variant: Variant, n: usize) -> Result<Circuit> {
    let mut vars = Vars::new();
    for row in 1..=n {
        vars.declare_domain(
            &format!("row{row}"),
            (1..=n).map(|c| c.to_string()).collect(),
        )?;
    }
    let mut rules = Vec::new();
    for (at, upper) in vars.domains().iter().enumerate() {
        for (lower, rows) in vars.domains()[at + 1..].iter().zip(1..) {
            for column in 0..n {
                let elsewhere = member(dag, upper, [column], false);
                let safe = member(dag, lower, attacked(variant, n, column, rows), false);
                rules.push(dag.or([elsewhere, safe]));
            }
        }
    }
    Ok(Circuit::new(dag.and(rules), vars, Properties::NONE))
}

fn main() -> Result<()> {
    let usage = || Error::usage("usage: queens [plain|super|torus] [N]");
    let mut arguments = std::env::args().skip(1);
    let variant = match arguments.next().as_deref() {
        None | Some("plain") => Variant::Plain,
        Some("super") => Variant::Super,
        Some("torus") => Variant::Torus,
        Some(_) => return Err(usage()),
    };
    let n = arguments
        .next()
        .map_or(Ok(13), |n| n.parse().map_err(|_| usage()))?;

    let mut dag = Dag::new();
    let board = queens(&mut dag, variant, n)?;
    let search = dpfs(
        &mut dag,
        &board,
        &DpfsOptions::default(),
        &mut Context::default(),
    )?;
    match search.model {
        Some(model) => {
            for row in board.vars.domains() {
                let squares = row
                    .vars()
                    .map(|square| if model.value(square) { "Q" } else { "." });
                println!("{}", squares.collect::<Vec<_>>().join(" "));
            }
        }
        None => println!("no solution"),
    }
    println!("{} splits, {} conflicts", search.splits, search.conflicts);
    Ok(())
}
