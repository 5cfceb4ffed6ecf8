//! Fills Sudokus. A cell is a finite-domain variable, and a group of cells is a set equality.
//!
//!     cargo run --release --example sudoku -- [plain|x|hyper|nonomino|samurai] [GIVENS]
//!
//! GIVENS lists the cells row by row, with `.` for an empty one.

use std::collections::BTreeSet;

use nnfc::ir::constraint::{member, set_equality};
use nnfc::ir::{Circuit, Dag, Error, Properties, Result, Vars};
use nnfc::passes::Context;
use nnfc::passes::classic::{DpfsOptions, dpfs};

/// A row and a column.
type Cell = (usize, usize);

/// The irregular regions that take the place of the boxes.
const NONOMINOES: [&str; 9] = [
    "aaaabbccc",
    "aaabbbccc",
    "aabbbbcfc",
    "dddeeecff",
    "dddeeefff",
    "ddgeeefff",
    "dghhhhiii",
    "ggghhhiii",
    "gggghhiii",
];

fn block((top, left): Cell, height: usize, width: usize) -> Vec<Cell> {
    (0..height * width)
        .map(|at| (top + at / width, left + at % width))
        .collect()
}

fn lines((top, left): Cell) -> impl Iterator<Item = Vec<Cell>> {
    (0..9).flat_map(move |at| [block((top + at, left), 1, 9), block((top, left + at), 9, 1)])
}

fn grid((top, left): Cell) -> impl Iterator<Item = Vec<Cell>> {
    let boxes = (0..9).map(move |at| block((top + at / 3 * 3, left + at % 3 * 3), 3, 3));
    lines((top, left)).chain(boxes)
}

fn groups(variant: &str) -> Option<Vec<Vec<Cell>>> {
    let plain = grid((0, 0));
    let diagonals = [
        (0..9).map(|at| (at, at)).collect(),
        (0..9).map(|at| (at, 8 - at)).collect(),
    ];
    let windows = [(1, 1), (1, 5), (5, 1), (5, 5)].map(|corner| block(corner, 3, 3));
    let region = |letter| {
        let inside = |&(row, column): &Cell| NONOMINOES[row].as_bytes()[column] == letter;
        block((0, 0), 9, 9).into_iter().filter(inside).collect()
    };
    let corners = [(0, 0), (0, 12), (6, 6), (12, 0), (12, 12)];
    Some(match variant {
        "plain" => plain.collect(),
        "x" => plain.chain(diagonals).collect(),
        "hyper" => plain.chain(windows).collect(),
        "nonomino" => lines((0, 0)).chain((b'a'..=b'i').map(region)).collect(),
        "samurai" => corners.into_iter().flat_map(grid).collect(),
        _ => return None,
    })
}

fn sudoku(dag: &mut Dag, cells: &[Cell], groups: &[Vec<Cell>], givens: &str) -> Result<Circuit> {
    let digits: Vec<String> = (1..=9).map(|digit| digit.to_string()).collect();
    let mut vars = Vars::new();
    for (row, column) in cells {
        vars.declare_domain(&format!("r{}c{}", row + 1, column + 1), digits.clone())?;
    }
    let variable = |cell| &vars.domains()[cells.partition_point(|other| other < cell)];
    let mut rules = Vec::new();
    for group in groups {
        let variables: Vec<_> = group.iter().map(variable).collect();
        rules.push(set_equality(dag, &variables, &digits, true));
    }
    for (cell, given) in cells.iter().zip(givens.bytes()) {
        if let b'1'..=b'9' = given {
            rules.push(member(
                dag,
                variable(cell),
                [usize::from(given - b'1')],
                true,
            ));
        }
    }
    Ok(Circuit::new(dag.and(rules), vars, Properties::NONE))
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let groups = groups(arguments.next().as_deref().unwrap_or("plain"))
        .ok_or_else(|| Error::usage("usage: sudoku [plain|x|hyper|nonomino|samurai] [GIVENS]"))?;
    let cells = Vec::from_iter(groups.iter().flatten().copied().collect::<BTreeSet<_>>());

    let mut dag = Dag::new();
    let puzzle = sudoku(&mut dag, &cells, &groups, &arguments.collect::<String>())?;
    let search = dpfs(
        &mut dag,
        &puzzle,
        &DpfsOptions::default(),
        &mut Context::default(),
    )?;
    let Some(model) = search.model else {
        println!("no solution");
        return Ok(());
    };
    // Each cell has one true variable, which stands for its value.
    let taken = puzzle.vars.iter().filter(|&var| model.value(var));
    let mut lines = Vec::new();
    for ((&(row, column), domain), var) in cells.iter().zip(puzzle.vars.domains()).zip(taken) {
        lines.resize(row + 1, String::new());
        let digit = &domain.values()[domain.position(var)];
        lines[row] = format!("{:1$}{digit}", lines[row], 2 * column);
    }
    println!("{}", lines.join("\n"));
    Ok(())
}
