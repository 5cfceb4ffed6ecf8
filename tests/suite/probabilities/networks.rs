//! Random networks in every format, against a sum over all their states.

use fastrand::Rng;
use nnfc::request::Item;
use nnfc::{Input, Question, Request, Session};
use nnfc_ir::Weight;

use super::{ask, assert_near, input, number};

struct Node {
    size: usize,
    parents: Vec<usize>,
    /// In tenths, with the last parent changing fastest.
    rows: Vec<Vec<u8>>,
}

/// Variables and states are called by their numbers, as UAI demands.
struct Network(Vec<Node>);

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, between: &str) -> String {
    Vec::from_iter(items.into_iter().map(|it| it.to_string())).join(between)
}

fn decimals<'a>(tenths: impl IntoIterator<Item = &'a u8>) -> String {
    joined(tenths.into_iter().map(|&it| f64::from(it) / 10.0), " ")
}

/// Every way to give a state to variables of these `sizes`, the last changing fastest.
fn states(sizes: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    sizes.fold(vec![Vec::new()], |all, size| {
        let longer =
            |start: &Vec<usize>| Vec::from_iter((0..size).map(|it| [&start[..], &[it]].concat()));
        all.iter().flat_map(longer).collect()
    })
}

impl Network {
    /// Its rows often have zeros and equal entries.
    fn random(rng: &mut Rng) -> Self {
        let mut nodes: Vec<Node> = Vec::new();
        for at in 0..rng.usize(1..8) {
            let (size, mut parents) = (rng.usize(1..5).min(rng.usize(2..5)), Vec::from_iter(0..at));
            rng.shuffle(&mut parents);
            parents.truncate(rng.usize(..4));
            let count = parents.iter().map(|&it| nodes[it].size).product();
            let row = |_| {
                let (mut row, step) = (vec![0; size], [1, 1, 2, 5, 10][rng.usize(..5)]);
                (0..10 / step).for_each(|_| row[rng.usize(..size)] += step);
                row
            };
            let rows = (0..count).map(row).collect();
            nodes.push(Node {
                size,
                parents,
                rows,
            });
        }
        Self(nodes)
    }

    fn probability(&self, state: &[usize]) -> f64 {
        let entry = |(node, &own): (&Node, &usize)| {
            let row = (node.parents.iter()).fold(0, |row, &it| row * self.0[it].size + state[it]);
            f64::from(node.rows[row][own]) / 10.0
        };
        self.0.iter().zip(state).map(entry).product()
    }

    fn each(&self, write: impl Fn(usize, &Node) -> String) -> String {
        joined(
            self.0.iter().enumerate().map(|(at, node)| write(at, node)),
            "\n",
        )
    }

    fn bif(&self, is_labelled: bool) -> String {
        self.each(|at, node| {
            let labels = states(node.parents.iter().map(|&it| self.0[it].size));
            let row = |(label, row)| format!("({}) {};", joined(label, ", "), decimals(row));
            let column = |state| decimals(node.rows.iter().map(|row| &row[state]));
            let table = match is_labelled && !node.parents.is_empty() {
                true => joined(labels.iter().zip(&node.rows).rev().map(row), " "),
                false => format!("table {};", joined((0..node.size).map(column), " ")),
            };
            let (size, names) = (node.size, joined(0..node.size, ", "));
            let parents = joined(&node.parents, " ");
            format!("variable {at} {{ type discrete [{size}] {{ {names} }}; }} probability ({at} {parents}) {{ {table} }}")
        })
    }

    fn hugin(&self) -> String {
        self.each(|at, node| {
            let (names, parents) = (joined(0..node.size, "\" \""), joined(&node.parents, " "));
            let counts = joined(node.rows.iter().map(|row| joined(row, " ")), ") (");
            format!("node {at} {{ states = (\"{names}\"); }} potential ({at} | {parents}) {{ data = (({counts})); }}")
        })
    }

    fn xmlbif(&self) -> String {
        let nodes = self.each(|at, node| {
            let names = joined(0..node.size, "</OUTCOME><OUTCOME>");
            let parents = joined(
                node.parents.iter().map(|it| format!("<GIVEN>{it}</GIVEN>")),
                "",
            );
            let table = decimals(node.rows.iter().flatten());
            format!(
                "<VARIABLE><NAME>{at}</NAME><OUTCOME>{names}</OUTCOME></VARIABLE>\
                 <DEFINITION><FOR>{at}</FOR>{parents}<TABLE>{table}</TABLE></DEFINITION>"
            )
        });
        format!("<BIF><NETWORK>{nodes}</NETWORK></BIF>")
    }

    fn xdsl(&self) -> String {
        let nodes = self.each(|at, node| {
            let (names, parents) = (joined(0..node.size, "'/><state id='"), joined(&node.parents, " "));
            let results = node.rows.iter().map(|row| row.iter().position(|&it| it == 10));
            let (kind, key, table) = match results.collect::<Option<Vec<_>>>() {
                Some(results) => ("deterministic", "resultingstates", joined(results, " ")),
                None => ("cpt", "probabilities", decimals(node.rows.iter().flatten())),
            };
            format!("<{kind} id='{at}'><state id='{names}'/><parents>{parents}</parents><{key}>{table}</{key}></{kind}>")
        });
        format!("<smile><nodes>{nodes}</nodes></smile>")
    }

    fn uai(&self, kind: &str) -> String {
        let scopes = self
            .each(|at, it| format!("{} {} {at}", it.parents.len() + 1, joined(&it.parents, " ")));
        let tables = self.each(|_, it| {
            format!(
                "{} {}",
                it.rows.len() * it.size,
                decimals(it.rows.iter().flatten())
            )
        });
        let (count, sizes) = (self.0.len(), self.each(|_, node| node.size.to_string()));
        format!("{kind} {count} {sizes} {count} {scopes} {tables}")
    }

    fn file(&self, format: usize) -> String {
        match format % 7 {
            kind @ (0 | 1) => self.bif(kind == 0),
            2 => self.hugin(),
            3 => self.xmlbif(),
            4 => self.xdsl(),
            5 => self.uai("BAYES"),
            _ => self.uai("MARKOV"),
        }
    }
}

/// A request with hard and soft evidence, and each state of the network with its weight under that.
fn observed(rng: &mut Rng, network: &Network) -> (Request, Vec<(Vec<usize>, f64)>) {
    let weighed = |state: Vec<usize>| (state.clone(), network.probability(&state));
    let mut all = Vec::from_iter(
        states(network.0.iter().map(|it| it.size))
            .into_iter()
            .map(weighed),
    );
    let mut request = Request::default();
    for _ in 0..rng.usize(..4) {
        let at = rng.usize(..network.0.len());
        let own = rng.usize(..network.0[at].size);
        let item = |sign| Item::Text(format!("{at}{sign}{own}"));
        let factors = match rng.u8(..4) {
            0 => {
                request.likelihood.push((item("="), Weight::from(3u8)));
                [1.0, 3.0]
            }
            kind => {
                request
                    .assume
                    .0
                    .push(item(if kind == 1 { "!=" } else { "=" }));
                if kind == 1 { [1.0, 0.0] } else { [0.0, 1.0] }
            }
        };
        all.iter_mut()
            .for_each(|(state, weight)| *weight *= factors[usize::from(state[at] == own)]);
    }
    (request, all)
}

fn weight(all: &[(Vec<usize>, f64)], given: &[(usize, usize)]) -> f64 {
    let fits = |state: &[usize]| given.iter().all(|&(at, own)| state[at] == own);
    all.iter().filter(|it| fits(&it.0)).map(|it| it.1).sum()
}

/// The variable and the state in each `a=b` of a text.
fn pairs(text: &str) -> Vec<(usize, usize)> {
    let numbers = text
        .split(|it: char| !it.is_ascii_digit())
        .flat_map(str::parse);
    Vec::from_iter(numbers)
        .chunks(2)
        .map(|it| (it[0], it[1]))
        .collect()
}

fn check(rng: &mut Rng, network: &Network, source: &Input, about: &str) {
    let (mut request, all) = observed(rng, network);
    let (total, about) = (weight(&all, &[]), &format!("{about}\n{request:?}"));
    request.exact = rng.u8(..4) == 0;
    assert_near(
        number(&ask(source.clone(), &request)["count"]),
        total,
        about,
    );
    if total == 0.0 {
        return;
    }
    let mut wanted = Vec::from_iter(0..network.0.len());
    if rng.bool() {
        rng.shuffle(&mut wanted);
        wanted.truncate(rng.usize(1..4));
        request.only = Some(joined(&wanted, ",").into());
    }
    let sizes = || wanted.iter().map(|&it| network.0[it].size);

    request.question = Question::Marginals { probability: true };
    let answer = ask(source.clone(), &request);
    let posteriors = answer["marginals"].as_object().unwrap();
    assert_eq!(posteriors.len(), sizes().sum::<usize>(), "{about}");
    for (state, posterior) in posteriors {
        assert_near(
            number(posterior),
            weight(&all, &pairs(state)) / total,
            about,
        );
    }

    request.question = Question::Sample { samples: 3 };
    let exact = std::mem::take(&mut request.exact);
    for sample in ask(source.clone(), &request)["samples"].as_array().unwrap() {
        let given = pairs(&sample.to_string());
        assert!(
            given.len() == wanted.len() && weight(&all, &given) > 0.0,
            "{sample} in {about}"
        );
    }

    let given = |state: Vec<usize>| Vec::from_iter(wanted.iter().copied().zip(state));
    let mut weights = Vec::from_iter(
        states(sizes())
            .into_iter()
            .map(|it| weight(&all, &given(it))),
    );
    weights.retain(|&it| it > 0.0);
    weights.sort_by(|a, b| b.total_cmp(a));
    weights.truncate(3);
    let (costs, costs_from) = (None, None);
    (request.question, request.limit, request.exact) =
        (Question::Best { costs, costs_from }, Some(3), exact);
    let answer = ask(source.clone(), &request);
    assert_eq!(
        answer["best"].as_array().unwrap().len(),
        weights.len(),
        "{about}"
    );
    for (found, expected) in answer["best"].as_array().unwrap().iter().zip(weights) {
        assert_near(number(&found["weight"]), expected, about);
        assert_near(
            weight(&all, &pairs(&found["model"].to_string())),
            expected,
            about,
        );
    }
}

#[test]
fn tables_and_circuits_agree_with_brute_force_in_every_format() {
    let mut rng = Rng::with_seed(29);
    for round in 0..210 {
        let network = Network::random(&mut rng);
        let text = &network.file(round);
        let session = Session::default();
        let compiled = session
            .run(input("piped", text), "tseitin,ftab")
            .unwrap()
            .formula;
        for source in [input("piped", text), compiled.into()] {
            check(&mut rng, &network, &source, text);
        }
    }
}

/// Every pair of 18 variables shares a table, so that the sums are large and take doubles. A
/// state's weight depends only on how many variables are 1.
#[test]
fn large_tables_keep_their_digits_past_the_range_of_a_double() {
    const SIZE: i32 = 18;
    let scopes = Vec::from_iter((0..SIZE).flat_map(|a| (0..a).map(move |b| format!("2 {a} {b}"))));
    let (sizes, tables) = (
        "2 ".repeat(SIZE as usize),
        "4 3e-9 2e-9 2e-9 3e-9 ".repeat(scopes.len()),
    );
    let text = format!(
        "MARKOV {SIZE} {sizes} {} {} {tables}",
        scopes.len(),
        scopes.join(" ")
    );
    let (mut ways, mut total) = (1.0, 0.0);
    for ones in 0..=SIZE {
        let differing = ones * (SIZE - ones);
        total += ways * 2f64.powi(differing) * 3f64.powi(scopes.len() as i32 - differing);
        ways *= f64::from(SIZE - ones) / f64::from(ones + 1);
    }
    let answer = ask(input("f.uai", &text), &Request::default());
    let (digits, exponent) = answer["count"].as_str().unwrap().split_once('e').unwrap();
    let shift = exponent.parse::<i32>().unwrap() + 9 * scopes.len() as i32;
    assert_near(
        digits.parse::<f64>().unwrap() * 10f64.powi(shift),
        total,
        "the field",
    );
}
