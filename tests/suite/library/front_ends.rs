//! The command adds nothing to the library, and a server lasts.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use nnfc::cli::Grammar;
use nnfc::request::{Amounts, Check, Diagnose, Method, Prove, Sat};
use nnfc::script::{Program, Script};
use nnfc::{Format, Input, Question, Request, Session, Target};

use super::path;

fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nnfc"));
    command.current_dir(path(""));
    command
}

/// Standard output and error.
fn run(line: &str) -> (Vec<u8>, String) {
    let output = command().args(line.split(' ')).output().unwrap();
    (output.stdout, String::from_utf8(output.stderr).unwrap())
}

fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

/// The flags of a query, the example that it asks about, and the request that says the same.
fn requests() -> Vec<(&'static str, &'static str, Request)> {
    use Question::*;
    let asking = |question: Question| Request::from(question);
    let short = |question| {
        with(asking(question), |it| {
            it.passes = Some("tseitin,ftab(budget=9)".into())
        })
    };
    let only = |question, list: &str| with(asking(question), |it| it.only = Some(list.into()));
    let check = with(self::Check::default(), |it| {
        it.against = Some(Input::file(path("examples/bike.prop")))
    });
    let diagnose = with(self::Diagnose::default(), |it| {
        it.observations.push(path("examples/adder_tests.csv"))
    });
    let census = with(diagnose.clone(), |it| it.count = true);
    let dpll = with(self::Sat::default(), |it| it.method = Method::Dpll);
    let goal = with(self::Prove::default(), |it| {
        it.goal = Some("motor=>rack".into())
    });
    let prices = Amounts::Table(path("examples/bike_prices.csv"));
    let marginals = |probability| Marginals { probability };
    let best = |costs| Best {
        costs,
        costs_from: None,
    };
    vec![
        (
            "count --assume cargo",
            "bike.prop",
            asking(Count).assuming("cargo"),
        ),
        (
            "count --exact",
            "sprinkler.prop",
            with(asking(Count), |it| it.exact = true),
        ),
        (
            "count --passes tseitin,ftab(budget=9)",
            "grid.prop",
            short(Count),
        ),
        ("models", "priced_car.prop", asking(Models)),
        (
            "models --limit 200",
            "grid.prop",
            with(asking(Models), |it| it.limit = Some(200)),
        ),
        (
            "models --assume road,cargo",
            "bike.prop",
            asking(Models).assuming("road,cargo"),
        ),
        ("mcard", "bike.prop", asking(Mcard)),
        (
            "mcard --passes tseitin,ftab(budget=9)",
            "grid.prop",
            short(Mcard),
        ),
        (
            "entails --goal road",
            "bike.prop",
            asking(Entails {
                goal: "road".into(),
            }),
        ),
        ("marginals", "priced_car.prop", asking(marginals(false))),
        (
            "marginals --passes tseitin,ftab(budget=9)",
            "grid.prop",
            short(marginals(false)),
        ),
        (
            "marginals --probability --only r*",
            "sprinkler.prop",
            only(marginals(true), "r*"),
        ),
        (
            "backbone --assume motor",
            "bike.prop",
            asking(Backbone).assuming("motor"),
        ),
        (
            "sample -n 5 --only a?",
            "grid.prop",
            only(Sample { samples: 5 }, "a?"),
        ),
        ("best", "sprinkler.prop", asking(best(None))),
        (
            "best --costs examples/bike_prices.csv",
            "bike.prop",
            asking(best(Some(prices))),
        ),
        (
            "check --against examples/bike.prop",
            "bike.prop",
            asking(Check(check)),
        ),
        ("sat --method dpll", "bike.prop", asking(Sat(dpll))),
        ("prove --goal motor=>rack", "bike.prop", asking(Prove(goal))),
        ("pieces", "bike.prop", asking(Pieces)),
        (
            "pieces --passes tseitin,ftab(budget=9)",
            "grid.prop",
            short(Pieces),
        ),
        (
            "diagnose --observations examples/adder_tests.csv",
            "adder.bench",
            asking(Diagnose(diagnose)),
        ),
        (
            "diagnose --count --observations examples/adder_tests.csv",
            "adder.bench",
            asking(Diagnose(census)),
        ),
    ]
}

#[test]
fn a_query_prints_what_its_request_gives() {
    let mut session = Session::default();
    (session.settings.seed, session.settings.stats) = (Some(7), true);
    let untimed = |line: &str| format!("{}{}", &line[..9], &line[18..]);
    for (flags, file, request) in requests() {
        let reply = session.ask(path("examples").join(file), &request).unwrap();
        let line = format!("{flags} examples/{file} --seed 7 --stats");
        let (text, messages) = run(&line);
        assert_eq!(
            String::from_utf8(text).unwrap(),
            reply.to_string(),
            "{line}"
        );

        let json = String::from_utf8(run(&format!("{line} --json")).0).unwrap();
        assert_eq!(
            json,
            serde_json::to_string(&reply).unwrap() + "\n",
            "{line}"
        );
        assert_eq!(
            json.contains(r#""stopped":""#),
            reply.stopped.is_some(),
            "{line}"
        );

        let stats = messages.lines().filter(|line| !line.contains(':'));
        let records = reply.stages.iter().map(|it| untimed(&it.to_string()));
        assert_eq!(Vec::from_iter(stats.map(untimed)), Vec::from_iter(records));
    }
}

#[test]
fn a_transform_writes_what_the_library_does() {
    let session = Session::default();
    let lists = [
        None,
        Some("none"),
        Some("tseitin,ftab"),
        Some("tseitin,ftab(budget=2)"),
    ];
    for format in Format::all().filter(|format| format.is_writable()) {
        for passes in lists {
            let flag = passes.map_or(String::new(), |list| format!(" --passes {list}"));
            let line = format!("examples/bike.prop --emit {format}{flag}");
            let (file, target) = (path("examples/bike.prop"), Target::stream(format));
            let (mut at_once, mut in_steps) = (Vec::new(), Vec::new());
            session
                .transform(&*file, passes, &target, &mut at_once)
                .unwrap();
            assert!(!at_once.is_empty() && at_once == run(&line).0, "{line}");

            let source = session.read(file).unwrap();
            let result = match passes {
                Some(list) => session.run(&source, list),
                None if format == Format::Cnf => continue,
                None => session.run(&source, "tseitin,ftab,compact(share=2)"),
            };
            session
                .write(&result.unwrap().formula, &target, &mut in_steps)
                .unwrap();
            assert!(in_steps == at_once, "{line}");
        }
    }
}

#[test]
fn a_script_prints_what_the_library_does() {
    let (session, mut answers) = (Session::default(), Vec::new());
    let mut grammar = Grammar::new(&session.registry, false);
    let parse = |text: &str| grammar.parse(text);
    let program = Program::read(&session, &path("examples/bike.script"), parse).unwrap();
    Script::new(&session).run(&program, &mut answers).unwrap();
    assert_eq!(answers, b"3\n3\nmotor lights rack\n");
    assert_eq!(answers, run("--script examples/bike.script").0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_server_takes_no_more_memory_as_the_lines_go_by() {
    let folder = tempfile::tempdir().unwrap();
    let mut server = command();
    server.args(["--script", "-"]).current_dir(folder.path());
    let server = server.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut server = server.spawn().unwrap();
    let mut questions = server.stdin.take().unwrap();
    let mut answers = BufReader::new(server.stdout.take().unwrap()).lines();
    let (mut rng, mut peaks) = (fastrand::Rng::with_seed(1), Vec::new());
    for number in 1..=1000 {
        // Wide clauses make a formula that is large and yet easy.
        let mut text = String::from("p cnf 1200 300\n");
        for first in (0..1200).step_by(4) {
            let lits = (first + 1..first + 5).map(|var| if rng.bool() { var } else { -var });
            text.extend(lits.map(|lit| format!("{lit} ")).chain(["0\n".into()]));
        }
        std::fs::write(folder.path().join("f.cnf"), text).unwrap();
        let lines = [
            "count f.cnf",
            "read f.cnf\ncount",
            "read f.cnf\nftab\nmcard",
        ];
        writeln!(questions, "{}", lines[number % 3]).unwrap();
        assert!(
            answers
                .next()
                .unwrap()
                .unwrap()
                .starts_with(char::is_numeric)
        );
        if number == 10 || number == 1000 {
            let status = std::fs::read_to_string(format!("/proc/{}/status", server.id())).unwrap();
            let peak = status
                .split("VmHWM:")
                .nth(1)
                .unwrap()
                .split_whitespace()
                .next();
            peaks.push(peak.unwrap().parse::<usize>().unwrap());
        }
    }
    drop(questions);
    assert!(server.wait().unwrap().success());
    assert!(peaks[1] <= 2 * peaks[0], "{peaks:?} KiB");
}
