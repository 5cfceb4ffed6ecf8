//! The geometry of SVG drawings, measured from their text.

use fastrand::Rng;
use nnfc_ir::Dag;
use nnfc_ir::drawing::circuit::View;
use nnfc_ir::drawing::{Drawing, Line, Shape, Tone};
use nnfc_ir::format::{self, Format};

use crate::support::{random_circuit, random_cnf};

type Point = [f64; 2];
/// The top left and the bottom right corner.
type Rectangle = [Point; 2];

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    let value = element.split(&format!(" {name}=\"")).nth(1).unwrap();
    value.split('"').next().unwrap()
}

fn rectangle(element: &str) -> Rectangle {
    let [x, y, width, height]: [f64; 4] =
        ["x", "y", "width", "height"].map(|name| attribute(element, name).parse().unwrap());
    [[x, y], [x + width, y + height]]
}

/// Points along a path of lines and cubic curves, no more than a few pixels apart.
fn trace(path: &str) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for piece in path[1..].split(['L', 'C']) {
        let numbers: Vec<f64> = piece.split(' ').map(|it| it.parse().unwrap()).collect();
        let given = numbers.chunks(2).map(|pair| [pair[0], pair[1]]);
        let controls: Vec<Point> = points.last().copied().into_iter().chain(given).collect();
        let [first, last] = [controls[0], controls[controls.len() - 1]];
        let steps = 8 + ((first[0] - last[0]).abs() + (first[1] - last[1]).abs()) as usize / 4;
        for step in 1..=steps {
            let (t, mut level) = (step as f64 / steps as f64, controls.clone());
            while level.len() > 1 {
                let between =
                    |pair: &[Point]| [0, 1].map(|i| pair[0][i] * (1.0 - t) + pair[1][i] * t);
                level = level.windows(2).map(between).collect();
            }
            points.push(level[0]);
        }
    }
    points
}

/// Whether `point` is more than `depth` inside.
fn holds([low, high]: Rectangle, point: Point, depth: f64) -> bool {
    (0..2).all(|i| low[i] + depth < point[i] && point[i] < high[i] - depth)
}

/// Checks that no boxes overlap and no arrow runs through one. Returns the boxes that each joins.
fn check(drawing: &Drawing) -> Vec<[usize; 2]> {
    let mut file = Vec::new();
    drawing.write(Format::Svg, &mut file).unwrap();
    let svg = String::from_utf8(file).unwrap();
    let graph = svg.rsplit("<g transform").next().unwrap().lines();
    let rectangles = graph.clone().filter(|line| line.starts_with("<rect"));
    let boxes: Vec<Rectangle> = rectangles.map(rectangle).collect();
    assert_eq!(boxes.len(), drawing.node_count());
    for (at, [low, high]) in boxes.iter().enumerate() {
        let is_apart = |it: &Rectangle| (0..2).any(|i| it[1][i] < low[i] || high[i] < it[0][i]);
        assert!(boxes[..at].iter().all(is_apart), "{svg}");
    }
    let ends = |arrow: &str| {
        let points = trace(attribute(arrow, "d"));
        let is_clear = |&point: &Point| !boxes.iter().any(|&it| holds(it, point, 0.01));
        assert!(points.iter().all(is_clear), "{arrow} in {svg}");
        let touched = |point| boxes.iter().position(|&it| holds(it, point, -0.5)).unwrap();
        [points[0], points[points.len() - 1]].map(touched)
    };
    graph
        .filter(|it| it.contains("marker-end"))
        .map(ends)
        .collect()
}

#[test]
fn arrows_join_their_boxes_and_pass_all_others_in_any_graph() {
    let mut rng = Rng::with_seed(1);
    for round in 0..30 {
        let mut drawing = Drawing::new("");
        let count = if round < 3 { 100 } else { rng.usize(1..30) };
        let label =
            |rng: &mut Rng| format!("{}\n", "w".repeat(rng.usize(1..12))).repeat(rng.usize(1..4));
        let nodes = Vec::from_iter(
            (0..count).map(|_| drawing.node(label(&mut rng), Shape::Box, Tone::Plain)),
        );
        let edges =
            Vec::from_iter((0..count * 3 / 2).map(|_| [(); 2].map(|()| rng.usize(..count))));
        for &[from, to] in &edges {
            let text = if round % 2 == 0 && rng.bool() {
                "label"
            } else {
                ""
            };
            let line = [Line::Solid, Line::Dashed][rng.usize(..2)];
            drawing.edge(nodes[from], nodes[to], text, line);
        }
        assert_eq!(check(&drawing), edges);
    }
}

#[test]
fn no_arrow_of_a_circuit_runs_through_a_node() {
    let mut rng = Rng::with_seed(2);
    for round in 0..24 {
        let mut nnfc = nnfc::Compiler::new();
        let mut circuit = match round % 2 {
            0 => random_circuit(&mut rng, &mut nnfc.dag, 6, true),
            _ => random_cnf(&mut rng, &mut nnfc.dag, 5 + round, 4 + 2 * round),
        };
        for pass in ["none", "tseitin", "ftab", "smooth"] {
            circuit = nnfc.run(&circuit, pass).unwrap();
            check(&View::new(&nnfc.dag, &circuit).overview(pass, 100));
        }
    }
}

#[test]
fn nor_does_one_of_a_netlist() {
    let (mut dag, options) = (Dag::new(), format::ReadOptions::default());
    let bench = include_bytes!("../../../examples/adder.bench");
    let adder = format::read(&mut dag, "adder.bench", bench, &options).unwrap();
    assert_eq!(
        check(&adder.netlist.unwrap().draw("", &[], &[], 100)).len(),
        10
    );
}
